import { isDeepStrictEqual } from 'node:util';
import { InputError, isHex, toHex, within, type Hex, type Unchecked } from '../base';
import {
  encode,
  entryKey,
  findStorage,
  itemOfKey,
  normalize,
  storageName,
  type Format,
  type Metadata,
  type Value,
} from '../codec';
import { decodeEntry } from './storage';

/** A write to one entry, by name and in the value form, or by raw key and in hex. */
export interface StorageWrite {
  /** `Pallet.Name`, or a raw key. */
  readonly storage: string;
  readonly keys: Value[];
  /** Absent where the entry is removed. */
  readonly value?: Value;
}

export function isRawKey(storage: unknown): storage is string {
  return typeof storage === 'string' && /^\s*0x/i.test(storage);
}

export function rawKey(storage: string, keys: unknown): Hex {
  const key = storage.trim().toLowerCase();
  if (!isHex(key) || key === '0x')
    throw new InputError('a raw key is 0x, and then two digits for each byte.', ['storage']);
  if (!Array.isArray(keys) || keys.length)
    throw new InputError('a raw key holds its keys already. Leave these out.', ['keys']);
  return key;
}

/** What a raw key holds has no length before it. */
export function rawValue(value: unknown, format: Format): Hex {
  return normalize({ kind: 'bytes', path: [] }, value, format) as Hex;
}

/** Checks a write, and gives its raw form. Without `value`, it removes the entry. */
export function encodeWrite(
  metadata: Metadata,
  format: Format,
  { storage, keys = [], value }: Unchecked<StorageWrite>,
): [Hex, Hex | null] {
  const encoded = (work: () => Hex): Hex | null => (value === undefined ? null : within('value', work));
  if (isRawKey(storage)) return [rawKey(storage, keys), encoded(() => rawValue(value, format))];
  const item = findStorage(metadata, storage);
  return [entryKey(item, keys, format), encoded(() => toHex(encode(item.value, value, format)))];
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
  const item = itemOfKey(metadata, key);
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
