/**
 * A persistent radix-16 trie. A change copies one path and shares the rest, so that an old root stays
 * valid, and a node's hash is computed once. Keys are bare lower-case hex: one character is one nibble.
 */
export interface TrieNode {
  readonly partial: string;
  readonly value: Uint8Array | undefined;
  readonly children: readonly (TrieNode | undefined)[] | undefined;
  /** What the parent holds of this node: its hash, or its encoding where that is shorter. */
  reference: Uint8Array | undefined;
  /** Whether it holds its value by hash. As on a node, the state version of the value's first root decides that for good. */
  isValueHashed: boolean | undefined;
  /** In a fork: set where reading `value` may have to fetch it. */
  readonly farValue?: FarValue | undefined;
  /** In a fork, any field but `reference` fetches the node. This fetches it with the rest of the way to a key. */
  reach?(key: string): void;
  /** This fetches it with the next nodes that a walk will meet. */
  reachOnward?(prefix: string, after: string | undefined): void;
}

/** A value of which only the hash is at hand. */
export interface FarValue {
  readonly hash: Uint8Array;
  read(): Uint8Array;
}

/** A new node for an old value, which is not fetched for that. */
export class FarValueNode implements TrieNode {
  reference: Uint8Array | undefined = undefined;
  isValueHashed: boolean | undefined = true;

  constructor(
    readonly partial: string,
    readonly farValue: FarValue,
    readonly children: TrieNode['children'],
  ) {}

  get value(): Uint8Array {
    return this.farValue.read();
  }
}

export function hasValue(node: Trie): boolean {
  return !!(node?.farValue ?? node?.value);
}

export type Trie = TrieNode | undefined;

function node(partial: string, value: TrieNode['value'], children?: TrieNode['children']): TrieNode {
  return { partial, value, children, reference: undefined, isValueHashed: undefined };
}

/** A node that takes over the value of `old`. */
function moved(partial: string, old: TrieNode, children: TrieNode['children']): TrieNode {
  if (old.farValue) return new FarValueNode(partial, old.farValue, children);
  return { partial, value: old.value, children, reference: undefined, isValueHashed: old.isValueHashed };
}

export function nibble(key: string, at: number): number {
  const code = key.charCodeAt(at);
  return code < 97 ? code - 48 : code - 87;
}

/** V8's `startsWith` takes three times as long. */
function hasAt(key: string, partial: string, at: number): boolean {
  return key.indexOf(partial, at) === at;
}

/** A slice keeps the whole of its source string alive, and this copy does not. */
function detached(key: string, from: number): string {
  return Buffer.from(key.slice(from), 'latin1').toString('latin1');
}

function withChild(children: TrieNode['children'], index: number, child: Trie): Trie[] {
  const copy = children ? children.slice() : new Array<Trie>(16).fill(undefined);
  copy[index] = child;
  return copy;
}

export function get(trie: Trie, key: string): Uint8Array | undefined {
  for (let at = 0; trie; at++) {
    trie.reach?.(key);
    if (!hasAt(key, trie.partial, at)) break;
    at += trie.partial.length;
    if (at === key.length) return trie.value;
    trie = trie.children?.[nibble(key, at)];
  }
  return undefined;
}

export function insert(trie: Trie, key: string, value: Uint8Array, at = 0): TrieNode {
  if (!trie) return node(detached(key, at), value);
  trie.reach?.(key);
  const { partial } = trie;
  if (!hasAt(key, partial, at)) {
    let shared = 0;
    while (partial[shared] === key[at + shared]) shared++;
    const lower = moved(partial.slice(shared + 1), trie, trie.children);
    return insert(
      node(partial.slice(0, shared), undefined, withChild(undefined, nibble(partial, shared), lower)),
      key,
      value,
      at,
    );
  }
  const end = at + partial.length;
  if (end === key.length) return node(partial, value, trie.children);
  const index = nibble(key, end);
  return moved(
    partial,
    trie,
    withChild(trie.children, index, insert(trie.children?.[index], key, value, end + 1)),
  );
}

/** A node without a value needs two children. With one, it merges with that one. */
function tidy(old: TrieNode, children: TrieNode['children']): Trie {
  const { partial } = old;
  const first = children?.findIndex(Boolean) ?? -1;
  const only = children?.[first];
  if (!only) return hasValue(old) ? moved(partial, old, undefined) : undefined;
  if (hasValue(old) || children?.findLastIndex(Boolean) !== first) return moved(partial, old, children);
  return moved(partial + first.toString(16) + only.partial, only, only.children);
}

export function remove(trie: Trie, key: string, at = 0): Trie {
  trie?.reach?.(key);
  if (!trie || !hasAt(key, trie.partial, at)) return trie;
  const end = at + trie.partial.length;
  if (end === key.length) return hasValue(trie) ? tidy(node(trie.partial, undefined), trie.children) : trie;
  const index = nibble(key, end);
  const child = trie.children?.[index];
  const changed = remove(child, key, end + 1);
  return changed === child ? trie : tidy(trie, withChild(trie.children, index, changed));
}

/** Without a value, the key is removed. */
export function withValue(trie: Trie, key: string, value: Uint8Array | null | undefined): Trie {
  return value ? insert(trie, key, value) : remove(trie, key);
}

function* holders(trie: Trie, prefix: string, after?: string, above = ''): Generator<[string, TrieNode]> {
  if (!trie || (after !== undefined && after > prefix && !after.startsWith(prefix))) return;
  trie.reachOnward?.(prefix, after);
  const path = above + trie.partial;
  if (!path.startsWith(prefix) && !prefix.startsWith(path)) return;
  if (after !== undefined && path < after && !after.startsWith(path)) return;
  if (hasValue(trie) && path.length >= prefix.length && (after === undefined || path > after))
    yield [path, trie];
  // Where the prefix, or the key to come after, goes on below this node, it rules out children.
  const only = prefix.length > path.length ? nibble(prefix, path.length) : undefined;
  const first = after?.startsWith(path) && after !== path ? nibble(after, path.length) : 0;
  for (let index = only ?? first; index <= (only ?? 15); index++) {
    const child = trie.children?.[index];
    if (child) yield* holders(child, prefix, after, path + index.toString(16));
  }
}

/** The entries that start with `prefix` and come after `after`, in order. */
export function* entries(trie: Trie, prefix = '', after?: string): Generator<[string, Uint8Array]> {
  for (const [key, { value }] of holders(trie, prefix, after)) yield [key, value as Uint8Array];
}

/** The keys of `entries`. A fork fetches no value for them. */
export function* keys(trie: Trie, prefix = '', after?: string): Generator<string> {
  for (const [key] of holders(trie, prefix, after)) yield key;
}

export function fromEntries(pairs: Iterable<readonly [string, Uint8Array]>): Trie {
  let trie: Trie;
  for (const [key, value] of pairs) trie = insert(trie, key, value);
  return trie;
}
