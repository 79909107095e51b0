/** Follows each build: tells how it went, and brings the sandbox onto what it made. */
import { realpath } from 'node:fs/promises';
import { ProcessExecution, tasks, type Task, type TaskExecution } from 'vscode';
import { Signal } from '../../base';
import { builtWasm, requireDebugInfo, runtimeNameOf, type BuildPlan } from '../../rust';
import type { RunningChain } from '../../session';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import { setting, taskEnvironment } from '../settings';
import { trustedCargo } from '../source/cargo';
import { mention, notify, showError } from '../ui/notify';
import { askFeatures } from './build-prompts';
import { planOf, readRequest, runningFiles, type BuildRequest } from './build-request';
import { explicitTask, folderOf, TASK_TYPE } from './build-tasks';
import { findRuntimes } from './choice';
import type { FeatureBuilds } from './feature-builds';

interface Started {
  readonly request: BuildRequest;
  readonly plan: BuildPlan;
  readonly startedAt: number;
  /** The task has its features from the settings, or none. */
  readonly canChooseFeatures: boolean;
}

export interface BuildEnd {
  readonly execution: TaskExecution;
  /** What a build with a feature has made. Where it has made nothing, the user knows why. */
  readonly file?: string;
}

async function offer(chain: RunningChain, file: string, isDebug: boolean): Promise<void> {
  const built = isDebug ? 'The runtime is built for debugging.' : 'The runtime is built.';
  await chain.settled();
  const running = runningFiles(chain);
  const [own, ...others] = await Promise.all(
    [file, ...running].map((each) => realpath(each).catch(() => each)),
  );
  // A file that is running is reloaded by itself.
  if (others.some((each) => each === own) || (running.length && !isDebug)) return mention(built);
  const way = setting('sandbox.onRebuild');
  const isSameRuntime = runtimeNameOf(running.at(-1) ?? '') === runtimeNameOf(file);
  if (isSameRuntime && (way === 'replay' || way === 'upgrade'))
    await runAsUser(way === 'replay' ? 'reloadRuntime' : 'upgradeRuntime', { runtime: file });
  else
    notify('info', built, {
      'Run It in the Sandbox': () =>
        runAsUser(chain.sandbox ? 'reloadRuntime' : 'startSandbox', { runtime: file }),
    });
}

function offerFeatures({ request, canChooseFeatures }: Started): void {
  const { command, runtime, features = [] } = request;
  if (command.length || !runtime || !canChooseFeatures || !(runtime.features.length || features.length))
    return;
  const chosen = features.length ? `the features ${features.join(', ')}` : 'no feature chosen';
  notify('warning', `The build of ${runtime.name} failed, with ${chosen}.`, {
    'Choose Features': async () => tasks.executeTask(explicitTask(await askFeatures(request, runtime))),
  });
}

export function followBuilds({ chain, own }: Editor, featureBuilds: FeatureBuilds): Signal<BuildEnd> {
  const ends = new Signal<BuildEnd>();
  const started = new WeakMap<TaskExecution, Promise<Started | undefined>>();
  // A task from tasks.json is not the object that was provided, so its plan is made again.
  const start = async (task: Task): Promise<Started | undefined> => {
    const [folder, startedAt] = [folderOf(task), Date.now()];
    if (!folder) return undefined;
    const request = await readRequest(folder, task.definition, chain);
    const plan = planOf(request);
    if (plan.notes.length) notify('warning', plan.notes.join(' '));
    const saved = JSON.stringify(setting('build.features', folder));
    return {
      request,
      plan,
      startedAt,
      canChooseFeatures: JSON.stringify(request.features ?? []) === saved || !task.definition.features,
    };
  };
  /** Resolves to the wasm of a build with a feature, which no chain is brought onto. */
  const end = async (build: Started | undefined, exitCode: number | undefined): Promise<string | void> => {
    if (!build) return;
    // Cargo fails with this code, and with another when it is stopped.
    if (exitCode === 101) offerFeatures(build);
    if (exitCode !== 0) return;
    const { plan, request, startedAt } = build;
    // The user's own command may write anywhere, and a file that is running is reloaded by itself.
    if (!plan.output && !plan.isDebug && !plan.apart && runningFiles(chain).length)
      return mention('The build has ended.');
    const file = await builtWasm(plan, taskEnvironment(request.folder), trustedCargo(request.folder));
    if (plan.isDebug) await requireDebugInfo(file);
    if (!plan.apart) return void (await Promise.all([offer(chain, file, plan.isDebug), findRuntimes()]));
    await featureBuilds.noteBuild(file, plan.apart.feature, startedAt);
    mention(`The runtime is built with ${plan.apart.feature}.`);
    return file;
  };
  own(
    tasks.onDidStartTask(({ execution }) => {
      const { task } = execution;
      if (task.definition.type === TASK_TYPE && task.execution instanceof ProcessExecution)
        started.set(
          execution,
          start(task).catch((error: unknown) => void showError(error)),
        );
    }),
    tasks.onDidEndTaskProcess(({ execution, exitCode }) => {
      void started
        .get(execution)
        ?.then((build) => end(build, exitCode))
        .catch(showError)
        .then((file) => ends.fire({ execution, file: file ?? undefined }));
    }),
  );
  return ends;
}
