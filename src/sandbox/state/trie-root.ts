/** Substrate's encoding of trie nodes, as in `sp-trie`. */
import { scale } from '../../codec';
import { blake2_256 } from './hashing';
import type { Trie, TrieNode } from './trie';

export interface Layout {
  /** From state version 1 on, a value of more than 32 bytes is in its node by its hash. */
  readonly version: number;
  readonly hash?: (data: Uint8Array) => Uint8Array;
  /** Called with each node that gets hashed. */
  readonly record?: (encoded: Uint8Array) => void;
}

/** A node's first byte: its kind, and in the remaining low bits the start of its key's length. */
const KINDS = {
  leaf: [0x40, 0x3f],
  branch: [0x80, 0x3f],
  valueBranch: [0xc0, 0x3f],
  hashedLeaf: [0x20, 0x1f],
  hashedBranch: [0x10, 0x0f],
} as const;

/** `:code` is large, and its node changes whenever a neighbour comes or goes. */
const largeValueHashes = new WeakMap<Uint8Array, Uint8Array>();

function valueHash(value: Uint8Array, { hash }: Layout): Uint8Array {
  if (hash || value.length < 4096) return (hash ?? blake2_256)(value);
  if (!largeValueHashes.has(value)) largeValueHashes.set(value, blake2_256(value));
  return largeValueHashes.get(value) as Uint8Array;
}

export function storageHash(value: Uint8Array): Uint8Array {
  return valueHash(value, { version: 1 });
}

function encodeNode({ partial, value, children }: TrieNode, layout: Layout): Uint8Array {
  const hashed = value !== undefined && layout.version > 0 && value.length > 32;
  const [kind, room] =
    KINDS[
      children ? (hashed ? 'hashedBranch' : value ? 'valueBranch' : 'branch') : hashed ? 'hashedLeaf' : 'leaf'
    ];
  const held = hashed ? valueHash(value, layout) : value;
  const out = Buffer.allocUnsafe(16 + partial.length + (held?.length ?? 0) + (children ? 16 * 33 : 0));
  let at = 0;
  const put = (bytes: Uint8Array): void => {
    out.set(bytes, at);
    at += bytes.length;
  };

  out[at++] = kind | Math.min(partial.length, room);
  for (let rest = partial.length - room; rest >= 0; rest -= 255) out[at++] = Math.min(rest, 255);
  at += out.write(partial.length % 2 ? `0${partial}` : partial, at, 'hex');
  if (children)
    at = out.writeUInt16LE(
      children.reduce((bits, child, index) => (child ? bits | (1 << index) : bits), 0),
      at,
    );
  if (held && !hashed) put(scale.compact(held.length));
  if (held) put(held);
  for (const child of children ?? []) {
    if (!child) continue;
    const bytes = reference(child, layout);
    out[at++] = bytes.length << 2;
    put(bytes);
  }
  return out.subarray(0, at);
}

function hashNode(encoded: Uint8Array, layout: Layout): Uint8Array {
  layout.record?.(encoded);
  return (layout.hash ?? blake2_256)(encoded);
}

function reference(node: TrieNode, layout: Layout): Uint8Array {
  if (!node.reference) {
    const encoded = encodeNode(node, layout);
    node.reference = encoded.length < 32 ? new Uint8Array(encoded) : hashNode(encoded, layout);
  }
  return node.reference;
}

/** Nodes keep their hashes, so this costs only what changed, and a trie must stay with one hash function. */
export function trieRoot(trie: Trie, layout: Layout): Uint8Array {
  const root = trie ? reference(trie, layout) : Uint8Array.of(0);
  return root.length === 32 ? root : hashNode(root, layout);
}
