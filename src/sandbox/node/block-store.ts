import { toHex, type Hex } from '../../base';
import { encodeHeader, withOrigins, type Header } from '../../protocol';
import { KEPT_BLOCKS } from '../contract';
import { beforeFork } from '../fork-contract';
import { Fork } from '../fork/fork';
import { blake2_256 } from '../state/hashing';
import { withRoots, type State } from '../state/state';
import { trieRoot } from '../state/trie-root';
import type { Block } from './builder';
import { runtimeOf } from './code';
import { RPC_CODES, RpcError } from './node-errors';

function genesisBlock(initial: State): Block {
  const [state, root] = withRoots(initial, runtimeOf(initial).version.stateVersion);
  const header: Header = {
    parentHash: toHex(new Uint8Array(32)),
    number: '0x0',
    stateRoot: toHex(root),
    extrinsicsRoot: toHex(trieRoot(undefined, { version: 0 })),
    digest: { logs: [] },
  };
  return { hash: toHex(blake2_256(encodeHeader(header))), number: 0, header, extrinsics: [], state };
}

/** A call from a chosen origin is in its block as an unsigned extrinsic, but was not sent as one. */
export function wasSent({ header, extrinsics }: Block, extrinsic: Hex): boolean {
  return extrinsics.includes(extrinsic) && withOrigins(header, extrinsics).map(toHex).includes(extrinsic);
}

/** The chain's blocks: every hash, and all of its origin and of the latest blocks. It has no branches. */
export class BlockStore {
  /** Set where the chain goes on from a node's block. */
  readonly fork?: Fork;
  /** The earliest block to go back to. */
  floor: number;
  /** The number of the origin, from which `hashes` count. */
  private readonly offset: number;
  private readonly hashes: Hex[] = [];
  private readonly blocks = new Map<Hex, Block>();
  /** Those that a fork has dropped by its last rewind. Views still ask for them, and its node would not know them. */
  private dropped: ReadonlySet<Hex> = new Set();

  constructor(start: State | Fork) {
    if (start instanceof Fork) this.fork = start;
    const origin = start instanceof Fork ? start.block : genesisBlock(start);
    this.floor = this.offset = origin.number;
    this.add(origin);
  }

  /** Genesis, or the node's block that a fork goes on from. */
  get origin(): Block {
    return this.blocks.get(this.hashes[0] as Hex) as Block;
  }

  get head(): Block {
    return this.blocks.get(this.hashes.at(-1) as Hex) as Block;
  }

  /** Of the blocks before a fork, it knows only genesis. */
  hashAt(number: number): Hex | undefined {
    return this.hashes[number - this.offset] ?? (number ? undefined : this.fork?.chain.genesis);
  }

  /** Like `hashAt`, but a fork asks its node for those before it. */
  lookUpHash(number: number): Hex | undefined {
    return number >= 0 && number < this.offset ? this.fork?.hashAt(number) : this.hashAt(number);
  }

  /** Like `find`, but a fork asks its node for those before it. */
  lookUp(hash?: Hex | null): Block | undefined {
    const own = this.find(hash);
    if (own || !this.fork || !/^0x[\da-f]{64}$/i.test(hash ?? '')) return own;
    const clean = hash?.toLowerCase() as Hex;
    return this.dropped.has(clean) || this.hashes.includes(clean) ? undefined : this.fork.find(clean);
  }

  find(hash?: Hex | null): Block | undefined {
    return hash ? this.blocks.get(hash.toLowerCase() as Hex) : this.head;
  }

  /** Fails in a node's words, which clients know. */
  require(hash?: Hex | null): Block {
    const block = this.lookUp(hash);
    if (block) return block;
    const cause = this.hashes.includes(hash as Hex)
      ? 'State already discarded for'
      : 'Header was not found in the database:';
    throw new RpcError(RPC_CODES.client, `Client error: UnknownBlock: ${cause} ${hash}`);
  }

  add(block: Block): void {
    const at = block.number - this.offset;
    this.hashes[at] = block.hash;
    this.blocks.set(block.hash, block);
    const old = this.hashes[at - KEPT_BLOCKS];
    if (old && block.number - KEPT_BLOCKS > this.floor) this.blocks.delete(old);
  }

  /** Whether one of the last `count` blocks holds this extrinsic. */
  hasLately(extrinsic: Hex, count: number): boolean {
    return this.hashes.slice(-count).some((hash) => {
      const block = this.blocks.get(hash);
      return block && wasSent(block, extrinsic);
    });
  }

  /** Drops every later block. */
  rewind(to: Block): void {
    if (to.number < this.floor) throw beforeFork(to.number, this.floor);
    const later = this.hashes.splice(to.number + 1 - this.offset);
    for (const hash of later) this.blocks.delete(hash);
    if (this.fork) this.dropped = new Set(later);
  }
}
