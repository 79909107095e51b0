/** What the worker's parent may ask about a network: sandboxes in one worker that send each other messages. */
import type { Hex } from '../base';
import type { Value } from '../codec';
import type { ChainEvent } from '../display';
import type { Failure } from '../errors';

export const MOST_CHAINS = 8;
/** Messages that cause each other are stopped after this many hops, or this many blocks in all. */
export const MOST_HOPS = 64;
export const MOST_DELIVERY_BLOCKS = 1000;
/** The blocks that are made for a message that has arrived, and waits in its destination's queue. */
export const LONGEST_MESSAGE_WAIT = 10;

/** One message's way from one chain to the next. Part of the commands' results, so its fields are a contract. */
export interface Delivery {
  from: string;
  /** A chain's name, or for one that is not in the network `relay` or `parachain 3000`. */
  to: string;
  /** The destination's block that ran it. */
  block?: number;
  status: 'success' | 'failed' | 'undelivered';
  events: ChainEvent[];
  errors: Failure[];
  /** The program, as a `VersionedXcm`. One that does not decode is hex. */
  message: Value;
  /** Why it is `undelivered`. */
  note?: string;
}

/** What became of the messages that a block sent. */
export interface BlockDeliveries {
  /** By the extrinsic's place in the block. */
  readonly ofExtrinsics: Record<number, Delivery[] | undefined>;
  readonly ofHooks: Delivery[];
}

export interface MemberOptions {
  name: string;
  /** In place of the one in its state. */
  paraId?: number;
  ss58Prefix: number;
}

export interface NetworkMethods {
  /** Puts the port's sandbox into the network with this id. Gives its para id; null for the relay chain. */
  dev_joinNetwork(id: string, member: MemberOptions): number | null;
  /** Once all have joined. Turns are numbered from `firstTurn` on. */
  dev_openNetwork(id: string, firstTurn: number): null;
  dev_deliveries(block: Hex): BlockDeliveries | null;
  /** The hooks' messages that failed or were not delivered, of the kept blocks after this one. */
  dev_hookMishaps(after: number): Delivery[];
}
