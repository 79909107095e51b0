/** Does a history again on a fresh sandbox, each step in the block that it was in. */
import { codeOf, messageOf, PalletscopeError, slicer, type Hex, type Progress } from '../base';
import {
  advanceStretch,
  applyCalls,
  decodeEvents,
  encodeWrite,
  ForkError,
  nextMetadata,
  planCall,
  prepareCall,
  removalPrefix,
  runMigration,
  writeFunds,
  type Connection,
} from '../chain';
import type { CallValue, Metadata } from '../codec';
import { POOL_ERRORS } from '../protocol';
import type { PlannedCall, TriedCalls } from '../sandbox';
import { sourceOf, type Build, type LoadedBuild } from './build';
import {
  historyStepTitle,
  inTurns,
  type CallStep,
  type History,
  type HistoryEntry,
  type Turn,
} from './history';
import { whileReplaying } from './offchain';
import { positionsOf, stepOfExtrinsic } from './recorder';
import { callResult, compareResults, describeResult } from './step-result';

export interface ChangedStep {
  /** Counts from 1. */
  readonly step: number;
  readonly title: string;
  readonly before: string;
  readonly after: string;
}

interface ReadyCall {
  readonly at: number;
  readonly planned: PlannedCall;
  readonly sent?: CallValue;
}

/** So many calls are encoded, and later decoded, in one turn of the event loop. */
const CALLS_AT_ONCE = 20;

const REPEAT_REFUSALS = [POOL_ERRORS.imported, POOL_ERRORS.priority].map(({ code }) => `Rpc.${code}`);

function isCall({ step }: HistoryEntry): boolean {
  return step.kind === 'call' || step.kind === 'extrinsic';
}

export class Replay {
  /** The raw keys that fees and nonces changed. */
  readonly feeKeys = new Set<Hex>();
  private readonly entries: readonly HistoryEntry[];
  private readonly done: HistoryEntry[] = [];
  private readonly changed: (ChangedStep | undefined)[] = [];
  private height: number;
  /** Each reads the results of one block. They run while the worker makes the next blocks. */
  private readonly unread: (() => Promise<void>)[] = [];

  /** The entry that comes next. */
  private next = 0;

  /**
   * `history` gets every step, whether or not it could be done. `old` must not change meanwhile. `buildFor` gives
   * the content that an upgrade is to run.
   */
  constructor(
    readonly connection: Connection,
    readonly old: History,
    private readonly history: History,
    private readonly buildFor: (build: Build) => LoadedBuild,
  ) {
    this.height = connection.head.number;
    this.entries = old.entries;
  }

  /** The steps that could not be replayed, or whose result is another. */
  get changedSteps(): ChangedStep[] {
    return this.changed.flatMap((step) => step ?? []);
  }

  get haveFeesChanged(): boolean {
    return this.done.some(({ result }, at) => result.fee !== this.entries[at]?.result.fee);
  }

  get stepsDone(): number {
    return this.next;
  }

  /** With its chain's name, in a network. */
  titled(title: string): string {
    const { member } = this.connection;
    return member ? `${member.name}: ${title}` : title;
  }

  /** Does the steps up to this count, and then makes the blocks up to this one. */
  async runUntil(
    { entries, to }: Pick<Turn, 'entries' | 'to'>,
    onStep: () => void,
    signal?: AbortSignal,
  ): Promise<void> {
    while (this.next < entries) {
      const entry = this.entries[this.next] as HistoryEntry;
      await this.reach(entry.planned.before, signal);
      if (isCall(entry)) this.next = await this.callsFrom(this.next);
      else await this.edit(this.next++, signal);
      onStep();
    }
    await this.reach(to, signal);
  }

  async finish(): Promise<void> {
    const { connection, old } = this;
    await this.whileReading(connection.sync(true));
    const { plannedHeight, turns, isScripted } = old;
    const height = connection.member ? connection.head.number : this.height;
    Object.assign(this.history, { entries: [...this.done], height, plannedHeight, turns, isScripted });
  }

