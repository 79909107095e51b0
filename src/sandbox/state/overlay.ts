import { PalletscopeError } from '../../base';
import { Reader, scale } from '../../codec';
import { CHILD_PREFIX, textKey } from '../../protocol';
import { rebuiltOn, writtenKeys } from './difference';
import { Draft, withWrites, type Writes } from './draft';
import { trieOf, withEntry, withRoots, type ChildKey, type State } from './state';
import * as trie from './trie';
import { trieRoot } from './trie-root';

/** State that lives on another node, and is fetched as it is needed. */
export interface Remote {
  get(space: ChildKey, key: string): Uint8Array | undefined;
  keys(space: ChildKey, prefix: string, after?: string): Iterable<string>;
}

/** Sees each access. `nested` is true inside a storage transaction, which FRAME opens around a call. */
export type Observer = (access: 'read' | 'write', space: ChildKey, key: string, nested: boolean) => void;

/** Is told what a node would ask of its database, and of the storage transactions. */
export interface Meter {
  /** Unless the key has been written. */
  read(space: ChildKey, key: string): void;
  /** Even if it has been. */
  seek(space: ChildKey, key: string): void;
  write(space: ChildKey, key: string): void;
  begin(): void;
  end(isKept: boolean): void;
}

/** Over a remote state, a removed entry must hide the remote one. */
const REMOVED = new Uint8Array();
const RESERVED = textKey(':child_storage:');
/** Each draft has its own copy of the writes, so they must stay few. */
const DRAFT_WRITES = 32;
/** A node counts a list's items in 32 bits. */
const LIST_LIMIT = 2 ** 32;

/** Storage as a runtime sees it while a block is built. */
export class Overlay {
  observer?: Observer;
  meter?: Meter;
  /** Told of each storage transaction that is inside no other, with the states at its start and at its end. */
  onTransaction?: (before: State, after: State) => void;
  /** How many storage transactions were rolled back. */
  rollbacks = 0;
  private current: State;
  private readonly transactions: State[] = [];
  /** Writes to the top trie that are not yet in `current`. A block writes the same few keys many times. */
  private writes = new Map<string, Uint8Array | null>();
  /** Appends not yet joined to their lists. Joining each at once would make a block's events quadratic. */
  private readonly appended = new Map<string, Uint8Array[]>();

  constructor(
    public base: State,
    readonly remote?: Remote,
  ) {
    this.current = base;
  }

  get state(): State {
    this.joinAll();
    if (this.writes.size > DRAFT_WRITES) this.flush();
    return this.writes.size ? new Draft(this.current, new Map(this.writes)) : this.current;
  }

  /** How many storage transactions are open. */
  get depth(): number {
    return this.transactions.length;
  }

  /** One to try things on, in the same block, from this or an earlier state of it. */
  copy(state = this.state): Overlay {
    const copy = new Overlay(this.base, this.remote);
    copy.goBack(state);
    return copy;
  }

  /** Goes back to an earlier `state`, as after a trap in the middle of anything. */
  reset(state: State): void {
    this.goBack(state);
    this.transactions.length = 0;
  }

  /** Reads any state of this overlay, unobserved. */
  valueIn(state: State, space: ChildKey, key: string): Uint8Array | undefined {
    if (space === undefined && state instanceof Draft) return this.topValue(state.base, state.writes, key);
    const value = trie.get(trieOf(state, space), key);
    return value === REMOVED ? undefined : (value ?? this.remote?.get(space, key));
  }

  get(space: ChildKey, key: string): Uint8Array | undefined {
    this.observe('read', space, key);
    if (space !== undefined) return this.valueIn(this.current, space, key);
    if (this.appended.has(key)) this.join(key);
    return this.topValue(this.current, this.writes, key);
  }

  has(space: ChildKey, key: string): boolean {
    return this.get(space, key) !== undefined;
  }

  set(space: ChildKey, key: string, value: Uint8Array | undefined): void {
    // A node ignores writes to the keys that hold child tries' roots.
    if (space === undefined && key.startsWith(RESERVED)) return;
    this.observe('write', space, key);
    const kept = value ?? (this.remote && REMOVED);
    if (space === undefined) {
      this.appended.delete(key);
      this.writes.set(key, kept ?? null);
    } else {
      this.current = withEntry(this.current, space, key, kept);
    }
  }

  append(key: string, item: Uint8Array): void {
    this.meter?.read(undefined, key);
    this.observe('write', undefined, key);
    const items = this.appended.get(key);
    if (items) items.push(item);
    else this.appended.set(key, [item]);
  }

