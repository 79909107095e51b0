/** Records the trie nodes that reads need, and gives the size of their proof in `sp-trie`'s compact form. */
import { bareHex } from '../../base';
import { scale } from '../../codec';
import { CHILD_PREFIX } from '../../protocol';
import { trieOf, type ChildKey, type State } from './state';
import { nibble, type Trie, type TrieNode } from './trie';
import { encodeLoneNode, heldHash } from './trie-root';

const HASH_BYTES = 32;
const LEFT_OUT = new Uint8Array();
/** Goes before a node whose value follows it. */
const ESCAPE_BYTES = 1;

export class ProofRecorder {
  /** By their hashes, as a proof holds them: two entries with the same value share it. */
  private readonly nodes = new Set<string>();
  private readonly values = new Set<string>();
  private readonly seen = new Set<TrieNode>();
  private readonly roots = new Set<TrieNode>();

  /** Each node of `state` must have its reference. */
  constructor(private readonly state: State) {}

  /** The way to this key, as far as there is one. A value that is held by its hash comes only `withValue`. */
  record(space: ChildKey, key: string, withValue = false): void {
    if (space !== undefined) this.record(undefined, CHILD_PREFIX + space);
    let node = trieOf(this.state, space);
    if (node) this.roots.add(node);
    for (let at = 0; node; node = node.children?.[nibble(key, at++)]) {
      node.reach?.(key);
      if (!this.seen.has(node)) this.nodes.add(bareHex(node.reference as Uint8Array));
      this.seen.add(node);
      if (!key.startsWith(node.partial, at)) return;
      if ((at += node.partial.length) < key.length) continue;
      const hash = withValue && heldHash(node);
      if (hash) this.values.add(bareHex(hash));
      return;
    }
  }

  get size(): number {
    const lengths: number[] = [];
    for (const root of this.roots) this.addLengths(root, lengths);
    const withPrefix = (length: number): number => scale.compact(length).length + length;
    return lengths.reduce((sum, each) => sum + withPrefix(each), scale.compact(lengths.length).length);
  }

  /** A short node is a part of its parent. */
  private isApart(node: Trie): node is TrieNode {
    return node?.reference?.length === HASH_BYTES && this.nodes.has(bareHex(node.reference));
  }

  /** The hashes of what the proof holds are left out, since they follow from it. */
  private addLengths(node: TrieNode, lengths: number[]): void {
    const { partial, children } = node;
    const references = children?.map((child) => {
      if (!this.isApart(child)) return (child as Trie)?.reference;
      this.addLengths(child, lengths);
      return LEFT_OUT;
    });
    const hash = heldHash(node);
    if (hash && this.values.has(bareHex(hash))) {
      const bare = encodeLoneNode({ partial, value: LEFT_OUT, isValueHashed: false }, references);
      lengths.push(ESCAPE_BYTES + bare.length, (node.value as Uint8Array).length);
    } else {
      lengths.push(
        encodeLoneNode({ partial, value: hash ?? node.value, isValueHashed: !!hash }, references).length,
      );
    }
  }
}
