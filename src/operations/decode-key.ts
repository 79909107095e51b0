import { fromHex, InputError, pastedHex, quote, type Hex } from '../base';
import { decodeEntry, readRaw } from '../chain';
import {
  decodeStorageKey,
  palletPrefix,
  storageName,
  type Format,
  type Metadata,
  type StorageItem,
  type Value,
} from '../codec';
import { readableText } from '../display';
import { anyItemOfKey } from '../protocol';
import type { Operation } from './operation';

export interface DecodedKey {
  storage: string;
  keys: Value[];
  /** There where the key is a whole entry's, and that entry is stored. */
  value?: Value;
}

function whyUnknown(key: Hex | undefined, { pallets }: Metadata): string {
  const text = key && readableText(key);
  if (text) return `It is the text ${quote(text)}. Give it to "query" as a raw key, for its bytes.`;
  const owner = pallets.find((pallet) => key?.startsWith(palletPrefix(pallet)));
  if (!key || !owner) return "A key is hex, and starts with the 32 bytes of a pallet's and an item's names.";
  return fromHex(key).length < 32
    ? `It starts with the name of ${owner.name}, and lacks the 16 bytes of an item's name.`
    : `It belongs to ${owner.name}, which has no item with this name. An older runtime may have had one.`;
}

export function parseRawKey(
  text: unknown,
  metadata: Metadata,
  format: Format,
): { item: StorageItem; key: Hex; keys: Value[] } {
  const key = typeof text === 'string' ? pastedHex(text) : undefined;
  const item = key && anyItemOfKey(metadata, key);
  if (!item) throw new InputError(`This is no key of this runtime's storage. ${whyUnknown(key, metadata)}`);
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
