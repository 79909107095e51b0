/** Finds and runs the build that writes a given wasm. */
import { realpath } from 'node:fs/promises';
import { basename, join, relative } from 'node:path';
import { tasks, workspace, type TaskExecution } from 'vscode';
import { featureBuildOf, hasDebugInfo, type BuildPlan } from '../../rust';
import type { RunningChain } from '../../session';
import { runAsUser } from '../commands';
import { requireTrust } from '../settings';
import { notify } from '../ui/notify';
import { completed } from './build-prompts';
import { folderRequests, planOf, type BuildKind, type BuildRequest } from './build-request';
import { definitionOf, processTask } from './build-tasks';
import { plainFormOf, profileFolderOf } from './dep-info';

export async function writes({ output }: Pick<BuildPlan, 'output'>, file: string): Promise<boolean> {
  const real = (path: string): Promise<string> => realpath(path).catch(() => path);
  return !!output && (await real(output)) === (await real(plainFormOf(file)));
}

/** One for each folder that has something to build. */
async function buildRequests(chain: RunningChain, kind: BuildKind): Promise<BuildRequest[]> {
  const requests = await folderRequests(definitionOf(kind), chain);
  return requests.filter(({ command, runtime }) => command.length || runtime);
}

/** Build Runtime is for the release profile, and a plain `cargo build` leaves a runtime too. */
function inProfileOf(file: string, request: BuildRequest): BuildRequest {
  const folder = basename(profileFolderOf(file));
  const profile = `--profile=${folder === 'debug' ? 'dev' : folder}`;
  const { command } = planOf({ ...request, isDebug: false });
  return { ...request, command: command.map((word) => (word === '--release' ? profile : word)) };
}

/** Resolves once the build has started. */
export async function rebuild(chain: RunningChain, file: string): Promise<TaskExecution | undefined> {
  requireTrust('run a build');
  const isDebug = await hasDebugInfo(file);
  for (const request of await buildRequests(chain, featureBuildOf(file) ?? { isDebug })) {
    const plan = planOf(request);
    // Where the user's own command writes is not always known.
    if (!plan.output || (await writes(plan, file)))
      return tasks.executeTask(processTask(await completed(request)));
    const release = profileFolderOf(plan.output);
    const output = join(release, '..', basename(profileFolderOf(file)), relative(release, plan.output));
    // As a plain task, since one of ours is expected to leave the release profile's file.
    if (!request.command.length && plan.command.includes('--release') && (await writes({ output }, file)))
      return tasks.executeTask(processTask(inProfileOf(file, await completed(request)), { type: 'process' }));
  }
  notify(
    'warning',
    `"Build Runtime" does not write ${workspace.asRelativePath(file)}. Build it as you did before, or set palletscope.build.command.`,
    { 'Build Runtime Anyway': () => runAsUser(isDebug ? 'buildForDebugging' : 'buildRuntime') },
  );
  return undefined;
}
