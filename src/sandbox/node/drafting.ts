/** Makes a block, and changes nothing: the sandbox decides whether to keep it. */
import { fromHex, toHex, type Hex } from '../../base';
import { EVENTS, PENDING_CODE, validityErrorOf } from '../../protocol';
import type { LogLine, PlannedCall, Trace, TriedCalls } from '../contract';
import { Overlay } from '../state/overlay';
import { get } from '../state/trie';
import { briefly, patiently } from '../vm/guard';
import { BlockBuilder, NO_EVENTS, type Base, type Block, type Settings } from './builder';
import { plannedExtrinsic } from './planned-calls';
import type { Transaction } from './pool';
import { validate, validateAmong, type Validity } from './validation';
import { gaveUpTrace, hindranceIn, whenThereIsRoom, type Hindrance } from './waiting';

/** How long a run of blocks shares one guard. */
export const STRETCH_MS = 50;

/** The calls that were tried, and their block, if there is one. */
export interface BlockDraft {
  readonly calls: TriedCalls['calls'];
  readonly block?: Block;
  /** The blocks that they had to wait for. */
  readonly earlier?: readonly Block[];
  /** The workers' transactions that were tried before them. They count only where there is a block. */
  readonly ofWorkers?: Map<Transaction, Trace>;
}

export interface PoolDraft extends Omit<BlockDraft, 'calls'> {
  readonly tried: Map<Transaction, Trace>;
  /** Those that a migration, or the block's hooks alone, left no room for. */
  readonly keptOut?: readonly (readonly [Transaction, Hindrance])[];
}

function refusalOf({ result }: Trace): string | undefined {
  return result && validityErrorOf(fromHex(result))?.variant;
}

export function callsOf(tried: Map<Transaction, Trace>): TriedCalls['calls'] {
  return [...tried].map(([{ bytes }, trace]) => ({ extrinsic: toHex(bytes), trace }));
}

export function triedOn({ header, state }: Base['parent'], { calls, block }: BlockDraft): TriedCalls {
  const events = block && get(block.state.top, EVENTS);
  return {
    parent: Number(header.number),
    calls,
    events: events ? toHex(events) : NO_EVENTS,
    ...(get(state.top, PENDING_CODE) && { isOnPendingCode: true }),
  };
}

export function isIncluded({ trace }: { trace: Trace }): boolean {
  return trace.index !== undefined;
}

/** Whether it was refused only for what else is in the block. */
export function lacksRoom(
  builder: BlockBuilder,
  extrinsic: Uint8Array,
  isOwn: boolean,
  trace: Trace,
): boolean {
  return refusalOf(trace) === 'ExhaustsResources' && builder.wouldFitAlone(extrinsic, isOwn);
}

/** A guard for each runtime call would cost as much as the calls. `work` may run several times, and logs once. */
export function withOneGuard<T>(settings: Settings, work: (settings: Settings) => T): T {
  let lines: LogLine[] = [];
  try {
    const attempt = (): T => {
      lines = [];
      return work({ ...settings, onLog: (line) => void lines.push(line) });
    };
    return patiently(() => {
      const result = briefly(settings.timeLimit, attempt);
      return result === undefined ? attempt() : result;
    });
  } finally {
    for (const line of lines) settings.onLog(line);
  }
}

/** The same ending for each of the calls, none of which gets into a block. */
export function allRefused(
  base: Base,
  planned: readonly PlannedCall[],
  genesis: Hex,
  settings: Settings,
  trace: Trace,
): BlockDraft {
  const storage = new Overlay(base.parent.state);
  return {
    calls: planned.map((each) => ({
      extrinsic: toHex(plannedExtrinsic(each, base, storage, genesis, settings)),
      trace,
    })),
  };
}

/**
 * The workers' transactions go first, whatever their priority, so that a replay has the same order without a pool.
 * One that needs another, or has no room, waits on.
 */
function applyOfWorkers(builder: BlockBuilder, waiting: readonly Transaction[]): Map<Transaction, Trace> {
  const tried = new Map<Transaction, Trace>();
  for (const transaction of builder.takesTransactions ? waiting : []) {
    const trace = builder.apply(transaction.bytes, false);
    const refusal = refusalOf(trace);
    if (refusal !== 'Future' && refusal !== 'ExhaustsResources')
      tried.set(transaction, { ...trace, isOfWorker: true });
  }
  return tried;
}

