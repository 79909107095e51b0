/** What differs between two states, and lists of entries for a report. */
import type { Hex } from '../../base';
import { decodeStorageKey, storageName, type Format, type Metadata } from '../../codec';
import { anyItemOfKey, CHILD_PREFIX } from '../../protocol';
import type { ListedEntries } from '../checks-contract';
import { differsUnder, newEntries, removedKeys } from '../state/difference';
import { trieOf, type State } from '../state/state';
import type { Trie } from '../state/trie';

/** Of each storage item. The rest are counted. */
const LISTED_KEYS = 100;
/** The digits of a pallet's and an item's prefix. */
const PREFIX_DIGITS = 64;

function* differingIn(before: Trie, after: Trie): Generator<string> {
  for (const [key] of newEntries(before, after)) yield key;
  yield* removedKeys(before, after);
}

/** A child trie that differs is given by the key of its root. */
export function* differingKeys(before: State, after: State): Generator<string> {
  for (const key of differingIn(before.top, after.top)) if (!key.startsWith(CHILD_PREFIX)) yield key;
  for (const space of new Set([...before.children.keys(), ...after.children.keys()]))
    if (differsUnder(trieOf(before, space), trieOf(after, space), '')) yield CHILD_PREFIX + space;
}

export function itemNameOf(metadata: Metadata, key: string): string {
  const item = anyItemOfKey(metadata, `0x${key}`);
  return item ? storageName(item) : `0x${key.slice(0, PREFIX_DIGITS)}`;
}

/** Gathers entries by their storage item. */
export class EntryLists {
  private readonly lists = new Map<string, ListedEntries>();

  constructor(
    private readonly metadata: Metadata,
    private readonly format: Format,
  ) {}

  get all(): ListedEntries[] {
    return [...this.lists.values()];
  }

  /** Gives the name of its item. */
  add(key: string): string {
    const storage = itemNameOf(this.metadata, key);
    const list = this.lists.get(storage) ?? { storage, count: 0, keys: [] };
    this.lists.set(storage, list);
    if (++list.count <= LISTED_KEYS) list.keys.push(this.keysOf(`0x${key}`));
    return storage;
  }

  private keysOf(key: Hex): ListedEntries['keys'][number] {
    const item = anyItemOfKey(this.metadata, key);
    try {
      return item ? decodeStorageKey(item, key, this.format) : key;
    } catch {
      return key;
    }
  }
}
