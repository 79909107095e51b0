/** Starts fresh sandboxes for histories, and replays those on them: one by itself, or all of a network. */
import { basename } from 'node:path';
import { messageOf, type Progress } from '../base';
import type { Connection, ConnectionOptions } from '../chain';
import type { SandboxSettings } from '../sandbox';
import { CHAINS_OWN_CODE, isChainsOwn, readBuild, type Build, type LoadedBuild } from './build';
import { historyStepTitle, type History, type SandboxStart } from './history';
import { closeAll, openNetwork } from './network';
import { Replay, replayAll } from './replay';
import { openSandbox, type Opened, type SandboxPlan, type SandboxSource } from './source';

export interface Replayed extends Opened<SandboxSource> {
  readonly replay: Replay;
  /** That of the old history when the replay took its steps. */
  readonly revision: number;
}

export interface Attempt {
  /** In the order of the histories. */
  readonly chains: readonly Replayed[];
  readonly notes: string[];
}

export interface ReplayRequest {
  readonly options: ConnectionOptions;
  readonly settings: SandboxSettings;
  readonly histories: readonly History[];
  /** The one that is reloaded. The others keep their builds, but for those from the same files. */
  readonly reloaded?: History;
  /** The sandbox that runs it now. */
  readonly old?: Connection;
  /** For it to start from, in place of what it started from. */
  readonly file?: string;
  /** Runs each build as it was, whatever its file holds now. */
  readonly asItWas?: boolean;
  /** Gets the hash of each build that is run. */
  readonly tried?: Set<string>;
  /** Resolves once the histories are whole. */
  readonly ready?: () => Promise<void>;
  readonly progress: Progress;
}

/** A history as it was at one time, and the content to run for each of its builds. */
interface Snapshot {
  readonly history: History;
  readonly builds: Map<Build, LoadedBuild>;
}

async function snapshotOf(request: ReplayRequest, original: History, notes: string[]): Promise<Snapshot> {
  const { options, reloaded = original, asItWas } = request;
  const [history, file] = [original.copy(), original === reloaded ? request.file : undefined];
  const isReadAgain = (build: Build): boolean =>
    !asItWas &&
    history.followsItsFile(build) &&
    (original === reloaded || (!request.file && reloaded.builds.some((each) => each.file === build.file)));
  const choose = async (build: Build): Promise<LoadedBuild> => {
    const isStart = build === history.start.build;
    if (isStart && file) return readBuild(file, options.assets);
    if (isChainsOwn(build)) return CHAINS_OWN_CODE;
    const kept = history.kept(build);
    if (kept && !isReadAgain(build)) return kept;
    return readBuild(build.file, options.assets).catch((error: unknown) => {
      if (!kept || (isStart && history.builds.length === 1)) throw error;
      notes.push(`${messageOf(error)} It ran as it was before.`);
      return kept;
    });
  };
  const all = [...new Set([history.start.build, ...history.builds])];
  const builds = new Map(await Promise.all(all.map(async (build) => [build, await choose(build)] as const)));
  for (const { hash } of builds.values()) request.tried?.add(hash);
  return { history, builds };
}

/** A preset belongs to its file, and a fork stays on its block. */
function startOn(build: LoadedBuild, { fork, ...start }: SandboxStart): SandboxPlan {
  if (fork) return { ...start, build, fork: { url: fork.url, at: fork.hash } };
  if (build.file === start.build.file) return { ...start, build };
  const earlierPresets = { ...start.earlierPresets, [start.build.file ?? '']: start.preset };
  return { ...start, build, earlierPresets, preset: earlierPresets[build.file ?? ''] };
}

/** The worker starts while the snapshots are still being taken. */
async function openFor(
  request: ReplayRequest,
  taking: Promise<Snapshot[]>,
): Promise<Opened<SandboxSource>[]> {
  const { options, histories, asItWas, progress } = request;
  const settings = asItWas ? { ...request.settings, specCheck: 'none' as const } : request.settings;
  const planAt = async (at: number): Promise<SandboxPlan> => {
    const { history, builds } = (await taking)[at] as Snapshot;
    return startOn(builds.get(history.start.build) as LoadedBuild, history.start);
  };
  const start = { signal: progress.signal, worker: await request.old?.workerToShare() };
  if (!histories[0]?.start.member) return [await openSandbox(options, settings, planAt(0), start)];
  const lastTurns = (await taking).map(({ history }) => history.turns.at(-1)?.order ?? 0);
  const plans = new Map(histories.map(({ start: { member } }, at) => [member?.name ?? '', planAt(at)]));
  // The gap keeps a new turn from being taken for a part of the last.
  return openNetwork(options, settings, plans, { ...start, firstTurn: Math.max(...lastTurns) + 2 });
}

function upgradeNotes({ entries }: History, file: string): string[] {
  const upgrade = entries.findLast(({ step, problem }) => step.kind === 'upgrade' && !problem);
  if (!upgrade) return [];
  return [
    `The chain starts on ${basename(file)}, and its history goes on with the ${historyStepTitle(upgrade.step)}. To drop that, rewind to block ${upgrade.actual.before}.`,
  ];
}

export async function replayOnce(request: ReplayRequest): Promise<Attempt> {
  const { histories, reloaded, file, progress } = request;
  const notes: string[] = [];
  const taking = Promise.resolve(request.ready?.()).then(() =>
    Promise.all(histories.map((history) => snapshotOf(request, history, notes))),
  );
  // `openFor` rejects with the same error, and may first wait for something else.
  taking.catch(() => undefined);
  const opened = await openFor(request, taking);
  const chains = (await taking).map(({ history, builds }, at): Replayed => {
    const { connection, source } = opened[at] as Opened<SandboxSource>;
    const replay = new Replay(
      connection,
      history,
      source.history,
      (build) => builds.get(build) as LoadedBuild,
    );
    return { connection, source, replay, revision: history.revision };
  });
  try {
    for (const { source } of chains) source.recorder.isReplaying = true;
    await replayAll(
      chains.map(({ replay }) => replay),
      progress,
    );
    for (const { source } of chains) source.recorder.isReplaying = false;
  } catch (error) {
    await closeAll(chains);
    throw error;
  }
  const own = reloaded && chains[histories.indexOf(reloaded)];
  return { chains, notes: [...notes, ...(file && own ? upgradeNotes(own.source.history, file) : [])] };
}

/** With no chain to carry on, a file that does not run is no reason to go without the state. */
export async function replayOrFallBack(request: ReplayRequest): Promise<Attempt> {
  const tried = new Set<string>();
  try {
    return await replayOnce({ ...request, tried });
  } catch (error) {
    const { histories, file, progress } = request;
    const isKept = histories.every((history) => history.builds.every((build) => history.kept(build)));
    if (file || progress.signal?.aborted || !isKept) throw error;
    const attempt = await replayOnce({ ...request, asItWas: true });
    for (const { source } of attempt.chains) source.history.passedOver = tried;
    attempt.notes.push(`${messageOf(error)} The chain is on the build that it last ran.`);
    return attempt;
  }
}
