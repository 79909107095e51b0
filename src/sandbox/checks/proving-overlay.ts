/** The size of the proof that a parachain's block would need for what a run reads and writes. */
import { Overlay } from '../state/overlay';
import { trieOf, type ChildKey, type State } from '../state/state';
import { nibble, type TrieNode } from '../state/trie';

const HASH_BYTES = 32;
/** A node's first byte and a value's length; and a branch's map of its children. */
const NODE_BYTES = 2;
const BITMAP_BYTES = 2;

export class ProvingOverlay extends Overlay {
  private readonly nodes = new Set<TrieNode>();
  /** The nodes whose values were read. */
  private readonly read = new Set<TrieNode>();

  constructor(base: State) {
    super(base);
    this.observer = (access, space, key) => {
      const node = this.follow(space, key);
      if (node && access === 'read') this.read.add(node);
    };
  }

  /** In the compact form, which leaves out the hash of whatever is in the proof, and before compression. */
  get proofSize(): number {
    let size = 0;
    for (const node of this.nodes) {
      const { partial, value, children = [] } = node;
      const valueBytes = this.read.has(node) ? value?.length : Math.min(value?.length ?? 0, HASH_BYTES);
      size +=
        NODE_BYTES + Math.ceil(partial.length / 2) + (valueBytes ?? 0) + (node.children ? BITMAP_BYTES : 0);
      for (const child of children) if (child) size += this.nodes.has(child) ? 1 : 1 + HASH_BYTES;
    }
    return size;
  }

  override nextKey(space: ChildKey, key: string): string | undefined {
    const next = super.nextKey(space, key);
    for (const each of [key, next]) if (each !== undefined) this.follow(space, each);
    return next;
  }

  /** Takes the nodes on the way to a key, and gives the key's own. */
  private follow(space: ChildKey, key: string): TrieNode | undefined {
    for (let [node, at] = [trieOf(this.base, space), 0]; node; at++) {
      this.nodes.add(node);
      if (!key.startsWith(node.partial, at)) break;
      at += node.partial.length;
      if (at === key.length) return node;
      node = node.children?.[nibble(key, at)];
    }
    return undefined;
  }
}
