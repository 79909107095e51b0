/** Puts a new build under a history: that of the running sandbox, of one that has died, or of a saved one. */
import { basename } from 'node:path';
import { messageOf, PalletscopeError, type Progress } from '../base';
import { openWatches, type Connection } from '../chain';
import type { SandboxSettings } from '../sandbox';
import { CHAINS_OWN_CODE, isChainsOwn, readBuild, type Build, type LoadedBuild } from './build';
import { carryOver } from './carry-over';
import { historyStepTitle, type History, type SandboxStart } from './history';
import { metadataChanges, type MetadataChange } from './metadata-changes';
import { Replay, type ChangedStep } from './replay';
import type { RunningChain } from './running-chain';
import { openSandbox, type Opened, type SandboxPlan, type SandboxSource } from './source';
import { stateDifference } from './state-difference';

export interface ReplayReport {
  /** Absent where the metadata that the history last ran on is not at hand. */
  readonly metadataChanges?: MetadataChange[];
  readonly connection: Connection;
  readonly history: History;
  readonly changedSteps: ChangedStep[];
  readonly notes: string[];
}

interface Attempt {
  readonly opened: Opened<SandboxSource>;
  readonly replay: Replay;
  /** That of the old history when the replay took its steps. */
  readonly revision: number;
  readonly notes: string[];
}

interface ReplayRequest {
  readonly chain: RunningChain;
  readonly settings: SandboxSettings;
  readonly history: History;
  /** The sandbox that runs the history now. */
  readonly old?: Connection;
  /** To start from, in place of what the history started from. */
  readonly file?: string;
  /** Runs each build as it was, whatever its file holds now. */
  readonly asItWas?: boolean;
  /** Gets the hash of each build that is run. */
  readonly tried?: Set<string>;
  /** Resolves once the history is whole. */
  readonly ready?: () => Promise<void>;
  readonly progress: Progress;
}

/** The content to run for each of the history's builds. */
async function chooseBuilds(
  { chain, history, file, asItWas }: ReplayRequest,
  notes: string[],
): Promise<Map<Build, LoadedBuild>> {
  const { assets } = chain.connectionOptions();
  const choose = async (build: Build): Promise<LoadedBuild> => {
    const isStart = build === history.start.build;
    if (isStart && file) return readBuild(file, assets);
    if (isChainsOwn(build)) return CHAINS_OWN_CODE;
    const kept = history.kept(build);
    if (kept && (asItWas || !history.followsItsFile(build))) return kept;
    return readBuild(build.file, assets).catch((error: unknown) => {
      if (!kept || (isStart && history.builds.length === 1)) throw error;
      notes.push(`${messageOf(error)} It ran as it was before.`);
      return kept;
    });
  };
  return new Map(
    await Promise.all(
      [...new Set([history.start.build, ...history.builds])].map(
        async (build) => [build, await choose(build)] as const,
      ),
    ),
  );
}

/** A preset belongs to its file, and a fork stays on its block. */
function startOn(build: LoadedBuild, { fork, ...start }: SandboxStart): SandboxPlan {
  if (fork) return { ...start, build, fork: { url: fork.url, at: fork.hash } };
  if (build.file === start.build.file) return { ...start, build };
  const earlierPresets = { ...start.earlierPresets, [start.build.file ?? '']: start.preset };
  return { ...start, build, earlierPresets, preset: earlierPresets[build.file ?? ''] };
}

async function replayOnce(request: ReplayRequest): Promise<Attempt> {
  const { chain, settings, history, file, progress } = request;
  const notes: string[] = [];
  let [builds, snapshot] = [new Map<Build, LoadedBuild>(), history];
  const plan = async (): Promise<SandboxPlan> => {
    await request.ready?.();
    snapshot = history.copy();
    builds = await chooseBuilds({ ...request, history: snapshot }, notes);
    for (const { hash } of builds.values()) request.tried?.add(hash);
    return startOn(builds.get(snapshot.start.build) as LoadedBuild, snapshot.start);
  };
  const worker = await request.old?.workerToShare();
  const opened = await openSandbox(
    chain.connectionOptions(),
    request.asItWas ? { ...settings, specCheck: 'none' } : settings,
    plan(),
    {
      signal: progress.signal,
      worker,
    },
  );
  const { connection, source } = opened;
  const replay = new Replay(connection, snapshot, (build) => builds.get(build) as LoadedBuild);
  try {
    source.recorder.isReplaying = true;
    await replay.run(source.history, progress);
    source.recorder.isReplaying = false;
    source.history.isScripted = snapshot.isScripted;
    const upgrade = source.history.entries.findLast(
      ({ step, problem }) => step.kind === 'upgrade' && !problem,
    );
    if (file && upgrade)
      notes.push(
        `The chain starts on ${basename(file)}, and its history goes on with the ${historyStepTitle(upgrade.step)}. To drop that, rewind to block ${upgrade.actual.before}.`,
      );
  } catch (error) {
    await connection.close();
    throw error;
  }
  return { opened, replay, revision: snapshot.revision, notes };
}

