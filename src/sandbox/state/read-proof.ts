import { bareHex, toHex, type Hex } from '../../base';
import { nibble, type Trie } from './trie';
import { encodeWholeNode } from './trie-root';

const HASH_BYTES = 32;

/** What `state_getReadProof` gives: the nodes on the way to each key, and the values that those hold by hash. */
export function readProof(root: Trie, keys: readonly string[]): Hex[] {
  const parts = new Map<string, Uint8Array>();
  for (const key of keys) {
    for (let [node, at] = [root, 0]; node; node = node.children?.[nibble(key, at++)]) {
      node.reach?.(key);
      const name = bareHex(node.reference as Uint8Array);
      // A short node is a part of its parent.
      if (!parts.has(name) && (node === root || name.length === 2 * HASH_BYTES))
        parts.set(name, encodeWholeNode(node));
      if (!key.startsWith(node.partial, at)) break;
      if ((at += node.partial.length) < key.length) continue;
      if (node.isValueHashed && node.value) parts.set(`value of ${key}`, node.value);
      break;
    }
  }
  return [...new Set([...parts.values()].map(toHex))];
}
