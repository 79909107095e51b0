import { concat, fromHex, InputError, isHex, isObject, toHex, utf8, within, type Hex } from '../base';
import { decodeFrom } from './decode';
import { encode, normalize } from './encode';
import { HASHERS } from './hashers';
import { storageName } from './members';
import type { Hasher, Metadata, Pallet, StorageItem } from './model';
import { Reader } from './reader';
import type { Format, Value } from './value';

const PREFIX_BYTES = 32;
const hashedNames = new Map<string, string>();

function hashName(name: string): string {
  let hash = hashedNames.get(name);
  if (!hash) hashedNames.set(name, (hash = toHex(HASHERS.Twox128.apply(utf8(name))).slice(2)));
  return hash;
}

export function storagePrefix({ prefix, name, key }: Pick<StorageItem, 'prefix' | 'name' | 'key'>): Hex {
  return key ?? `0x${hashName(prefix)}${hashName(name)}`;
}

/** What the keys of all of a pallet's storage start with. */
export function palletPrefix({ name, storage }: Pallet): Hex {
  return `0x${hashName(storage[0]?.prefix ?? name)}`;
}

function givenHash(hasher: Hasher, hash: unknown): Uint8Array {
  const { length, readable } = HASHERS[hasher];
  if (readable) throw new InputError(`${hasher} keeps the key readable, so give the key itself.`);
  if (isHex(hash) && fromHex(hash).length === length) return fromHex(hash);
  throw new InputError(`a ${hasher} hash is ${length} bytes of hex.`, ['$hash']);
}

/** The raw key of an entry or, with fewer keys than hashers, the prefix of all that start so. */
export function storageKey(item: StorageItem, keys: unknown, format: Format): Hex {
  const parts = within('keys', () => {
    const count = item.keys.length;
    if (!Array.isArray(keys)) throw new InputError('a list is needed, with one element for each hasher.');
    if (keys.length && item.key === item.name)
      throw new InputError('a raw key holds its keys already. Leave these out.');
    if (keys.length > count) {
      const hint =
        count === 1 && item.keys[0]?.shape.kind === 'tuple' ? ' A tuple is one key: write [[a, b]].' : '';
      throw new InputError(
        `${keys.length} are given, but ${storageName(item)} has ${count || 'none'}.${hint}`,
      );
    }
    return item.keys.slice(0, keys.length).map(({ hasher, shape }, at) =>
      within(at, () => {
        const key: unknown = keys[at];
        if (isObject(key) && '$hash' in key) return givenHash(hasher, key.$hash);
        return HASHERS[hasher].apply(encode(shape, key, format));
      }),
    );
  });
  return `${storagePrefix(item)}${toHex(concat(...parts)).slice(2)}`;
}

/** Like `storageKey`, where only one whole entry will do. */
export function entryKey(item: StorageItem, keys: unknown, format: Format): Hex {
  const key = storageKey(item, keys, format);
  const given = (keys as unknown[]).length;
  if (given < item.keys.length) {
    throw new InputError(
      `${given} are given, but an entry of ${storageName(item)} has ${item.keys.length}.`,
      ['keys'],
    );
  }
  return key;
}

/** Keys that `storageKey` has accepted, in their printed form. A raw key could not give those behind a hash. */
export function normalKeys(item: StorageItem, keys: readonly unknown[], format: Format): Value[] {
  return item.keys.slice(0, keys.length).map(({ shape }, at) => {
    const key = keys[at];
    return isObject(key) && '$hash' in key ? (key as Value) : normalize(shape, key, format);
  });
}

/** The keys in a raw key, or in a prefix that ends between two of them. */
export function decodeStorageKey(item: StorageItem, key: Hex, format: Format): Value[] {
  const reader = new Reader(fromHex(key).subarray(item.key ? item.key.length / 2 - 1 : PREFIX_BYTES));
  const keys: Value[] = [];
  for (const { hasher, shape } of item.keys) {
    const { length, readable } = HASHERS[hasher];
    if (!reader.remaining && (length || shape.kind !== 'unit')) break;
    const hash = reader.hex(length);
    keys.push(readable ? decodeFrom(shape, reader, format) : { $hash: hash });
  }
  reader.finish();
  return keys;
}

const itemsByPrefix = new WeakMap<Metadata, Map<string, StorageItem>>();

export function itemOfKey(metadata: Metadata, key: Hex): StorageItem | undefined {
  let items = itemsByPrefix.get(metadata);
  if (!items) {
    items = new Map(
      metadata.pallets.flatMap(({ storage }) => storage.map((item) => [storagePrefix(item), item])),
    );
    itemsByPrefix.set(metadata, items);
  }
  return items.get(key.slice(0, 2 + PREFIX_BYTES * 2).toLowerCase());
}
