import { isDeepStrictEqual } from 'node:util';
import { InputError, toHex, within, type Hex, type Unchecked } from '../base';
import {
  decodeStorageKey,
  encode,
  entryKey,
  MissingField,
  storageKey,
  storageName,
  type Format,
  type Metadata,
  type StorageItem,
  type Value,
} from '../codec';
import { anyItemOfKey, findAnyStorage } from '../protocol';
import { decodeEntry } from './storage';

/** A write to one entry, by name and in the value form, or by raw key and in hex. */
export interface StorageWrite {
  /** `Pallet.Name`, a well-known key, or a raw key. */
  readonly storage: string;
  readonly keys: Value[];
  /** Absent where the entry is removed. */
  readonly value?: Value;
}

/** The removal of every entry under these keys, or under a raw prefix. */
export type StorageRemoval = Omit<StorageWrite, 'value'>;

/** Reads the field `remove` of a write. */
export function removalOf(remove: unknown): 'one' | 'all' | undefined {
  if (typeof remove === 'string' && remove.trim().toLowerCase() === 'all') return 'all';
  if (remove === undefined || typeof remove === 'boolean') return remove ? 'one' : undefined;
  throw new InputError('true is needed for one entry, or "all" for every entry under the keys.', ['remove']);
}

/** Like `entryKey`, with the way to remove more than one entry. */
export function removedKey(item: StorageItem, keys: unknown, format: Format): Hex {
  if (Array.isArray(keys) && keys.length < item.keys.length)
    throw new InputError(
      `${keys.length} are given, but an entry of ${storageName(item)} has ${item.keys.length}. To remove every entry under them, write "remove": "all".`,
      ['keys'],
    );
  return entryKey(item, keys, format);
}

/** Runs `work` on a whole value. Where that lacks a field, the error ends with `remedy`. */
export function whenFieldsMissing<T>(remedy: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError && error.cause instanceof MissingField)) throw error;
    throw new InputError(`${error.reason} ${remedy}`, error.path);
  }
}

export const MERGE_REMEDY = 'To keep the fields that are not given, add "merge": true.';

/** Checks a write, and gives its raw form. Without `value`, it removes the entry. */
export function encodeWrite(
  metadata: Metadata,
  format: Format,
  { storage, keys = [], value }: Unchecked<StorageWrite>,
): [Hex, Hex | null] {
  const item = findAnyStorage(metadata, storage);
  if (value === undefined) return [removedKey(item, keys, format), null];
  return [entryKey(item, keys, format), within('value', () => toHex(encode(item.value, value, format)))];
}

/** The raw prefix of what a removal takes. */
export function removalPrefix(metadata: Metadata, format: Format, { storage, keys }: StorageRemoval): Hex {
  return storageKey(findAnyStorage(metadata, storage), keys, format);
}

/**
 * A raw write by name, if that gives the same bytes back, and else as it is. `knownKeys` are the keys that the
 * raw key was made from, which a hash may hide.
 */
export function decodeWrite(
  metadata: Metadata,
  format: Format,
  [key, raw]: [Hex, Hex | null],
  knownKeys?: Value[],
): StorageWrite {
  const item = anyItemOfKey(metadata, key);
  const entry = item && decodeEntry(item, key, raw, format);
  if (item && entry) {
    const write = {
      storage: storageName(item),
      keys: knownKeys ?? entry.keys,
      ...(raw !== null && { value: entry.value }),
    };
    try {
      if (isDeepStrictEqual(encodeWrite(metadata, format, write), [key, raw])) return write;
    } catch {
      // These bytes are not what the metadata describes.
    }
  }
  return { storage: key, keys: [], ...(raw !== null && { value: raw }) };
}

/** The same for the prefix of a removal. */
export function decodeRemoval(
  metadata: Metadata,
  format: Format,
  prefix: Hex,
  knownKeys?: Value[],
): StorageRemoval {
  const item = anyItemOfKey(metadata, prefix);
  try {
    const removal = item && {
      storage: storageName(item),
      keys: knownKeys ?? decodeStorageKey(item, prefix, format),
    };
    if (removal && removalPrefix(metadata, format, removal) === prefix) return removal;
  } catch {
    // The prefix ends inside a key.
  }
  return { storage: prefix, keys: [] };
}
