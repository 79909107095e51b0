/** Holds the weight that each call of an extrinsic was charged against what its reads and writes cost. */
import { plural, reportStray } from '../../base';
import { findCall, groupDigits, type Fields, type Pallet } from '../../codec';
import { decodeOriginCall, isSdkPallet } from '../../protocol';
import type { DatabaseUse, Trace } from '../../sandbox';
import type { Connection } from '../connection';
import { withNotes, type Outcome, type WrongWeight } from '../outcome';
import { callerOf } from './caller';
import { chargeOf, totalCharge, type Applied, type Charge } from './charge';
import { dispatchesIn, type Dispatch } from './dispatches';
import { billOf, pricesOf, type Bill, type Caller, type Prices } from './prices';

/** The runtime is asked for the weight of each call in a batch that is checked. */
const MOST_CHECKED = 16;

/** The least that a benchmark gives: it takes a microsecond, and one value that it reads needs this much proof. */
const BENCHMARKED = { time: 1_000_000n, proofSize: 1485n };

/** Those of the keys that the workspace's source marks with `#[pallet::whitelist_storage]`. */
async function markedKeys(
  { options }: Connection,
  { entries }: DatabaseUse,
  prices: Prices,
): Promise<string[]> {
  const marked: string[] = [];
  for (const key of Object.keys(entries)) {
    const item = prices.whitelist.has(key) ? undefined : prices.values.get(key);
    if (item && (await options.whitelistedIn?.(item.pallet))?.includes(item.name)) marked.push(key);
  }
  return marked;
}

/** A person writes round numbers, such as 10_000_000 and 4096. */
function isBenchmarked({ time, proofSize }: Charge): boolean {
  const isRound = time % BENCHMARKED.time === 0n && (proofSize % 100n === 0n || proofSize % 512n === 0n);
  return !isRound && time >= BENCHMARKED.time && proofSize >= BENCHMARKED.proofSize;
}

/**
 * A runtime may whitelist by hand a value that every block reads, as Moonbeam does its round, and only its benchmarks
 * know. So a weight from a benchmark may lack the read of one value.
 */
function allowance(
  { entries }: DatabaseUse,
  charge: Charge,
  prices: Prices,
  marked: readonly string[],
): bigint {
  const mayBeFree = ([key, [, writes]]: [string, [number, number]]): boolean =>
    !writes && prices.values.has(key) && !prices.whitelist.has(key) && !marked.includes(key);
  return isBenchmarked(charge) && Object.entries(entries).some(mayBeFree) ? prices.read : 0n;
}

/**
 * Some of the SDK's own weights miss a path of their call, which is not the user's to mend. A weight of
 * zero is, since it comes from a stand-in for the runtime's `WeightInfo`.
 */
async function isSdkWeight({ options }: Connection, pallet: Pallet, { time }: Charge): Promise<boolean> {
  return isSdkPallet(pallet) && time > 0n && !(await options.whitelistedIn?.(pallet));
}

function describe({ call, hasInner }: Dispatch, bill: Bill, charge: Charge, prices: Prices): WrongWeight {
  const { reads, writes, cost } = bill;
  const [subject, owner] = hasInner ? [`${call.call}, or of a call in it,`, 'their'] : [call.call, 'its'];
  const charged = `${charge.isExact ? '' : 'at most '}${groupDigits(String(charge.time))}`;
  const sentences = [
    `The weight of ${subject} is too low: ${hasInner ? 'they were' : 'it was'} charged ${charged}`,
    charge.isRefunded ? ' after a refund' : '',
    `, but ${owner} ${plural(reads, 'read')} and ${plural(writes, 'write')} cost ${groupDigits(String(cost))}.`,
    prices.isRocksDb
      ? " The runtime's DbWeight is zero, so these are RocksDb's prices. A weight counts no storage through T::DbWeight until that is set."
      : '',
  ];
  return {
    ...(!hasInner && { call: call.call }),
    reads,
    writes,
    cost: String(cost),
    charged: String(charge.time),
    note: sentences.join(''),
  };
}

async function check(
  connection: Connection,
  applied: Applied,
  dispatches: readonly Dispatch[],
  info: Fields | undefined,
): Promise<WrongWeight[]> {
  const { metadata, extrinsic } = applied;
  const prices = pricesOf(metadata, connection.format);
  const total = info && totalCharge(metadata, info, prices, !!decodeOriginCall(extrinsic));
  const judge = async (dispatch: Dispatch, first: Bill): Promise<WrongWeight | undefined> => {
    const { call, use, caller } = dispatch;
    const charge = await chargeOf(connection, applied, call, total);
    if (!charge || first.cost <= charge.time) return undefined;
    // Generated weights price storage with `T::DbWeight`. Where that is zero, the fault is not the weight's.
    if (prices.isRocksDb && isBenchmarked(charge)) return undefined;
    if (await isSdkWeight(connection, findCall(metadata.pallets, call.call)[0], charge)) return undefined;
    const marked = await markedKeys(connection, use, prices);
    const bill = billOf(use, prices, caller, marked);
    return bill.cost - allowance(use, charge, prices, marked) > charge.time
      ? describe(dispatch, bill, charge, prices)
      : undefined;
  };
  // Of calls that are alike in name and cost, one stands for all.
  const unlike = new Map<string, [Dispatch, Bill]>();
  for (const dispatch of dispatches) {
    const bill = billOf(dispatch.use, prices, dispatch.caller);
    if (bill.cost) unlike.set(`${dispatch.call.call} ${bill.cost}`, [dispatch, bill]);
  }
  const dearest = [...unlike.values()].sort(([, a], [, b]) => Number(b.cost - a.cost)).slice(0, MOST_CHECKED);
  const found = new Map<string, WrongWeight>();
  for (const [dispatch, bill] of dearest) {
    const wrong = found.get(dispatch.call.call) ?? (await judge(dispatch, bill));
    if (wrong) found.set(dispatch.call.call, wrong);
  }
  return [...found.values()];
}

/** `info` is from the extrinsic's last event. */
export async function withWeightCheck(
  connection: Connection,
  outcome: Outcome,
  applied: Applied,
  { database: use, isUnweighed }: Trace,
  info: Fields,
): Promise<Outcome> {
  const { metadata, call } = applied;
  if (!use || !call || info.weight === undefined) return outcome;
  let who: Caller | undefined;
  const caller = (): Caller => (who ??= callerOf(connection, applied));
  try {
    const dispatches = dispatchesIn(metadata, outcome.events, { call, use, caller });
    const wrongWeights = await check(connection, applied, dispatches, isUnweighed ? undefined : info);
    for (const wrong of wrongWeights) connection.wrongWeights.fire({ metadata, wrong });
    const notes = wrongWeights.map(({ note }) => note);
    return notes.length ? { ...withNotes(outcome, notes), wrongWeights } : outcome;
  } catch (error) {
    // The outcome is true without it, and a reload may have closed the chain meanwhile.
    if (connection.rpc.isOpen) reportStray(error);
    return outcome;
  }
}
