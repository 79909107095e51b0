import { toHex, type Hex } from '../../base';
import { encodeHeader, withOrigins, type Header } from '../../protocol';
import { KEPT_BLOCKS } from '../contract';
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

/** The chain's blocks: every hash, and all of genesis and of the latest blocks. There are no forks. */
export class BlockStore {
  private readonly hashes: Hex[] = [];
  private readonly blocks = new Map<Hex, Block>();

  constructor(genesis: State) {
    this.add(genesisBlock(genesis));
  }

  get head(): Block {
    return this.blocks.get(this.hashes.at(-1) as Hex) as Block;
  }

  hashAt(number: number): Hex | undefined {
    return this.hashes[number];
  }

  find(hash?: Hex | null): Block | undefined {
    return hash ? this.blocks.get(hash.toLowerCase() as Hex) : this.head;
  }

  /** Fails in a node's words, which clients know. */
  require(hash?: Hex | null): Block {
    const block = this.find(hash);
    if (block) return block;
    const cause = this.hashes.includes(hash as Hex)
      ? 'State already discarded for'
      : 'Header was not found in the database:';
    throw new RpcError(RPC_CODES.client, `Client error: UnknownBlock: ${cause} ${hash}`);
  }

  add(block: Block): void {
    this.hashes[block.number] = block.hash;
    this.blocks.set(block.hash, block);
    if (block.number > KEPT_BLOCKS) this.blocks.delete(this.hashes[block.number - KEPT_BLOCKS] as Hex);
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
    for (const hash of this.hashes.splice(to.number + 1)) this.blocks.delete(hash);
  }
}