/** With no chain to carry on, a file that does not run is no reason to go without the state. */
async function replayOrFallBack(request: ReplayRequest): Promise<Attempt> {
  const tried = new Set<string>();
  try {
    return await replayOnce({ ...request, tried });
  } catch (error) {
    const { history, file, progress } = request;
    if (file || progress.signal?.aborted || !history.builds.every((build) => history.kept(build)))
      throw error;
    const attempt = await replayOnce({ ...request, asItWas: true });
    attempt.opened.source.history.passedOver = tried;
    attempt.notes.push(`${messageOf(error)} The chain is on the build that it last ran.`);
    return attempt;
  }
}

/** A difference in the state is news only where no step accounts for it. */
async function differences(old: Opened<SandboxSource>, { opened, replay }: Attempt): Promise<ChangedStep[]> {
  const { changedSteps } = replay;
  const [before, after] = [old.connection, opened.connection];
  const { entries } = old.source.history;
  const isComparable =
    before.rpc.isOpen &&
    before.head.runtime.specName === after.head.runtime.specName &&
    !entries.some(({ problem }) => problem);
  if (changedSteps.length || !isComparable) return changedSteps;
  await before.sync();
  const texts = await stateDifference(before, after, replay.haveFeesChanged ? replay.feeKeys : new Set());
  return texts
    ? [{ step: entries.length + 1, title: `the state at block ${after.head.number}`, ...texts }]
    : [];
}

function eitherSignal(own: AbortSignal, { signal, report }: Progress): Progress {
  return { report, signal: signal ? AbortSignal.any([own, signal]) : own };
}

/** Starts `file`, or the same files again, and replays the history. If that fails, the old chain carries on. */
export function reload(
  chain: RunningChain,
  settings: SandboxSettings,
  file: string | undefined,
  progress: Progress,
): Promise<ReplayReport> {
  return chain.schedule.replaceInTurn(async (signal) => {
    const old = chain.sandbox;
    if (!old) throw new PalletscopeError('no-chain', 'There is no sandbox to reload. Start one first.');
    const {
      connection,
      source: { history, recorder },
    } = old;
    const unlessDead = <T>(request: Promise<T>): Promise<T | undefined> =>
      request.catch((error: unknown) => (connection.rpc.isOpen ? Promise.reject(error as Error) : undefined));
    const ready = async (): Promise<void> => {
      await Promise.all([chain.schedule.idle(), unlessDead(connection.dev('dev_holdTimer', true))]);
      await recorder.catchUp();
    };
    const request = {
      chain,
      settings,
      history,
      old: connection,
      file,
      ready,
      progress: eitherSignal(signal, progress),
    };
    let attempt: Attempt | undefined;
    try {
      attempt = await (connection.rpc.isOpen ? replayOnce(request) : replayOrFallBack(request));
      // Served clients could go on meanwhile. They wait from here on, and what they did is replayed too.
      chain.clients.hold();
      for (await ready(); attempt.revision !== history.revision; await ready()) {
        await attempt.opened.connection.close();
        attempt = await replayOnce(request);
      }
      const changedSteps = (await unlessDead(differences(old, attempt))) ?? attempt.replay.changedSteps;
      const waiting = (await unlessDead(connection.dev('dev_pool'))) ?? { ready: [], future: [] };
      await Promise.all(
        [...openWatches(connection)].flatMap(({ landed, outcome }) => (landed === undefined ? [] : outcome)),
      );
      const { opened, notes } = attempt;
      opened.source.history.id = history.id;
      await opened.connection.dev('dev_setBlockMode', connection.blockMode);
      await chain.adopt(opened, 'reloaded', signal);
      attempt = undefined;
      notes.push(...(await carryOver(chain, connection, opened, waiting)));
      return {
        metadataChanges: await metadataChanges(connection.metadata, opened.connection.metadata),
        connection: opened.connection,
        history: opened.source.history,
        changedSteps,
        notes,
      };
    } catch (error) {
      await attempt?.opened.connection.close();
      await unlessDead(connection.dev('dev_holdTimer', false));
      throw error;
    } finally {
      chain.clients.release();
    }
  });
}

/** Replays a history that no sandbox runs, in place of the chain in use. */
export async function restore(
  chain: RunningChain,
  settings: SandboxSettings,
  load: () => Promise<History>,
  progress: Progress,
): Promise<ReplayReport> {
  // A history that does not load must push no start aside. Where there is none, later work is to wait for this.
  const loaded = chain.schedule.isBeingReplaced ? await load() : undefined;
  return chain.replace(async (signal) => {
    const { opened, replay, notes } = await replayOrFallBack({
      chain,
      settings,
      history: loaded ?? (await load()),
      progress: eitherSignal(signal, progress),
    });
    const connection = await chain.adopt(opened, 'new', signal);
    return { connection, history: opened.source.history, changedSteps: replay.changedSteps, notes };
  });
}
