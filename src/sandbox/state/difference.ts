/** What differs between two tries. What they share is not walked, and a fork fetches no value for it. */
import { sameBytes } from '../../base';
import { get, hasValue, insert, nibble, remove, type Trie, type TrieNode } from './trie';

/** The highest node whose keys all start with `prefix`, and its whole path. */
function under(trie: Trie, prefix: string, above = ''): [Trie, string] {
  const path = above + (trie?.partial ?? '');
  if (!trie || path.startsWith(prefix)) return [trie, trie ? path : ''];
  if (!prefix.startsWith(path)) return [undefined, ''];
  return under(trie.children?.[nibble(prefix, path.length)], prefix, prefix.slice(0, path.length + 1));
}

export function hasAnyUnder(trie: Trie, prefix: string): boolean {
  return !!under(trie, prefix)[0];
}

function nodeAt(trie: Trie, path: string): Trie {
  for (let at = 0; trie && path.startsWith(trie.partial, at); at++) {
    at += trie.partial.length;
    if (at === path.length) return trie;
    trie = trie.children?.[nibble(path, at)];
  }
  return undefined;
}

/** Whether the one has its value from the other, and not from a write. */
function sharesValue(a: TrieNode, b: Trie): boolean {
  return (a.farValue ?? a.value) === (b?.farValue ?? b?.value);
}

function hasSameValue(a: TrieNode, b: Trie): boolean {
  return sharesValue(a, b) || (hasValue(a) && hasValue(b) && sameBytes(a.value, b?.value));
}

/** For two nodes at the same path. */
function differs(a: Trie, b: Trie): boolean {
  if (a === b || !a || !b) return a !== b;
  if (!hasSameValue(a, b) || !a.children !== !b.children) return true;
  return !!a.children?.some((child, at) => {
    const twin = b.children?.[at];
    return child !== twin && (child?.partial !== twin?.partial || differs(child, twin));
  });
}

/** Whether any entry that starts with `prefix` is another in the two tries. */
export function differsUnder(a: Trie, b: Trie, prefix: string): boolean {
  const [[first, firstPath], [second, secondPath]] = [under(a, prefix), under(b, prefix)];
  return firstPath !== secondPath || differs(first, second);
}

/** The key, its node in `now`, and the node at that place in `old`, wherever `now` has a value that is not from `old`. */
function* ownValues(old: Trie, now: Trie, path: string): Generator<[string, TrieNode, Trie]> {
  if (!now) return;
  const twin = nodeAt(old, path);
  if (hasValue(now) && !sharesValue(now, twin)) yield [path, now, twin];
  if (now.children === twin?.children) return;
  for (const [index, child] of now.children?.entries() ?? [])
    if (child && child !== twin?.children?.[index])
      yield* ownValues(old, child, path + index.toString(16) + child.partial);
}

/** The keys under `prefix` that were written on the way from `old` to `now`, even with the bytes that they had. */
export function* writtenKeys(old: Trie, now: Trie, prefix = ''): Generator<string> {
  for (const [key] of ownValues(old, ...under(now, prefix))) yield key;
}

/** The entries of `now` that `old` lacks, or has with another value. */
export function* newEntries(old: Trie, now: Trie, prefix = ''): Generator<[string, Uint8Array]> {
  for (const [key, node, twin] of ownValues(old, ...under(now, prefix)))
    if (!hasSameValue(node, twin)) yield [key, node.value as Uint8Array];
}

export function* removedKeys(old: Trie, now: Trie, prefix = ''): Generator<string> {
  for (const [key, , twin] of ownValues(now, ...under(old, prefix))) if (!hasValue(twin)) yield key;
}

/** The content of `changed`, as new nodes over `base`. A root of the result leaves no mark on the nodes of `changed`. */
export function rebuiltOn(base: Trie, changed: Trie): Trie {
  let trie = base;
  for (const key of removedKeys(base, changed)) trie = remove(trie, key);
  for (const key of writtenKeys(base, changed)) trie = insert(trie, key, get(changed, key) as Uint8Array);
  return trie;
}
