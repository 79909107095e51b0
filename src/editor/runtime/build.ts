/** The "Build Runtime" task. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ProcessExecution, Task, TaskGroup, tasks, workspace, type WorkspaceFolder } from 'vscode';
import { inBackground, LIMITS, PalletscopeError, readText } from '../../base';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import { requireTrust, setting } from '../settings';
import { notify } from '../ui/notify';
import { findRuntimes } from './choice';

const TYPE = 'palletscope';

/** A runtime without substrate-wasm-builder names its build in a Cargo alias, as the sample does. */
function buildCommand(folder: string): string[] {
  const config = join(folder, '.cargo', 'config.toml');
  const hasAlias = existsSync(config) && /^wasm\s*=/m.test(readText(config, LIMITS.fileBytes));
  return setting('build.command').length
    ? setting('build.command')
    : hasAlias
      ? ['cargo', 'wasm']
      : ['cargo', 'build', '--release'];
}

function buildTask(folder: WorkspaceFolder): Task {
  const [program = '', ...args] = buildCommand(folder.uri.fsPath);
  const task = new Task(
    { type: TYPE },
    folder,
    'Build Runtime',
    'Palletscope',
    new ProcessExecution(program, args, { cwd: folder.uri.fsPath }),
    '$palletscope-rustc',
  );
  return Object.assign(task, { group: TaskGroup.Build });
}

function buildTasks(): Task[] {
  const folders = workspace.isTrusted ? (workspace.workspaceFolders ?? []) : [];
  return folders
    .filter(({ uri }) => setting('build.command').length || existsSync(join(uri.fsPath, 'Cargo.toml')))
    .map(buildTask);
}

export function registerBuild(editor: Editor): void {
  const offer = async (): Promise<void> => {
    const [newest] = await findRuntimes();
    const history = editor.chain.sandbox?.source.history;
    // A runtime that is running is reloaded by itself.
    if (!newest || history?.builds.some(({ file }) => file)) return;
    notify('info', 'The runtime is built.', {
      'Run It in the Sandbox': () =>
        runAsUser(history ? 'reloadRuntime' : 'startSandbox', { runtime: newest.file }),
    });
  };
  editor.own(
    tasks.registerTaskProvider(TYPE, { provideTasks: buildTasks, resolveTask: () => undefined }),
    tasks.onDidEndTaskProcess(
      ({ execution, exitCode }) =>
        execution.task.definition.type === TYPE && exitCode === 0 && inBackground(offer()),
    ),
  );
  editor.commands.register('buildRuntime', [], async () => {
    requireTrust('run a build');
    const [task] = buildTasks();
    if (!task)
      throw new PalletscopeError(
        'unsupported',
        "No workspace folder has a Cargo.toml. Open the runtime's workspace, or set palletscope.build.command.",
      );
    await tasks.executeTask(task);
  });
}
