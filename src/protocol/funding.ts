/** Gives an account funds by writing its entries, as a genesis does. Their layouts come from the metadata. */
import { named, type Hex } from '../base';
import {
  bigintOf,
  decode,
  encode,
  entryKey,
  fieldsOf,
  neutral,
  storageNamed,
  type Fields,
  type Format,
  type Metadata,
  type Pallet,
  type Shape,
  type StorageItem,
  type Value,
} from '../codec';

export interface FundingWrite {
  readonly key: Hex;
  /** The entry's new bytes, from those that are stored. */
  readonly change: (stored: Uint8Array | undefined, amount: bigint) => Uint8Array;
}

/** Where a runtime keeps its native balances. */
export interface BalanceStore {
  /** Its first key is the account. */
  readonly item: StorageItem;
  /** The type of a balance. */
  readonly shape: Shape;
  /** The one with the total issuance. */
  readonly pallet?: Pallet;
  /** In a pallet of several currencies, the native one: the last key of a balance, and the only one of the issuance. */
  readonly currency: readonly Value[];
}

function fieldShape(shape: Shape | undefined, name: string): Shape | undefined {
  return shape?.kind === 'struct' ? shape.fields.find((field) => field.name === name)?.shape : undefined;
}

function issuanceIn(pallet: Pallet | undefined, keyCount: number): StorageItem | undefined {
  return pallet?.storage.find(({ name, keys }) => name === 'TotalIssuance' && keys.length === keyCount);
}

/** A pallet like ORML's tokens. Which currency is the native one, only a constant can tell. */
function currenciesStore({ pallets }: Metadata, format: Format): BalanceStore | undefined {
  for (const pallet of pallets) {
    const item = pallet.storage.find(({ name, keys }) => name === 'Accounts' && keys.length === 2);
    const [shape, currencyShape] = [fieldShape(item?.value, 'free'), item?.keys[1]?.shape];
    if (!item || !shape || !issuanceIn(pallet, 1)) continue;
    const native = pallets
      .flatMap(({ constants }) => constants)
      .find((constant) => constant.name.includes('Native') && constant.shape === currencyShape);
    if (native) return { item, shape, pallet, currency: [decode(native.shape, native.bytes, format)] };
  }
  return undefined;
}

/** Undefined where the runtime has no balances that can be found. */
export function balanceStore(metadata: Metadata, format: Format): BalanceStore | undefined {
  // Of several instances of the balances pallet, the native one.
  const instances = metadata.pallets.filter((pallet) => issuanceIn(pallet, 0));
  const pallet = named(instances, 'Balances') ?? instances[0];
  // Such a runtime may still have room for a balance in `System.Account`, which nothing reads.
  const currencies = pallet ? undefined : currenciesStore(metadata, format);
  if (currencies) return currencies;
  const system = storageNamed(metadata, 'System', 'Account');
  const inSystem = fieldShape(fieldShape(system?.value, 'data'), 'free');
  const item = inSystem ? system : pallet?.storage.find(({ name }) => name === 'Account');
  const shape = inSystem ?? fieldShape(item?.value, 'free');
  return item && shape && { item, shape, pallet, currency: [] };
}

/** The `free` and `reserved` in an entry of a store's item. */
export function balanceIn(entry: Value | undefined): Fields {
  return fieldsOf(fieldsOf(entry).data ?? entry);
}

/** On a runtime without balances, they only make the account exist. `others` are currencies to give as much of. */
export function fundingWrites(
  metadata: Metadata,
  account: Hex,
  format: Format,
  others: readonly Value[] = [],
): FundingWrite[] {
  const write = (
    item: StorageItem | undefined,
    keys: readonly Value[],
    change: (value: Value | undefined, amount: bigint) => Value,
  ): FundingWrite[] => {
    if (!item) return [];
    const read = (bytes: Uint8Array | undefined): Value | undefined =>
      bytes ? decode(item.value, bytes, format) : neutral(item.value);
    return [
      {
        key: entryKey(item, keys, format),
        change: (stored, amount) => encode(item.value, change(read(stored ?? item.fallback), amount), format),
      },
    ];
  };
  const added = (value: Value | undefined, amount: bigint): string => String(bigintOf(value) + amount);
  const credited = (data: Value | undefined, amount: bigint): Fields => ({
    ...fieldsOf(data),
    free: added(fieldsOf(data).free, amount),
  });
  const system = storageNamed(metadata, 'System', 'Account');
  const { item, pallet, currency = [] } = balanceStore(metadata, format) ?? {};
  return [
    ...write(system, [account], (value, amount) => {
      const info = fieldsOf(value);
      return {
        ...info,
        ...(info.providers === 0 && { providers: 1 }),
        ...(item === system && { data: credited(info.data, amount) }),
      };
    }),
    ...[currency, ...others.map((other) => [other])].flatMap((keys) => [
      ...write(item === system ? undefined : item, [account, ...keys], credited),
      ...write(issuanceIn(pallet, keys.length), keys, added),
    ]),
  ];
}
