import { sameBytes } from '../../base';
import { nibble, type Trie } from './trie';

/** The highest node whose keys all start with `prefix`, and its whole path. */
function under(trie: Trie, prefix: string, above = ''): [Trie, string] {
  const path = above + (trie?.partial ?? '');
  if (!trie || path.startsWith(prefix)) return [trie, trie ? path : ''];
  if (!prefix.startsWith(path)) return [undefined, ''];
  return under(trie.children?.[nibble(prefix, path.length)], prefix, prefix.slice(0, path.length + 1));
}

/** For two nodes at the same path. What two states share is not walked. */
function differs(a: Trie, b: Trie): boolean {
  if (a === b || !a || !b) return a !== b;
  if (!sameBytes(a.value, b.value) || !a.children !== !b.children) return true;
  return !!a.children?.some(
    (child, at) => child?.partial !== b.children?.[at]?.partial || differs(child, b.children?.[at]),
  );
}

/** Whether any entry that starts with `prefix` is another in the two tries. */
export function differsUnder(a: Trie, b: Trie, prefix: string): boolean {
  const [[first, firstPath], [second, secondPath]] = [under(a, prefix), under(b, prefix)];
  return firstPath !== secondPath || differs(first, second);
}
