/** The weight that a call itself was charged. Where that cannot be known exactly, it errs upwards. */
import { Cache, concat, fromHex, toHex, type Hex } from '../../base';
import {
  bigintOf,
  decodeFrom,
  encode,
  fieldsOf,
  palletNamed,
  Reader,
  scale,
  variantOf,
  type CallValue,
  type Fields,
  type Metadata,
  type Shape,
  type Value,
} from '../../codec';
import { unsignedExtrinsic } from '../../protocol';
import type { Connection } from '../connection';
import { decodeEvents } from '../extrinsics/events';
import { orNothing } from '../runtimes';
import { pricesOf, timeOf, type Prices } from './prices';

/** An extrinsic that has run. */
export interface Applied {
  readonly metadata: Metadata;
  readonly extrinsic: Uint8Array;
  /** Absent where it does not decode. */
  readonly call: CallValue | undefined;
  /** The block that it ran after. */
  readonly parent: Hex;
}

interface Weight {
  readonly time: bigint;
  readonly proofSize: bigint;
}

export interface Charge extends Weight {
  /** Otherwise the weight of the transaction's extensions, or of the calls around, is in it too. */
  readonly isExact: boolean;
  readonly isRefunded: boolean;
}

function infoShape(metadata: Metadata): Shape | undefined {
  return palletNamed(metadata, 'System')
    ?.events.find(({ name }) => name === 'ExtrinsicSuccess')
    ?.fields.at(-1)?.shape;
}

/** What an extrinsic's last event says, less the base weight where that is known to be in it. */
export function totalCharge(metadata: Metadata, info: Fields, prices: Prices, isFromOrigin: boolean): bigint {
  // Only some of the releases before this type add the base weight.
  const hasBase = !isFromOrigin && infoShape(metadata)?.path.at(-1) === 'DispatchEventInfo';
  return timeOf(info.weight) - (hasBase ? prices.baseOf(variantOf(info.class ?? null)[0].toLowerCase()) : 0n);
}

function weightOf(value: Value | undefined): Weight {
  return { time: timeOf(value), proofSize: bigintOf(fieldsOf(value).proof_size) };
}

async function fromPaymentApi(
  { rpc, format }: Connection,
  { metadata, parent }: Applied,
  unsigned: Uint8Array,
): Promise<Weight | undefined> {
  const info = infoShape(metadata);
  const shape = info?.kind === 'struct' ? info.fields[0]?.shape : undefined;
  const input = toHex(concat(unsigned, scale.integer(0, 4)));
  const answer = await rpc
    .request<Hex>('state_call', ['TransactionPaymentApi_query_info', input, parent])
    .catch(orNothing);
  return answer && shape && weightOf(decodeFrom(shape, new Reader(fromHex(answer)), format));
}

/** A call that refuses its origin refunds nothing, so its last event has its whole weight. */
async function fromRefusal(
  connection: Connection,
  { metadata, parent }: Applied,
  unsigned: Uint8Array,
): Promise<Weight | undefined> {
  const { format } = connection;
  const run = await (
    await connection.dryRunner()
  )('dev_unvalidatedRun', toHex(unsigned), parent).catch(orNothing);
  if (run?.index === undefined) return undefined;
  const last = (await decodeEvents(run.events, metadata, format)).records.at(-1);
  const { dispatch_error: error, dispatch_info: given } = fieldsOf(last?.data);
  if (last?.name !== 'System.ExtrinsicFailed' || error !== 'BadOrigin') return undefined;
  const [info, prices] = [fieldsOf(given), pricesOf(metadata, format)];
  return { ...weightOf(info.weight), time: totalCharge(metadata, info, prices, false) };
}

/** What `#[pallet::weight]` gives. The runtime is asked with an unsigned extrinsic, which has no extensions to add theirs. */
async function declaredWeight(
  connection: Connection,
  applied: Applied,
  call: CallValue,
): Promise<Weight | undefined> {
  const { metadata } = applied;
  const unsigned = unsignedExtrinsic(encode(metadata.call, call, connection.format), metadata);
  return (await fromPaymentApi(connection, applied, unsigned)) ?? fromRefusal(connection, applied, unsigned);
}

const declaredWeights = new WeakMap<Metadata, Cache<string, Weight | undefined>>();

/** `call` is the extrinsic's own, or one inside it. `total` is from `totalCharge`, where the event has a weight. */
export async function chargeOf(
  connection: Connection,
  applied: Applied,
  call: CallValue,
  total: bigint | undefined,
): Promise<Charge | undefined> {
  const ask = (): Promise<Weight | undefined> => declaredWeight(connection, applied, call);
  const cache = declaredWeights.get(applied.metadata) ?? new Cache<string, Weight | undefined>(256);
  declaredWeights.set(applied.metadata, cache);
  // The same call at the same total was charged the same, whatever its arguments, so the runtime is seldom asked.
  const isKeyed = call === applied.call && total !== undefined;
  const canAsk = (await connection.blockAt(applied.parent)).runtime.metadata === applied.metadata;
  const declared = !canAsk ? undefined : await (isKeyed ? cache.get(`${call.call} ${total}`, ask) : ask());
  if (total === undefined || (declared && declared.time <= total))
    return declared && { ...declared, isExact: true, isRefunded: false };
  return { time: total, proofSize: declared?.proofSize ?? 0n, isExact: false, isRefunded: !!declared };
}
