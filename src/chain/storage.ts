/** Reads storage, always at one block. */
import { fromHex, InputError, isHex, messageOf, PalletscopeError, type Hex, type Unchecked } from '../base';
import {
  decode,
  decodeStorageKey,
  entryKey,
  storageKey,
  storageName,
  storageNamed,
  UnknownTypeError,
  unknownTypeOf,
  type Format,
  type StorageItem,
  type Value,
} from '../codec';
import { findAnyStorage } from '../protocol';
import type { Block, Connection } from './connection';
import { NodeError } from './rpc';

export interface Entry {
  readonly item: StorageItem;
  readonly key: Hex;
  readonly keys: Value[];
  /** Null where nothing is stored. */
  readonly raw: Hex | null;
  /** The default, or null, where nothing is stored. The bytes where they do not decode. */
  readonly value: Value;
  /** Why the key or the value does not decode. */
  readonly problem?: string;
  /** Set where that is because of a type that nothing defines. */
  readonly unknownType?: string;
}

export interface Page {
  readonly entries: Entry[];
  /** The key to continue after, where there are more. */
  readonly next?: Hex;
}

/** A node gives at most 1,000 keys at once, and one more than a page is asked for. */
export const KEYS_AT_ONCE = 1000;
const DEFAULT_PAGE = 100;
const LARGEST_PAGE = 100_000;
const RESPONSE_TOO_BIG = -32008;

function isTooBig(error: unknown): boolean {
  return error instanceof NodeError && (error.rpcCode === RESPONSE_TOO_BIG || /too big/i.test(error.message));
}

/** Halves a request until its answers fit the node's limit on a response. */
export async function readRaw(
  connection: Connection,
  block: Pick<Block, 'hash' | 'number'>,
  keys: readonly Hex[],
): Promise<(Hex | null)[]> {
  const ask = <T>(method: string, subject: unknown): Promise<T> =>
    connection.atState(block.number, connection.rpc.request<T>(method, [subject, block.hash]));
  if (!keys.length) return [];
  try {
    if (keys.length === 1) return [(await ask<Hex | null>('state_getStorage', keys[0])) ?? null];
    const [set] = await ask<{ changes: [Hex, Hex | null][] }[]>('state_queryStorageAt', keys);
    const values = new Map(set?.changes);
    return keys.map((key) => values.get(key) ?? null);
  } catch (error) {
    if (!isTooBig(error)) throw error;
    if (keys.length === 1)
      throw new PalletscopeError(
        'node-error',
        "The value is larger than the node's limit on a response. Raise its --rpc-max-response-size.",
        { cause: error },
      );
    const half = Math.ceil(keys.length / 2);
    return (
      await Promise.all(
        [keys.slice(0, half), keys.slice(half)].map((part) => readRaw(connection, block, part)),
      )
    ).flat();
  }
}

export function decodeEntry(item: StorageItem, key: Hex, raw: Hex | null, format: Format): Entry {
  let keys: Value[] = [{ $hash: key }];
  try {
    keys = decodeStorageKey(item, key, format);
    const bytes = raw === null ? item.fallback : fromHex(raw);
    return { item, key, keys, raw, value: bytes ? decode(item.value, bytes, format) : null };
  } catch (error) {
    return { item, key, keys, raw, value: raw, problem: messageOf(error), unknownType: unknownTypeOf(error) };
  }
}

export async function readEntries(
  connection: Connection,
  block: Block,
  item: StorageItem,
  keyLists: readonly unknown[],
): Promise<Entry[]> {
  const keys = keyLists.map((list) => entryKey(item, list, connection.format));
  const values = await readRaw(connection, block, keys);
  return keys.map((key, at) => decodeEntry(item, key, values[at] ?? null, connection.format));
}

export async function readEntry(
  connection: Connection,
  block: Block,
  item: StorageItem,
  keys: unknown = [],
): Promise<Entry> {
  return (await readEntries(connection, block, item, [keys]))[0] as Entry;
}

/** The value of an item that the runtime may lack, or hold in a form that does not decode. */
export async function readOptional(
  connection: Connection,
  block: Block,
  pallet: string,
  name: string,
  keys: Value[] = [],
): Promise<Value | undefined> {
  const item = storageNamed(block.runtime.metadata, pallet, name);
  const entry = item && (await readEntry(connection, block, item, keys));
  return entry?.problem ? undefined : entry?.value;
}

export async function readPage(
  connection: Connection,
  block: Block,
  item: StorageItem,
  { keys = [], limit = DEFAULT_PAGE, after }: { keys?: unknown; limit?: number; after?: Hex } = {},
): Promise<Page> {
  const prefix = storageKey(item, keys, connection.format);
  const entries: Entry[] = [];
  for (let start = after; ;) {
    const count = Math.min(KEYS_AT_ONCE, limit - entries.length + 1);
    const request = connection.rpc.request<Hex[]>('state_getKeysPaged', [
      prefix,
      count,
      start ?? null,
      block.hash,
    ]);
    const found = await connection.atState(block.number, request);
    const wanted = found.slice(0, limit - entries.length);
    const values = await readRaw(connection, block, wanted);
    entries.push(...wanted.map((key, at) => decodeEntry(item, key, values[at] ?? null, connection.format)));
    start = entries.at(-1)?.key;
    if (found.length > wanted.length) return { entries, next: start };
    if (found.length < count) return { entries };
  }
}

export interface Query {
  /** `Pallet.Name`. */
  storage: string;
  /** One for each hasher. With fewer, the result is a page of entries. */
  keys?: unknown[];
  /** A block's number or hash. */
  at?: number | string;
  limit?: number;
  /** The `next` of the page before. */
  after?: string;
}

/** Either one entry, with `value` and `stored`, or a page, with `entries`. */
export interface QueryResult {
  value?: Value;
  stored?: boolean;
  /** `error` is there for an entry that does not decode, whose `value` is then its bytes. */
  entries?: { keys: Value[]; value: Value; error?: string }[];
  /** There where more entries follow. */
  next?: Hex;
}

export async function query(
  connection: Connection,
  { storage, keys = [], at, limit = DEFAULT_PAGE, after }: Unchecked<Query>,
): Promise<QueryResult> {
  if (typeof limit !== 'number' || !Number.isInteger(limit) || limit < 1 || limit > LARGEST_PAGE) {
    throw new InputError(`a whole number from 1 to ${LARGEST_PAGE} is needed.`, ['limit']);
  }
  const start = after ?? undefined;
  if (start !== undefined && !isHex(start))
    throw new InputError('give the "next" of the page before.', ['after']);
  const block = await connection.blockAt(at);
  const item = findAnyStorage(block.runtime.metadata, storage);
  if (!Array.isArray(keys) || keys.length >= item.keys.length) {
    const { value, raw, problem, unknownType } = await readEntry(connection, block, item, keys);
    if (problem)
      throw new PalletscopeError(
        'undecodable',
        `${storageName(item)} does not decode: ${problem.replace(/\.$/, '')}. ${raw === null ? 'Nothing is stored, and that is its default.' : `Its bytes are ${raw.slice(0, 200)}.`}`,
        { cause: unknownType && new UnknownTypeError(unknownType) },
      );
    return { value, stored: raw !== null };
  }
  const { entries, next } = await readPage(connection, block, item, { keys, limit, after: start });
  return {
    entries: entries.map(({ keys: own, value, problem }) => ({
      keys: own,
      value,
      ...(problem && { error: problem }),
    })),
    ...(next && { next }),
  };
}