  nextKey(space: ChildKey, key: string): string | undefined {
    this.meter?.seek(space, key);
    const local = trieOf(this.flush(), space);
    const firstKept = (keys: Iterable<string>): string | undefined => {
      for (const next of keys) if (!this.remote || trie.get(local, next) !== REMOVED) return next;
      return undefined;
    };
    const [near, far] = [
      firstKept(trie.keys(local, '', key)),
      firstKept(this.remote?.keys(space, '', key) ?? []),
    ];
    return near === undefined || (far !== undefined && far < near) ? far : near;
  }

  /** As on a node, what this block wrote goes without counting, and `limit` is of the entries before it. */
  clearPrefix(space: ChildKey, prefix: string, limit = Infinity): { visited: number; done: boolean } {
    if (space === undefined && (RESERVED.startsWith(prefix) || prefix.startsWith(RESERVED))) {
      return { visited: 0, done: true };
    }
    const before = trieOf(this.base, space);
    for (const key of writtenKeys(before, trieOf(this.flush(), space), prefix))
      this.set(space, key, undefined);
    let visited = 0;
    for (const key of this.storedKeys(before, space, prefix)) {
      this.meter?.seek(space, key);
      if (visited === limit) return { visited, done: false };
      this.set(space, key, undefined);
      visited++;
    }
    return { visited, done: true };
  }

  /** `ownVersion` is the state version that the block will be stored in. A root in another changes nothing of that. */
  root(space: ChildKey, version: number, ownVersion = version): Uint8Array {
    const state = this.flush();
    const inVersion = (each: ChildKey): trie.Trie =>
      version === ownVersion ? trieOf(state, each) : rebuiltOn(trieOf(this.base, each), trieOf(state, each));
    if (space !== undefined) {
      const child = inVersion(space);
      const root = trieRoot(child, { version });
      this.current = withEntry(state, undefined, CHILD_PREFIX + space, child && root);
      return root;
    }
    const children = new Map([...state.children.keys()].map((each) => [each, inVersion(each)]));
    const [rooted, root] = withRoots({ top: inVersion(undefined), children, far: state.far }, version);
    if (version === ownVersion) this.current = rooted;
    return root;
  }

  begin(): void {
    this.transactions.push(this.state);
    this.meter?.begin();
  }

  end(keep: boolean): void {
    const before = this.transactions.pop();
    if (!before)
      throw new PalletscopeError(
        'runtime-failed',
        'The runtime ended a storage transaction that it had not started.',
      );
    this.meter?.end(keep);
    if (!keep) this.goBack(before);
    if (!keep) this.rollbacks++;
    if (!this.transactions.length) this.onTransaction?.(before, this.state);
  }

  /** The keys of `local` and those of the remote state that it has not removed, in order. */
  private *storedKeys(local: trie.Trie, space: ChildKey, prefix: string): Generator<string> {
    if (!this.remote) {
      yield* trie.keys(local, prefix);
      return;
    }
    const own = [...trie.keys(local, prefix)].filter((key) => trie.get(local, key) !== REMOVED);
    for (const key of this.remote.keys(space, prefix)) {
      while (own.length && (own[0] as string) < key) yield own.shift() as string;
      if (!trie.get(local, key)) yield key;
    }
    yield* own;
  }

  private observe(access: 'read' | 'write', space: ChildKey, key: string): void {
    this.meter?.[access](space, key);
    this.observer?.(access, space, key, this.transactions.length > 0);
  }

  /** Drops all that it holds, and takes another state as the stored one. */
  protected startOn(base: State): void {
    this.reset((this.base = base));
  }

  protected goBack(state: State): void {
    this.current = state instanceof Draft ? state.base : state;
    this.writes = new Map(state instanceof Draft ? state.writes : undefined);
    this.appended.clear();
  }

  private topValue(base: State, writes: Writes, key: string): Uint8Array | undefined {
    const value = writes.get(key);
    if (value === undefined) return this.valueIn(base, undefined, key);
    return value === null || value === REMOVED ? undefined : value;
  }

  /** Puts every write into the tries. */
  private flush(): State {
    this.joinAll();
    this.current = withWrites(this.current, this.writes);
    this.writes.clear();
    return this.current;
  }

  private joinAll(): void {
    for (const key of this.appended.keys()) this.join(key);
  }

  private join(key: string): void {
    const items = this.appended.get(key) ?? [];
    this.appended.delete(key);
    const [count, old] = splitList(this.topValue(this.current, this.writes, key));
    const joined = Buffer.concat([scale.compact((count + items.length) % LIST_LIMIT), old, ...items]);
    this.writes.set(key, new Uint8Array(joined));
  }
}

/** A value that is no list counts as an empty one, as on a node. */
function splitList(value: Uint8Array = REMOVED): [number, Uint8Array] {
  if (!value.length) return [0, value];
  try {
    const reader = new Reader(value);
    const count = Number(reader.compact());
    return count < LIST_LIMIT ? [count, reader.take(reader.remaining)] : [0, REMOVED];
  } catch {
    return [0, REMOVED];
  }
}
