/** The commands and the task provider that build a runtime. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { tasks, workspace, type Task } from 'vscode';
import { PalletscopeError } from '../../base';
import { FEATURES } from '../../protocol';
import { offersFeature, packageOfWasm } from '../../rust';
import type { Editor } from '../editor';
import { requireTrust } from '../settings';
import { askPackage, completed, titleOf } from './build-prompts';
import { followBuilds } from './build-report';
import {
  buildOfAll,
  featureFrom,
  folderRequests,
  readRequest,
  runningFiles,
  withFeature,
  type BuildKind,
  type BuildRequest,
} from './build-request';
import { definitionOf, folderOf, listedTask, processTask, refusedTask, TASK_TYPE } from './build-tasks';
import type { FeatureBuilds } from './feature-builds';
import { buildOffers } from './feature-offer';

function isBuildable({ command, packages, folder }: BuildRequest): boolean {
  return command.length > 0 || packages.length > 0 || existsSync(join(folder.uri.fsPath, 'Cargo.toml'));
}

export function registerBuild(editor: Editor, featureBuilds: FeatureBuilds): void {
  const { chain, commands } = editor;
  const requestsFor = async (kind: BuildKind): Promise<BuildRequest[]> =>
    (await folderRequests(definitionOf(kind), chain)).filter(isBuildable);
  const provideTasks = async (): Promise<Task[]> =>
    (await requestsFor({ isDebug: false })).flatMap((request) => [
      listedTask(request),
      listedTask({ ...request, isDebug: true }),
      ...FEATURES.filter((feature) => request.packages.some((each) => offersFeature(each, feature))).map(
        (feature) => listedTask(withFeature(request, feature)),
      ),
    ]);
  const resolveTask = async (task: Task): Promise<Task | undefined> => {
    const folder = folderOf(task) ?? workspace.workspaceFolders?.[0];
    if (!folder || !workspace.isTrusted) return undefined;
    return readRequest(folder, task.definition, chain).then(
      (request) => listedTask(request, task.definition),
      (error: unknown) => refusedTask(task, folder, error),
    );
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
  const taskFor = async (kind: BuildKind, isInteractive: boolean): Promise<Task> => {
    requireTrust('run a build');
    const request = await chooseFolder(await requestsFor(kind), isInteractive);
    const { command, runtime, named, packages } = request;
    // A program cannot be asked which one it means.
    if (!isInteractive && !kind.isDebug && !kind.feature && !command.length && !runtime && !named)
      return processTask({ ...request, command: buildOfAll(packages) }, { ...definitionOf(kind), all: true });
    return processTask(isInteractive ? await completed(request) : request);
  };
  const register = (name: string, kind: BuildKind): void =>
    commands.register(name, kind.feature ? [] : ['feature'], async ({ args, isInteractive }) => {
      await tasks.executeTask(await taskFor({ feature: featureFrom(args.feature), ...kind }, isInteractive));
    });

  editor.own(tasks.registerTaskProvider(TASK_TYPE, { provideTasks, resolveTask }));
  const ends = followBuilds(editor, featureBuilds);
  commands.offerBuild = buildOffers({
    featureBuilds,
    ends,
    canBuild: async () => (await requestsFor({ isDebug: false })).length > 0,
    taskFor: (kind) => taskFor(kind, true),
  });
  register('buildRuntime', { isDebug: false });
  register('buildForDebugging', { isDebug: true });
  register('buildForBenchmarks', { isDebug: false, feature: 'runtime-benchmarks' });
}
