import { InputError, isHex, type Hex } from '../base';
import { decodeEntry, readRaw } from '../chain';
import {
  decodeStorageKey,
  itemOfKey,
  storageName,
  type Format,
  type Metadata,
  type StorageItem,
  type Value,
} from '../codec';
import type { Operation } from './operation';

export interface DecodedKey {
  storage: string;
  keys: Value[];
  /** There where the key is a whole entry's, and that entry is stored. */
  value?: Value;
}

export function parseRawKey(
  text: unknown,
  metadata: Metadata,
  format: Format,
): { item: StorageItem; key: Hex; keys: Value[] } {
  const key = typeof text === 'string' ? text.trim().toLowerCase() : '';
  const item = isHex(key) && itemOfKey(metadata, key);
  if (!item)
    throw new InputError(
      "This is no key of this runtime's storage. A key is hex, and starts with the 32 bytes of a pallet's and an item's names.",
    );
  return { item, key, keys: decodeStorageKey(item, key, format) };
}

export const decodeKeyOperation: Operation<{ key: string; at?: number | string }, DecodedKey> = {
  fields: ['key', 'at'],
  run: ({ chain }, argument) =>
    chain.use(async (connection) => {
      const block = await connection.blockAt(argument.at);
      const { item, key, keys } = parseRawKey(argument.key, block.runtime.metadata, connection.format);
      const [raw = null] = keys.length === item.keys.length ? await readRaw(connection, block, [key]) : [];
      return {
        storage: storageName(item),
        keys,
        ...(raw && { value: decodeEntry(item, key, raw, connection.format).value }),
      };
    }),
};
