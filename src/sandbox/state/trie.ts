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
}

export type Trie = TrieNode | undefined;

function node(partial: string, value: TrieNode['value'], children?: TrieNode['children']): TrieNode {
  return { partial, value, children, reference: undefined, isValueHashed: undefined };
}

/** A node that takes over the value of `old`. */
function moved(partial: string, old: TrieNode, children: TrieNode['children']): TrieNode {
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
  for (let at = 0; trie && hasAt(key, trie.partial, at); at++) {
    at += trie.partial.length;
    if (at === key.length) return trie.value;
    trie = trie.children?.[nibble(key, at)];
  }
  return undefined;
}

export function insert(trie: Trie, key: string, value: Uint8Array, at = 0): TrieNode {
  if (!trie) return node(detached(key, at), value);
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
  const { partial, value } = old;
  const first = children?.findIndex(Boolean) ?? -1;
  const only = children?.[first];
  if (!only) return value && moved(partial, old, undefined);
  if (value || children?.findLastIndex(Boolean) !== first) return moved(partial, old, children);
  return moved(partial + first.toString(16) + only.partial, only, only.children);
}

export function remove(trie: Trie, key: string, at = 0): Trie {
  if (!trie || !hasAt(key, trie.partial, at)) return trie;
  const end = at + trie.partial.length;
  if (end === key.length) return trie.value ? tidy(node(trie.partial, undefined), trie.children) : trie;
  const index = nibble(key, end);
  const child = trie.children?.[index];
  const changed = remove(child, key, end + 1);
  return changed === child ? trie : tidy(trie, withChild(trie.children, index, changed));
}

/** The entries that start with `prefix` and come after `after`, in order. */
export function* entries(
  trie: Trie,
  prefix = '',
  after?: string,
  above = '',
): Generator<[string, Uint8Array]> {
  if (!trie) return;
  const path = above + trie.partial;
  if (!path.startsWith(prefix) && !prefix.startsWith(path)) return;
  if (after !== undefined && path < after && !after.startsWith(path)) return;
  if (trie.value && path.length >= prefix.length && (after === undefined || path > after))
    yield [path, trie.value];
  // Where the prefix, or the key to come after, goes on below this node, it rules out children.
  const only = prefix.length > path.length ? nibble(prefix, path.length) : undefined;
  const first = after?.startsWith(path) && after !== path ? nibble(after, path.length) : 0;
  for (let index = only ?? first; index <= (only ?? 15); index++) {
    const child = trie.children?.[index];
    if (child) yield* entries(child, prefix, after, path + index.toString(16));
  }
}

export function fromEntries(pairs: Iterable<readonly [string, Uint8Array]>): Trie {
  let trie: Trie;
  for (const [key, value] of pairs) trie = insert(trie, key, value);
  return trie;
}

/** The content of `changed`, as new nodes over `base`. A root of the result leaves no mark on the nodes of `changed`. */
export function rebuiltOn(base: Trie, changed: Trie): Trie {
  let trie = base;
  for (const [key] of entries(base)) if (!get(changed, key)) trie = remove(trie, key);
  for (const [key, value] of entries(changed)) if (value !== get(base, key)) trie = insert(trie, key, value);
  return trie;
}