  private async reach(block: number, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    // Deliveries have made blocks since.
    if (this.connection.member) {
      await this.connection.sync();
      this.height = this.connection.head.number;
    }
    while (this.height < block) {
      this.height += await advanceStretch(this.connection, block - this.height).catch((error: unknown) => {
        if (error instanceof ForkError) throw error;
        const message = `This runtime cannot make block ${this.connection.head.number + 1}: ${messageOf(error)}`;
        throw new PalletscopeError('runtime-failed', message, { cause: error });
      });
      signal?.throwIfAborted();
    }
  }

  private note(at: number, change: Partial<HistoryEntry>): void {
    const old = this.entries[at] as HistoryEntry;
    const { step, result, problem } = (this.done[at] = { ...old, problem: undefined, ...change });
    const texts = problem
      ? { before: describeResult(old.result), after: `not possible: ${problem}` }
      : compareResults(old.result, result);
    this.changed[at] = texts && { step: at + 1, title: this.titled(historyStepTitle(step)), ...texts };
  }

  /** A dead worker, a file that is no runtime, or a fork's node that fails, is no fault of one step. */
  private skip(at: number, error: unknown, step = (this.entries[at] as HistoryEntry).step): void {
    if (error instanceof ForkError || codeOf(error) === 'contact-lost' || codeOf(error) === 'bad-file')
      throw error;
    this.note(at, { step, actual: { before: this.height, after: this.height }, problem: messageOf(error) });
  }

  private async edit(at: number, signal?: AbortSignal): Promise<void> {
    const { connection, history, height: before } = this;
    let { step, migrationBlocks } = this.entries[at] as HistoryEntry;
    try {
      if (step.kind === 'write') {
        const { metadata } = (await connection.currentHead()).runtime;
        await connection.dev('dev_setStorage', [encodeWrite(metadata, connection.format, step)]);
      } else if (step.kind === 'removal') {
        const { metadata } = (await connection.currentHead()).runtime;
        await connection.dev('dev_removeStorage', removalPrefix(metadata, connection.format, step));
      } else if (step.kind === 'fund') {
        await writeFunds(connection, connection.accountOf(step.account), step.amount);
      } else if (step.kind === 'upgrade') {
        const build = this.buildFor(step.build);
        step = { ...step, build: history.keep(build) };
        await connection.dev('dev_upgradeRuntime', sourceOf(build, connection.options.assets), build.hash);
        this.height++;
      }
      const actual = { before, after: this.height };
      if (migrationBlocks !== undefined) {
        migrationBlocks = (await runMigration(connection, { signal })).blocks;
        this.height += migrationBlocks;
      }
      this.note(at, { step, actual, migrationBlocks });
    } catch (error) {
      this.skip(at, error, step);
    }
  }

  private prepare(at: number, metadata: Metadata): ReadyCall {
    const { connection } = this;
    const { step, result } = this.entries[at] as HistoryEntry;
    const mayRepeat = !result.errors?.some(({ name }) => REPEAT_REFUSALS.includes(name));
    if (step.kind === 'extrinsic')
      return {
        at,
        planned: { extrinsic: step.extrinsic, mayRepeat },
        sent: stepOfExtrinsic(step.extrinsic, metadata, connection.format)?.sent,
      };
    const { request, form } = step as CallStep;
    const call = prepareCall(metadata, connection.format, request);
    const planned = { ...planCall(connection, { call, form }), mayRepeat };
    // The form says all about the signature, whatever key the account has now.
    return {
      at,
      planned: 'account' in planned ? { ...planned, scheme: form.scheme } : planned,
      sent: call.sent,
    };
  }

  /** The step after the last call that shares a block with the one at `at`. */
  private endOfBlock(at: number): number {
    let end = at + 1;
    while (this.entries[end]?.planned.sameBlock) end++;
    return end;
  }

