/** Finds the stored entries that an upgrade has left undecodable. It needs only the two runtimes' metadata. */
import { messageOf } from '../../base';
import {
  decode,
  decodeStorageKey,
  holding,
  itemOfKey,
  storageKey,
  storagePrefix,
  type Format,
  type Metadata,
  type StorageItem,
} from '../../codec';
import { TRY_RUNTIME_LOGS } from '../../protocol';
import type { UpgradeChecks } from '../checks-contract';
import type { LogLine } from '../contract';
import { hasAnyUnder, newEntries } from '../state/difference';
import type { State } from '../state/state';
import { entries, get } from '../state/trie';
import { keyLayoutOf, layoutOf } from './builds';
import { EntryLists } from './differences';

export interface Side {
  readonly metadata: Metadata;
  readonly state: State;
}

/** Without `metadata`, nothing is known of its types. */
export type OldSide = Pick<Side, 'state'> & Partial<Side>;

/** A layout does not tell what is inside a call. */
const holdsCall = holding(({ kind }) => kind === 'call');

/** Without `key`, of the value alone. */
function problemOf(
  item: StorageItem,
  key: string | undefined,
  value: Uint8Array,
  format: Format,
): string | undefined {
  let part = 'key';
  try {
    const keys = key ? decodeStorageKey(item, `0x${key}`, format) : undefined;
    if (keys && keys.length < item.keys.length) return 'The key is too short.';
    if (keys && storageKey(item, keys, format) !== `0x${key}`)
      return 'The key is not hashed as the new code hashes it, so the entry cannot be found.';
    part = 'value';
    decode(item.value, value, format);
    return undefined;
  } catch (error) {
    return `The ${part} does not fit the new type: ${messageOf(error).replace(/\.$/, '')}.`;
  }
}

/** Those of an item whose type has changed, and those that were written. The rest decode as they did. */
function* suspects(before: OldSide, after: Side): Generator<[string, Uint8Array]> {
  const changed = new Set<StorageItem | undefined>();
  for (const item of after.metadata.pallets.flatMap(({ storage }) => storage)) {
    const prefix = storagePrefix(item);
    if (!hasAnyUnder(after.state.top, prefix.slice(2))) continue;
    const old = before.metadata && itemOfKey(before.metadata, prefix);
    if (old && layoutOf(old) === layoutOf(item) && !holdsCall(item.value)) continue;
    changed.add(item);
    yield* entries(after.state.top, prefix.slice(2));
  }
  for (const entry of newEntries(before.state.top, after.state.top))
    if (!changed.has(itemOfKey(after.metadata, `0x${entry[0]}`))) yield entry;
}

/** `logs` are those of the runtime's own decoding, which also knows the bounds that metadata lacks. */
export function undecodable(
  before: OldSide,
  after: Side,
  logs: readonly LogLine[],
  format: Format,
): NonNullable<UpgradeChecks['undecodable']> {
  const lists = new EntryLists(after.metadata, format);
  const problems = new Map<string, string>();
  const found = new Set<string>();
  const oldItemOf = (key: string): StorageItem | undefined =>
    before.metadata && itemOfKey(before.metadata, `0x${key}`);
  const keysAlike = new Map<StorageItem, boolean>();
  /** Most keys are accounts, whose decoding would take most of the time. One that is as it was needs none. */
  const keyToDecode = (key: string): string | undefined => {
    const [old, item] = [oldItemOf(key), itemOfKey(after.metadata, `0x${key}`)];
    if (!old || !item || !get(before.state.top, key)) return key;
    if (!keysAlike.has(item)) keysAlike.set(item, keyLayoutOf(old) === keyLayoutOf(item));
    return keysAlike.get(item) ? undefined : key;
  };
  const wasUndecodable = (key: string): boolean => {
    const [item, value] = [oldItemOf(key), get(before.state.top, key)];
    return !!item && !!value && !!problemOf(item, keyToDecode(key), value, format);
  };
  const note = (key: string, problem: string): void => {
    if (found.has(key) || wasUndecodable(key)) return;
    if (logs.length) found.add(key);
    const storage = lists.add(key);
    if (!problems.has(storage)) problems.set(storage, problem);
  };
  for (const [key, value] of suspects(before, after)) {
    const item = itemOfKey(after.metadata, `0x${key}`);
    const problem = item && problemOf(item, keyToDecode(key), value, format);
    if (problem) note(key, problem);
  }
  for (const { message } of logs) {
    const key = TRY_RUNTIME_LOGS.undecodable.exec(message)?.groups?.key;
    if (key)
      note(key.slice(2), 'The runtime cannot decode the value, which may be longer than the new bound.');
  }
  return lists.all.map((list) => ({ ...list, problem: problems.get(list.storage) ?? '' }));
}
