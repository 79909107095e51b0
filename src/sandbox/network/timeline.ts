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
  /** Before the work that led to the block, such as the call whose message it delivers. */
  readonly settled: Moment;
  /** It was asked for, or ran a message that somebody was told of. */
  readonly isOfNote: boolean;
}

export class Timeline {
  private readonly origins = new Map<Member, Map<number, Origin>>();

  add(member: Member, block: number, origin: Origin): void {
    const own = this.origins.get(member) ?? new Map<number, Origin>();
    this.origins.set(member, own.set(block, origin));
    own.delete(block - KEPT_BLOCKS - 1);
  }

  /**
   * The last moment at which this was the chain's head; undefined for now. A replay cannot stop among the blocks of one
   * piece of work, so neither does this: they all stay if one up to this is of note, and else they all go.
   */
  momentOf(member: Member, { number }: Block): Moment | undefined {
    if (number >= member.head.number) return undefined;
    const own = this.origins.get(member);
    const { settled } = own?.get(number + 1) ?? {};
    if (!own || !settled)
      throw new PalletscopeError(
        'pruned',
        `The network no longer knows where its chains were at block ${number} of ${quote(member.name)}. Choose a later block, or start the network again.`,
      );
    const isOfWork = (block: number): boolean => own.get(block)?.settled === settled;
    let [first, last] = [number, number];
    while (isOfWork(first) && !own.get(first)?.isOfNote) first--;
    if (!isOfWork(first)) return settled;
    while (isOfWork(last + 1)) last++;
    return last < member.head.number ? own.get(last + 1)?.settled : undefined;
  }
}
