/** What a runtime charges for storage, and which storage is free. */
import {
  bigintOf,
  decode,
  fieldsOf,
  palletNamed,
  type Format,
  type Metadata,
  type Pallet,
  type Value,
  type Fields,
} from '../../codec';
import { itemKey, ROCKS_DB_WEIGHT, treasuryKeys, WHITELISTED_KEYS, whitelistedIn } from '../../protocol';
import type { DatabaseUse } from '../../sandbox';

export interface Prices {
  /** In picoseconds, as all weights here. */
  readonly read: bigint;
  readonly write: bigint;
  /** The runtime's `DbWeight` is zero or absent. */
  readonly isRocksDb: boolean;
  /** What any extrinsic is charged, by its class in lower case. */
  baseOf(dispatchClass: string): bigint;
  readonly whitelist: ReadonlySet<string>;
  /** By their keys, the items that a pallet's source can whitelist: those that are no maps. */
  readonly values: ReadonlyMap<string, { readonly pallet: Pallet; readonly name: string }>;
}

/** Who a call is from: an account in hex, nobody, or an account that is not known here. */
export type Caller = `0x${string}` | 'none' | 'unknown';

export interface Bill {
  readonly reads: number;
  readonly writes: number;
  readonly cost: bigint;
}

const ACCOUNT = itemKey('System', 'Account');
const known = new WeakMap<Metadata, Prices>();

/** A weight was one number before it had a proof size. */
export function timeOf(weight: Value | undefined): bigint {
  return bigintOf(fieldsOf(weight).ref_time ?? weight);
}

function readPrices(metadata: Metadata, format: Format): Prices {
  const constant = (name: string): Fields => {
    const found = palletNamed(metadata, 'System')?.constants.find((each) => each.name === name);
    return fieldsOf(found && decode(found.shape, found.bytes, format));
  };
  const [db, classes] = [constant('DbWeight'), fieldsOf(constant('BlockWeights').per_class)];
  const own = { read: timeOf(db.read), write: timeOf(db.write) };
  const isRocksDb = !own.read && !own.write;
  const values = new Map(
    metadata.pallets.flatMap((pallet) =>
      pallet.storage
        .filter(({ keys }) => !keys.length)
        .map(({ prefix, name }) => [itemKey(prefix, name), { pallet, name }] as const),
    ),
  );
  const marked = [...values].filter(([, { pallet, name }]) => whitelistedIn(pallet).includes(name));
  return {
    ...(isRocksDb ? ROCKS_DB_WEIGHT : own),
    isRocksDb,
    baseOf: (name) => timeOf(fieldsOf(classes[name]).base_extrinsic),
    whitelist: new Set([
      ...WHITELISTED_KEYS,
      ...treasuryKeys(metadata, format),
      ...marked.map(([key]) => key),
    ]),
    values,
  };
}

export function pricesOf(metadata: Metadata, format: Format): Prices {
  const prices = known.get(metadata) ?? readPrices(metadata, format);
  known.set(metadata, prices);
  return prices;
}

/** Without the whitelist, the keys in `free`, and the caller's account. Of an unknown caller, that is the dearest. */
export function billOf(
  { entries }: DatabaseUse,
  prices: Prices,
  caller: () => Caller,
  free: readonly string[] = [],
): Bill {
  const costOf = ([reads, writes]: readonly [number, number]): bigint =>
    BigInt(reads) * prices.read + BigInt(writes) * prices.write;
  const counted = Object.entries(entries).filter(
    ([key]) => !prices.whitelist.has(key) && !free.includes(key),
  );
  const accounts = counted.filter(([key]) => key.startsWith(ACCOUNT));
  const who = accounts.length ? caller() : 'none';
  const own =
    who === 'unknown'
      ? accounts.reduce((dearest, each) => (costOf(each[1]) > costOf(dearest[1]) ? each : dearest))
      : who !== 'none' && accounts.find(([key]) => key.endsWith(who.slice(2)));
  let [reads, writes] = [0, 0];
  for (const entry of counted) {
    if (entry === own) continue;
    reads += entry[1][0];
    writes += entry[1][1];
  }
  return { reads, writes, cost: costOf([reads, writes]) };
}