  /** The calls from `from` on, block by block, for as long as each block follows the last and all of it encodes. */
  private plainBlocks(from: number, metadata: Metadata): ReadyCall[][] {
    const blocks: ReadyCall[][] = [];
    for (let at = from; at < from + CALLS_AT_ONCE; at = this.endOfBlock(at)) {
      const entry = this.entries[at];
      if (!entry || !isCall(entry) || entry.planned.before > this.height + blocks.length) break;
      try {
        blocks.push(
          Array.from({ length: this.endOfBlock(at) - at }, (_, count) => this.prepare(at + count, metadata)),
        );
      } catch {
        break;
      }
    }
    return blocks;
  }

  /** Does at least the block of the call at `from`, and resolves to the step that comes next. */
  private async callsFrom(from: number): Promise<number> {
    const { connection } = this;
    // Where the runtime cannot be read, `calls` notes that as the reason.
    const head = await connection.currentHead().catch(() => undefined);
    const blocks = head ? this.plainBlocks(from, head.runtime.metadata) : [];
    const lists = blocks.map((ready) => ready.map(({ planned }) => planned));
    const made = lists.length ? await this.whileReading(connection.dev('dev_replayBlocks', lists)) : [];
    if (!head || !made.length) {
      await this.calls(from, this.endOfBlock(from));
      return this.endOfBlock(from);
    }
    made.forEach((tried, at) => this.take(blocks[at] as ReadyCall[], tried, head.runtime.metadata));
    return from + blocks.slice(0, made.length).flat().length;
  }

  /** Those that one block has no more room for go into the next. */
  private async calls(from: number, to: number): Promise<void> {
    let waiting = Array.from({ length: to - from }, (_, count) => from + count);
    while (waiting.length) {
      try {
        const metadata = await nextMetadata(this.connection);
        const ready = waiting.flatMap((at) => {
          try {
            return this.prepare(at, metadata);
          } catch (error) {
            this.skip(at, error);
            return [];
          }
        });
        waiting = ready.map(({ at }) => at);
        if (!ready.length) return;
        const tried = await this.whileReading(
          applyCalls(
            this.connection,
            ready.map(({ planned }) => planned),
          ),
        );
        this.take(ready, tried, metadata);
        waiting = waiting.slice(tried.calls.length);
      } catch (error) {
        for (const at of waiting) this.skip(at, error);
        return;
      }
    }
  }

  private async whileReading<T>(request: Promise<T>): Promise<T> {
    request.catch(() => undefined);
    const pause = slicer();
    for (const read of this.unread.splice(0)) await read().then(pause);
    return request;
  }

  private take(ready: readonly ReadyCall[], tried: TriedCalls, metadata: Metadata): void {
    const { format } = this.connection;
    const positionAt = positionsOf(tried);
    this.height = positionAt(0).after;
    this.unread.push(async () => {
      const events = await decodeEvents(tried.events, metadata, format);
      tried.calls.forEach(({ trace }, count) => {
        const { at, sent } = ready[count] as ReadyCall;
        const result = sent ? callResult(metadata, format, sent, trace, events) : { status: 'unknown' };
        this.note(at, { actual: positionAt(count), result });
        for (const change of trace.changes)
          if (!trace.byCall.changes.some((own) => own.every((side, place) => side === change[place])))
            this.feeKeys.add(change[0]);
      });
    });
  }
}

/** One chain's, or those of a network in the order in which they were worked on. */
export function replayAll(replays: readonly Replay[], { report, signal }: Progress): Promise<void> {
  const byHistory = new Map(replays.map((replay) => [replay.old, replay]));
  const sum = (count: (replay: Replay) => number): number =>
    replays.reduce((all, each) => all + count(each), 0);
  const onStep = (): void =>
    report?.(sum(({ stepsDone }) => stepsDone) / sum(({ old }) => old.entries.length));
  const run = async (): Promise<void> => {
    for (const [history, turn] of inTurns([...byHistory.keys()], 'plannedHeight'))
      await byHistory.get(history)?.runUntil(turn, onStep, signal);
    for (const replay of replays) await replay.finish();
  };
  return replays.reduce(
    (work, { connection }) =>
      () =>
        whileReplaying(connection, work),
    run,
  )();
}
