/** What the worker and its parent say to each other about a fork. The worker never learns the node's whole address. */
import { PalletscopeError, type Hex } from '../base';
import type { NodeLink } from './contract';

/** All that a fork asks of its node. Each only reads, and a node with `--rpc-methods safe` offers it. */
export const FORK_METHODS = [
  'rpc_methods',
  'system_chain',
  'system_chainType',
  'system_properties',
  'chain_getBlock',
  'chain_getBlockHash',
  'chain_getFinalizedHead',
  'chain_getHeader',
  'state_getChildReadProof',
  'state_getKeysPaged',
  'state_getReadProof',
  'state_queryStorageAt',
  'childstate_getKeysPaged',
  'childstate_getStorage',
] as const;

/** The JSON-RPC code of the sandbox's answer where a fork cannot read its state. */
export const NO_FORK_STATE = -32050;

/** How many entries of its node one piece of work may go through. */
export const LONGEST_WALK = 250_000;

export interface ForkOptions {
  link: NodeLink;
  /** A block's number or hash. By default the latest, and on a live chain the latest that is final. */
  at?: number | Hex;
  /** The address as it may be shown. */
  node: string;
  /** Tells this address from others, and does not give it away. */
  nodeId: string;
  cacheFolder: string;
  /** The file of `StartOptions` takes the place of the chain's code. Without this, it is not read. */
  replacesCode: boolean;
}

/** Where a fork has left its chain. */
export interface ForkPoint {
  block: number;
  hash: Hex;
  /** The earliest block to go back to: `block`, or the one in which the migrations of its own code ended. */
  first: number;
}

/** Work that is going through many of the node's entries. */
export interface Walk {
  /** Such as "A hook at the start of a block". */
  by: string;
  storage: string;
  /** How many it has fetched so far. */
  entries: number;
}

/** `first` is that of `ForkPoint`. */
export function beforeFork(block: number, first: number): PalletscopeError {
  return new PalletscopeError(
    'bad-input',
    `This fork starts at block ${first}, so it cannot go back to block ${block}, and nothing was dropped. For an earlier block, start another fork with "at".`,
  );
}
