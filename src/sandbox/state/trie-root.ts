/** Substrate's encoding of trie nodes, as in `sp-trie`. */
import { scale } from '../../codec';
import { blake2_256 } from './hashing';
import { nibble, type Trie, type TrieNode } from './trie';

export interface Layout {
  /** From state version 1 on, a value of more than 32 bytes is in its node by its hash. */
  readonly version: number;
  readonly hash?: (data: Uint8Array) => Uint8Array;
  /** Called with each node that gets hashed. */
  readonly record?: (encoded: Uint8Array) => void;
}

/** A node's first byte: its kind, and in the remaining low bits the start of its key's length. */
export const KINDS = {
  leaf: { bits: 0x40, room: 0x3f },
  branch: { bits: 0x80, room: 0x3f },
  valueBranch: { bits: 0xc0, room: 0x3f },
  hashedLeaf: { bits: 0x20, room: 0x1f },
  hashedBranch: { bits: 0x10, room: 0x0f },
};

/** Nearly every node fits, and is hashed from here. */
const scratch = new Uint8Array(4096);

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

function kindOf({ children }: TrieNode, hasValue: boolean, hashed: boolean): { bits: number; room: number } {
  if (!children) return hashed ? KINDS.hashedLeaf : KINDS.leaf;
  return hashed ? KINDS.hashedBranch : hasValue ? KINDS.valueBranch : KINDS.branch;
}

/** The result lasts only until the next call. */
function encodeNode(node: TrieNode, layout: Layout): Uint8Array {
  const { partial, farValue, children } = node;
  const value = farValue?.hash ?? node.value;
  // The children come first, since they too are encoded in `scratch`.
  let bitmap = 0;
  for (let index = 0; children && index < 16; index++) {
    const child = children[index];
    if (!child) continue;
    bitmap |= 1 << index;
    child.reference ??= referenceTo(child, layout);
  }
  const hashed = value !== undefined && (node.isValueHashed ??= layout.version > 0 && value.length > 32);
  const held = hashed && !farValue ? valueHash(value, layout) : value;
  const most = 16 + partial.length + (held?.length ?? 0) + 16 * 33;
  const out = most > scratch.length ? new Uint8Array(most) : scratch;

  const { bits, room } = kindOf(node, !!value, hashed);
  let at = 0;
  out[at++] = bits | Math.min(partial.length, room);
  for (let rest = partial.length - room; rest >= 0; rest -= 255) out[at++] = Math.min(rest, 255);
  if (partial.length % 2) out[at++] = nibble(partial, 0);
  for (let next = partial.length % 2; next < partial.length; next += 2)
    out[at++] = (nibble(partial, next) << 4) | nibble(partial, next + 1);
  if (children) {
    out[at++] = bitmap & 0xff;
    out[at++] = bitmap >> 8;
  }
  if (held) at = hashed ? put(out, at, held) : putSized(out, at, held);
  for (let index = 0; children && index < 16; index++) {
    const reference = children[index]?.reference;
    if (reference) at = putSized(out, at, reference);
  }
  return out.subarray(0, at);
}

/** Returns where the bytes end. */
function put(out: Uint8Array, at: number, bytes: Uint8Array): number {
  out.set(bytes, at);
  return at + bytes.length;
}

function putSized(out: Uint8Array, at: number, bytes: Uint8Array): number {
  if (bytes.length >= 64) return put(out, put(out, at, scale.compact(bytes.length)), bytes);
  out[at] = bytes.length << 2;
  return put(out, at + 1, bytes);
}

function hashNode(encoded: Uint8Array, layout: Layout): Uint8Array {
  layout.record?.(encoded.slice());
  return (layout.hash ?? blake2_256)(encoded);
}

function referenceTo(node: TrieNode, layout: Layout): Uint8Array {
  const encoded = encodeNode(node, layout);
  return encoded.length < 32 ? encoded.slice() : hashNode(encoded, layout);
}

/** As a read proof holds it. It must have its reference. */
export function encodeWholeNode(node: TrieNode): Uint8Array {
  return encodeNode(node, { version: 1 }).slice();
}

/** The hash by which the node holds its value, if it does. */
export function heldHash(node: TrieNode): Uint8Array | undefined {
  return node.farValue?.hash ?? (node.isValueHashed && node.value ? storageHash(node.value) : undefined);
}

/** A node whose value and children are as given: hashed or not, and by their references. */
export function encodeLoneNode(
  { partial, value, isValueHashed }: Pick<TrieNode, 'partial' | 'value' | 'isValueHashed'>,
  references: readonly (Uint8Array | undefined)[] | undefined,
): Uint8Array {
  const bare = { partial: '', value: undefined, children: undefined, isValueHashed: undefined };
  const children = references?.map((reference) => reference && { ...bare, reference });
  const node = { partial, value, isValueHashed, children, reference: undefined };
  // The value is its own hash already.
  return encodeNode(node, { version: 0, hash: (hash) => hash }).slice();
}

/** Nodes keep their hashes, so this costs only what changed, and a trie must stay with one hash function. */
export function trieRoot(trie: Trie, layout: Layout): Uint8Array {
  const root = trie ? (trie.reference ??= referenceTo(trie, layout)) : Uint8Array.of(0);
  return root.length === 32 ? root : hashNode(root, layout);
}
