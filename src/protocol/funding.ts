/** Gives an account funds by writing its entries, as a genesis does. Their layouts come from the metadata. */
import type { Hex } from '../base';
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
  readonly item: StorageItem;
  /** The type of a balance. */
  readonly shape: Shape;
}

function fieldShape(shape: Shape | undefined, name: string): Shape | undefined {
  return shape?.kind === 'struct' ? shape.fields.find((field) => field.name === name)?.shape : undefined;
}

/** Of several instances of the balances pallet, the native one. */
export function balancesPallet({ pallets }: Metadata): Metadata['pallets'][number] | undefined {
  const all = pallets.filter(({ storage }) =>
    storage.some(({ name, keys }) => name === 'TotalIssuance' && !keys.length),
  );
  return all.find(({ name }) => name === 'Balances') ?? all[0];
}

/** Undefined where the runtime has no balances. */
export function balanceStore(metadata: Metadata): BalanceStore | undefined {
  const system = storageNamed(metadata, 'System', 'Account');
  const inSystem = fieldShape(fieldShape(system?.value, 'data'), 'free');
  if (system && inSystem) return { item: system, shape: inSystem };
  const own = balancesPallet(metadata)?.storage.find(({ name }) => name === 'Account');
  const shape = fieldShape(own?.value, 'free');
  return own && shape && { item: own, shape };
}

/** On a runtime without balances, they only make the account exist. */
export function fundingWrites(metadata: Metadata, account: Hex, format: Format): FundingWrite[] {
  const write = (
    item: StorageItem | undefined,
    change: (value: Value | undefined, amount: bigint) => Value,
  ): FundingWrite[] => {
    if (!item) return [];
    const read = (bytes: Uint8Array | undefined): Value | undefined =>
      bytes ? decode(item.value, bytes, format) : neutral(item.value);
    return [
      {
        key: entryKey(item, item.keys.length ? [account] : [], format),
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
  const store = balanceStore(metadata)?.item;
  const issuance = store && balancesPallet(metadata)?.storage.find(({ name }) => name === 'TotalIssuance');
  return [
    ...write(system, (value, amount) => {
      const info = fieldsOf(value);
      return {
        ...info,
        ...(info.providers === 0 && { providers: 1 }),
        ...(store === system && { data: credited(info.data, amount) }),
      };
    }),
    ...write(store === system ? undefined : store, credited),
    ...write(issuance, added),
  ];
}
