/** Puts a new build under a history: that of the running sandbox, of one that has died, or of a saved one. */
import { PalletscopeError, type Progress } from '../base';
import { openWatches, type Connection } from '../chain';
import type { PoolContent, SandboxSettings } from '../sandbox';
import { carryOver } from './carry-over';
import type { History } from './history';
import { metadataChanges, type MetadataChange } from './metadata-changes';
import { closeAll } from './network';
import type { ChangedStep } from './replay';
import { replayOnce, replayOrFallBack, type Attempt, type Replayed } from './replay-attempt';
import type { RunningChain } from './running-chain';
import type { Opened, SandboxSource } from './source';
import { stateDifference } from './state-difference';

export interface ReplayReport {
  /** Absent where the metadata that the history last ran on is not at hand. */
  readonly metadataChanges?: MetadataChange[];
  readonly connection: Connection;
  readonly history: History;
  readonly changedSteps: ChangedStep[];
  readonly notes: string[];
}

/** A difference in the state is news only where no step accounts for it. */
async function stateChange(
  old: Opened<SandboxSource>,
  { connection: after, replay }: Replayed,
): Promise<ChangedStep[]> {
  const { connection: before, source } = old;
  const { entries } = source.history;
  const isComparable =
    before.rpc.isOpen &&
    before.head.runtime.specName === after.head.runtime.specName &&
    !entries.some(({ problem }) => problem);
  if (!isComparable) return [];
  await before.sync();
  const texts = await stateDifference(before, after, replay.haveFeesChanged ? replay.feeKeys : new Set());
  const title = replay.titled(`the state at block ${after.head.number}`);
  return texts ? [{ step: entries.length + 1, title, ...texts }] : [];
}

function changedStepsOf({ chains }: Attempt): ChangedStep[] {
  return chains.flatMap(({ replay }) => replay.changedSteps);
}

function eitherSignal(own: AbortSignal, { signal, report }: Progress): Progress {
  return { report, signal: signal ? AbortSignal.any([own, signal]) : own };
}

/**
 * Starts `file`, or the same files again, and replays the history. If that fails, the old chain carries on.
 * In a network all chains are replayed, since another build may send them other messages.
 */
export function reload(
  given: RunningChain,
  settings: SandboxSettings,
  file: string | undefined,
  progress: Progress,
): Promise<ReplayReport> {
  return given.schedule.replaceInTurn(async (signal) => {
    const chain = given.named();
    const { all, sandbox } = chain;
    if (!sandbox) throw new PalletscopeError('no-chain', 'There is no sandbox to reload. Start one first.');
    const { connection } = sandbox;
    const olds = all.flatMap((each) => each.sandbox ?? []);
    const histories = olds.map(({ source }) => source.history);
    const unlessDead = <T>(request: Promise<T>): Promise<T | undefined> =>
      request.catch((error: unknown) => (connection.rpc.isOpen ? Promise.reject(error as Error) : undefined));
    const holdTimers = (isHeld: boolean): Promise<unknown> =>
      Promise.all(olds.map((old) => unlessDead(old.connection.dev('dev_holdTimer', isHeld))));
    const ready = async (): Promise<void> => {
      await Promise.all([chain.schedule.idle(), holdTimers(true)]);
      await chain.histories();
    };
    const request = {
      options: chain.connectionOptions(),
      settings,
      histories,
      reloaded: sandbox.source.history,
      old: connection,
      file,
      ready,
      progress: eitherSignal(signal, progress),
    };
    const hasMissedSome = ({ chains }: Attempt): boolean =>
      chains.some(({ revision }, at) => revision !== histories[at]?.revision);
    let unused: Attempt | undefined;
    try {
      unused = await (connection.rpc.isOpen ? replayOnce(request) : replayOrFallBack(request));
      // Served clients could go on meanwhile. They wait from here on, and what they did is replayed too.
      for (const { clients } of all) clients.hold();
      for (await ready(); hasMissedSome(unused); await ready()) {
        await closeAll(unused.chains);
        unused = await replayOnce(request);
      }
      const { chains, notes } = unused;
      const pairs = chains.map((fresh, at) => [olds[at] as Opened<SandboxSource>, fresh] as const);
      const changedSteps = changedStepsOf(unused);
      if (!changedSteps.length)
        for (const pair of pairs) changedSteps.push(...((await unlessDead(stateChange(...pair))) ?? []));
      const pools: PoolContent[] = [];
      for (const [old, fresh] of pairs) {
        pools.push((await unlessDead(old.connection.dev('dev_pool'))) ?? { ready: [], future: [] });
        await Promise.all(
          [...openWatches(old.connection)].flatMap(({ landed, outcome }) =>
            landed === undefined ? [] : outcome,
          ),
        );
        fresh.source.history.id = old.source.history.id;
        await fresh.connection.dev('dev_setBlockMode', old.connection.blockMode);
      }
      await chain.host.adoptAll(chains, 'reloaded', signal);
      unused = undefined;
      for (const [at, [old, fresh]] of pairs.entries())
        notes.push(
          ...(await carryOver(all[at] as RunningChain, old.connection, fresh, pools[at] as PoolContent)),
        );
      const own = chains[all.indexOf(chain)] as Replayed;
      return {
        metadataChanges: await metadataChanges(connection.metadata, own.connection.metadata),
        connection: own.connection,
        history: own.source.history,
        changedSteps,
        notes,
      };
    } catch (error) {
      await closeAll(unused?.chains ?? []);
      await holdTimers(false);
      throw error;
    } finally {
      for (const { clients } of all) clients.release();
    }
  });
}

/** Replays a history that no sandbox runs, with those of its network, in place of the chain in use. */
export async function restore(
  { host }: RunningChain,
  settings: SandboxSettings,
  load: () => Promise<History>,
  progress: Progress,
): Promise<ReplayReport> {
  // A history that does not load must push no start aside. Where there is none, later work is to wait for this.
  const loaded = host.schedule.isBeingReplaced ? await load() : undefined;
  return host.replace(async (signal) => {
    const history = loaded ?? (await load());
    const attempt = await replayOrFallBack({
      options: host.connectionOptions(),
      settings,
      histories: history.network ?? [history],
      progress: eitherSignal(signal, progress),
    });
    await host.adoptAll(attempt.chains, 'new', signal);
    const [{ connection, source }] = attempt.chains as [Replayed];
    return {
      connection,
      history: source.history,
      changedSteps: changedStepsOf(attempt),
      notes: attempt.notes,
    };
  });
}