/** Validates the calls and applies them in order. It stops before one that the block has no more room for. */
export function draftPlanned(
  first: Base,
  planned: readonly PlannedCall[],
  genesis: Hex,
  settings: Settings,
  waiting: readonly Transaction[] = [],
): BlockDraft {
  const waited = whenThereIsRoom(first, settings, (builder, base): BlockDraft | undefined => {
    const ofWorkers = applyOfWorkers(builder, base === first ? waiting : []);
    const calls: TriedCalls['calls'] = [];
    const valid: { extrinsic: Hex; validity: Validity }[] = [];
    for (const each of planned) {
      const extrinsic = plannedExtrinsic(each, base, builder.storage, genesis, settings);
      const next = { ...base, poolRuntime: base.runtime };
      const validation = each.mayRepeat
        ? validate(next, extrinsic, true, settings)
        : validateAmong(valid, next, extrinsic, settings);
      if ('validity' in validation) valid.push({ extrinsic: toHex(extrinsic), ...validation });
      // The parent's state finds the nonce stale where an earlier call of this block has removed the account.
      const isRefused =
        'refusal' in validation && ('extrinsic' in each || refusalOf(validation.refusal) !== 'Stale');
      if (!isRefused && !builder.takesTransactions) return undefined;
      const trace = isRefused ? validation.refusal : builder.apply(extrinsic, true);
      if (refusalOf(trace) === 'ExhaustsResources' && calls.some(isIncluded)) break;
      if (!isRefused && lacksRoom(builder, extrinsic, true, trace)) return undefined;
      calls.push({ extrinsic: toHex(extrinsic), trace });
    }
    return { calls, ofWorkers, block: calls.some(isIncluded) ? builder.seal() : undefined };
  });
  return 'refusal' in waited
    ? allRefused(first, planned, genesis, settings, waited.refusal)
    : { ...waited.result, earlier: waited.earlier };
}

/** Tries what fits. A transaction that only has to wait for a later block is passed over, with those that need it. */
function fill(builder: BlockBuilder, ready: readonly Transaction[]): PoolDraft & { hasAny: boolean } {
  const tried = new Map<Transaction, Trace>();
  const keptOut: [Transaction, Hindrance][] = [];
  let hasAny = false;
  for (const transaction of ready) {
    const { bytes, isOwn } = transaction;
    const trace = builder.apply(bytes, isOwn);
    const refusal = refusalOf(trace);
    if ((refusal === 'Future' && transaction !== ready[0]) || (refusal === 'ExhaustsResources' && hasAny))
      continue;
    if (lacksRoom(builder, bytes, isOwn, trace)) keptOut.push([transaction, 'full']);
    else tried.set(transaction, trace);
    hasAny ||= isIncluded({ trace });
  }
  return { tried, keptOut, hasAny };
}

/** For a block of a migration, which takes none of them. */
function turnAway(ready: readonly Transaction[], hindrance: Hindrance): PoolDraft {
  return hindrance === 'stuck'
    ? { tried: new Map(ready.map((transaction) => [transaction, gaveUpTrace(hindrance)])) }
    : { tried: new Map(), keptOut: ready.map((transaction) => [transaction, hindrance]) };
}

/** The next block, whether or not anything gets in. Here and in the other drafts, `waiting` are the workers' transactions. */
export function draftNextBlock(
  base: Base,
  ready: readonly Transaction[],
  settings: Settings,
  waiting: readonly Transaction[],
): PoolDraft {
  const builder = new BlockBuilder(base, settings);
  const ofWorkers = applyOfWorkers(builder, waiting);
  const draft = builder.takesTransactions
    ? fill(builder, ready)
    : turnAway(ready, hindranceIn(builder, base));
  return { ...draft, ofWorkers, block: builder.seal() };
}

/** The first block that takes or refuses one of the transactions. */
export function draftForPool(
  first: Base,
  ready: readonly Transaction[],
  settings: Settings,
  waiting: readonly Transaction[],
): PoolDraft {
  const waited = whenThereIsRoom(first, settings, (builder, base): PoolDraft | undefined => {
    if (!builder.takesTransactions) return undefined;
    const ofWorkers = applyOfWorkers(builder, base === first ? waiting : []);
    const { tried, hasAny } = fill(builder, ready);
    return tried.size ? { tried, ofWorkers, block: hasAny ? builder.seal() : undefined } : undefined;
  });
  return 'refusal' in waited
    ? { tried: new Map(ready.map((transaction) => [transaction, waited.refusal])) }
    : { ...waited.result, earlier: waited.earlier };
}
