/** Makes a block, and changes nothing: the sandbox decides whether to keep it. */
import { fromHex, toHex, type Hex } from '../../base';
import { validityErrorOf } from '../../protocol';
import type { LogLine, PlannedCall, Trace, TriedCalls } from '../contract';
import { briefly } from '../vm/guard';
import { BlockBuilder, type Base, type Block, type Settings } from './builder';
import { plannedExtrinsic } from './planned-calls';
import type { Transaction } from './pool';
import { validate } from './validation';

/** The calls that were tried, and their block, if there is one. */
export interface BlockDraft {
  readonly calls: TriedCalls['calls'];
  readonly block?: Block;
}

function refusalOf({ result }: Trace): string | undefined {
  return result && validityErrorOf(fromHex(result))?.variant;
}

export function isIncluded({ trace }: { trace: Trace }): boolean {
  return trace.index !== undefined;
}

/** A guard for each runtime call would cost as much as the calls. `work` may run twice, and logs once. */
export function withOneGuard<T>(settings: Settings, work: (settings: Settings) => T): T {
  let lines: LogLine[] = [];
  try {
    const result = briefly(settings.timeLimit, () =>
      work({ ...settings, onLog: (line) => void lines.push(line) }),
    );
    if (result !== undefined) return result;
    lines = [];
    return work(settings);
  } finally {
    for (const line of lines) settings.onLog(line);
  }
}

/** Validates the calls and applies them in order. It stops before one that the block has no more room for. */
export function draftPlanned(
  base: Base,
  planned: readonly PlannedCall[],
  genesis: Hex,
  settings: Settings,
): BlockDraft {
  const builder = new BlockBuilder(base, settings);
  const calls: TriedCalls['calls'] = [];
  for (const each of planned) {
    const extrinsic = plannedExtrinsic(each, base, builder.state, genesis);
    const validation = validate(base, extrinsic, true, settings);
    // The parent's state finds the nonce stale where an earlier call of this block has removed the account.
    const isRefused =
      'refusal' in validation && ('extrinsic' in each || refusalOf(validation.refusal) !== 'Stale');
    const trace = isRefused ? validation.refusal : builder.apply(extrinsic, true);
    if (refusalOf(trace) === 'ExhaustsResources' && calls.some(isIncluded)) break;
    calls.push({ extrinsic: toHex(extrinsic), trace });
  }
  return { calls, block: calls.some(isIncluded) ? builder.seal() : undefined };
}

/** Tries what fits. A transaction that only has to wait for a later block is passed over. */
export function draftFromPool(
  base: Base,
  ready: readonly Transaction[],
  evenIfEmpty: boolean,
  settings: Settings,
): { tried: Map<Transaction, Trace>; block?: Block } {
  const builder = new BlockBuilder(base, settings);
  const tried = new Map<Transaction, Trace>();
  let hasAny = false;
  for (const transaction of ready) {
    const trace = builder.apply(transaction.bytes, transaction.allowForged);
    const refusal = refusalOf(trace);
    if ((refusal === 'Future' && transaction !== ready[0]) || (refusal === 'ExhaustsResources' && hasAny))
      continue;
    tried.set(transaction, trace);
    hasAny ||= isIncluded({ trace });
  }
  return { tried, block: evenIfEmpty || hasAny ? builder.seal() : undefined };
}
