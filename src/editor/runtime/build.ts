/** The commands and the task provider that build a runtime. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { tasks, workspace, type Task } from 'vscode';
import { PalletscopeError } from '../../base';
import { packageOfWasm } from '../../rust';
import type { Editor } from '../editor';
import { requireTrust } from '../settings';
import { askPackage, completed, titleOf } from './build-prompts';
import { followBuilds } from './build-report';
import { buildOfAll, readRequest, runningFiles, type BuildRequest } from './build-request';
import { definitionOf, folderOf, listedTask, processTask, TASK_TYPE } from './build-tasks';

function isBuildable({ command, packages, folder }: BuildRequest): boolean {
  return command.length > 0 || packages.length > 0 || existsSync(join(folder.uri.fsPath, 'Cargo.toml'));
}

export function registerBuild(editor: Editor): void {
  const { chain, commands } = editor;
  const requestsFor = async (isDebug: boolean): Promise<BuildRequest[]> => {
    const folders = workspace.isTrusted ? (workspace.workspaceFolders ?? []) : [];
    const requests = folders.map((folder) => readRequest(folder, definitionOf({ isDebug }), chain));
    return (await Promise.all(requests)).filter(isBuildable);
  };
  const provideTasks = async (): Promise<Task[]> =>
    (await requestsFor(false)).flatMap((request) => [
      listedTask(request),
      listedTask({ ...request, isDebug: true }),
    ]);
  const resolveTask = async (task: Task): Promise<Task | undefined> => {
    const folder = folderOf(task) ?? workspace.workspaceFolders?.[0];
    if (!folder || !workspace.isTrusted) return undefined;
    return listedTask(await readRequest(folder, task.definition, chain), task.definition);
  };

  /** Of several folders, the one whose runtime is running or was chosen. A program gets the first that has one. */
  const chooseFolder = async (requests: BuildRequest[], isInteractive: boolean): Promise<BuildRequest> => {
    const [first] = requests;
    if (!first)
      throw new PalletscopeError(
        'unsupported',
        "No workspace folder has a Cargo.toml. Open the runtime's workspace, or set palletscope.build.command.",
      );
    if (first.command.length) return first;
    const withRuntimes = requests.filter(({ packages }) => packages.length);
    const known =
      withRuntimes.find(({ packages }) => packageOfWasm(packages, runningFiles(chain))) ??
      withRuntimes.find(({ named, runtime }) => named && runtime);
    if (!known && isInteractive && withRuntimes.length > 1) return askPackage(withRuntimes, titleOf(first));
    return known ?? withRuntimes[0] ?? first;
  };
  const register = (name: string, isDebug: boolean): void =>
    commands.register(name, [], async ({ isInteractive }) => {
      requireTrust('run a build');
      const request = await chooseFolder(await requestsFor(isDebug), isInteractive);
      const { command, runtime, named, packages } = request;
      // A program cannot be asked which one it means.
      if (!isInteractive && !isDebug && !command.length && !runtime && !named) {
        const definition = { ...definitionOf(request), all: true };
        return void (await tasks.executeTask(
          processTask({ ...request, command: buildOfAll(packages) }, definition),
        ));
      }
      await tasks.executeTask(processTask(isInteractive ? await completed(request) : request));
    });

  editor.own(tasks.registerTaskProvider(TASK_TYPE, { provideTasks, resolveTask }));
  followBuilds(editor);
  register('buildRuntime', false);
  register('buildForDebugging', true);
}
