/** The "Build Runtime" task. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ProcessExecution, Task, TaskGroup, tasks, workspace, type WorkspaceFolder } from 'vscode';
import { LIMITS, PalletscopeError, readText } from '../../base';
import { requireTrust, setting } from '../settings';
import { notify } from '../ui/notify';
import { runAsUser, type Workbench } from '../workbench';
import { RuntimeChoice } from './choice';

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

export function registerBuild(workbench: Workbench): void {
  const choice = workbench.use(RuntimeChoice);
  const offer = async (): Promise<void> => {
    const [newest] = await choice.find();
    const { origin } = workbench.session;
    // A runtime that is running is reloaded by itself.
    if (!newest || (origin?.kind === 'sandbox' && origin.options.file)) return;
    notify('info', 'The runtime is built.', {
      'Run It in the Sandbox': () =>
        runAsUser(origin?.kind === 'sandbox' ? 'reloadRuntime' : 'startSandbox', { runtime: newest.file }),
    });
  };
  workbench.own(
    tasks.registerTaskProvider(TYPE, { provideTasks: buildTasks, resolveTask: () => undefined }),
    tasks.onDidEndTaskProcess(
      ({ execution, exitCode }) =>
        execution.task.definition.type === TYPE && exitCode === 0 && workbench.inBackground(offer()),
    ),
  );
  workbench.command('buildRuntime', [], async () => {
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
