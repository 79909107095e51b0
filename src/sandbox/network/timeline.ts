/** Where each chain of a network stood when a block was made, so that a rewind takes all of them back. */
import { PalletscopeError, quote } from '../../base';
import { KEPT_BLOCKS } from '../contract';
import type { Block } from '../node/builder';
import type { Member } from './member';
import type { Parcel } from './parcel';

export interface Moment {
  readonly heights: ReadonlyMap<Member, number>;
  readonly leads: readonly number[];
  readonly underWay: readonly Parcel[];
}

interface Origin {
  /** Just before the block. */
  readonly before: Moment;
  /** Before the work that led to it, such as the call whose message it delivers. */
  readonly settled: Moment;
}

export class Timeline {
  private readonly origins = new Map<Member, Map<number, Origin>>();

  add(member: Member, block: number, origin: Origin): void {
    const own = this.origins.get(member) ?? new Map<number, Origin>();
    this.origins.set(member, own.set(block, origin));
    own.delete(block - KEPT_BLOCKS - 1);
  }

  /**
   * The last moment at which this was the chain's head. Where its next block was a delivery, what sent the message is
   * undone too, unless that would undo this block. Undefined for the head.
   */
  momentOf(member: Member, { number }: Block): Moment | undefined {
    const origin = number < member.head.number ? this.origins.get(member)?.get(number + 1) : undefined;
    if (!origin && number < member.head.number)
      throw new PalletscopeError(
        'pruned',
        `The network no longer knows where its chains were at block ${number} of ${quote(member.name)}. Choose a later block, or start the network again.`,
      );
    return origin?.settled.heights.get(member) === number ? origin.settled : origin?.before;
  }
}
