/** Checks a proof of one entry, in the compact form of `sp_trie::verify_trie_proof`. */
import { sameBytes } from '../../base';
import { Reader } from '../../codec';
import { nibble } from './trie';
import { encodeLoneNode, KINDS, type Layout } from './trie-root';

export interface ProofNode {
  readonly partial: string;
  readonly value: Uint8Array | undefined;
  readonly isValueHashed: boolean;
  /** A hash, or a short node itself. An empty one stands for the proof's next node. Absent in a leaf. */
  readonly children?: (Uint8Array | undefined)[];
}

const HASH_BYTES = 32;
const LONGEST_KEY = 65_535;

/** Undefined for the empty node, and for one that is not well formed. It throws where the bytes run out. */
export function decodeNode(bytes: Uint8Array): ProofNode | undefined {
  const reader = new Reader(bytes);
  const first = reader.u8();
  const kind = Object.values(KINDS).find(({ bits, room }) => (first & ~room) === bits);
  if (!kind) return undefined;
  let length = first & kind.room;
  for (let more = length === kind.room ? 255 : 0; more === 255 && length <= LONGEST_KEY; length += more)
    more = reader.u8();
  const padded = reader.take(Math.ceil(length / 2)).toString('hex');
  if (length % 2 && !padded.startsWith('0')) return undefined;
  const isLeaf = kind === KINDS.leaf || kind === KINDS.hashedLeaf;
  const bitmap = isLeaf ? 0 : Number(reader.unsigned(2));
  const isValueHashed = kind === KINDS.hashedLeaf || kind === KINDS.hashedBranch;
  const value = isValueHashed ? reader.take(HASH_BYTES) : kind === KINDS.branch ? undefined : reader.sized();
  const node = { partial: padded.slice(length % 2), value, isValueHashed };
  if (isLeaf) return node;
  const children = Array.from({ length: 16 }, (_, at) => ((bitmap >> at) & 1 ? reader.sized() : undefined));
  return bitmap && children.every((child) => !child || child.length <= HASH_BYTES)
    ? { ...node, children }
    : undefined;
}

/** `proof` has the nodes from the root down to the key, without the value and without the hashes that follow from it. */
export function verifyProof(
  root: Uint8Array,
  proof: readonly Uint8Array[],
  key: string,
  value: Uint8Array,
  { version, hash }: Required<Pick<Layout, 'version' | 'hash'>>,
): boolean {
  const unused = [...proof];
  /** The node as it is in the trie, if it leads to the rest of the key. */
  const completed = (bytes: Uint8Array | undefined, rest: string): Uint8Array | undefined => {
    const node = bytes && decodeNode(bytes);
    if (!node || !rest.startsWith(node.partial)) return undefined;
    const { partial, children } = node;
    if (rest === partial) {
      if (children ? node.value : node.isValueHashed || node.value?.length) return undefined;
      const isValueHashed = version > 0 && value.length > HASH_BYTES;
      return encodeLoneNode({ partial, value: isValueHashed ? hash(value) : value, isValueHashed }, children);
    }
    const index = nibble(rest, partial.length);
    const given = children?.[index];
    if (!given || given.length === HASH_BYTES) return undefined;
    const child = completed(given.length ? given : unused.shift(), rest.slice(partial.length + 1));
    if (!child || (given.length && child.length > HASH_BYTES)) return undefined;
    return encodeLoneNode(node, children.with(index, given.length ? child : hash(child)));
  };
  try {
    const top = completed(unused.shift(), key);
    return !!top && !unused.length && sameBytes(hash(top), root);
  } catch {
    return false;
  }
}
