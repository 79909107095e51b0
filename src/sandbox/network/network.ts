/** Sandboxes that send each other messages. Each block is followed at once by those that deliver what it has sent. */
import { PalletscopeError, quote } from '../../base';
import type { Trace } from '../contract';
import type { Block } from '../node/builder';
import type { Member } from './member';
import type { Parcel } from './parcel';
import { Story } from './story';
import { Timeline, type Moment } from './timeline';

export class Network {
  /** What the last story left undelivered, or what was under way at the start. */
  private left: readonly Parcel[] = [];
  /** As far as it has been told of their blocks. */
  private heights: ReadonlyMap<Member, number>;
  private readonly timeline = new Timeline();
  private current?: { readonly story: Story; readonly settled: Moment };

  private constructor(
    private readonly members: readonly Member[],
    private turn: number,
  ) {
    this.heights = new Map(members.map((member) => [member, member.head.number]));
  }

  /** It lasts as long as its sandboxes do. */
  static open(members: readonly Member[], firstTurn: number): void {
    const network = new Network(members, firstTurn);
    for (const member of members) {
      member.meet(members);
      member.sandbox.sequels.add((block, traces) => network.follow(member, block, traces));
      member.sandbox.link = {
        rewind: (to) => network.rewind(member, to),
        neighbours: () => member.neighbours(),
        changed() {
          member.keepLead();
          network.noteTurn(member, member.head.number);
        },
      };
    }
    network.left = members.flatMap((member) => member.heldForIt());
  }

  private get moment(): Moment {
    const { heights, members, left } = this;
    return { heights, leads: members.map(({ lead }) => lead), underWay: left };
  }

  /** The order in which the chains were worked on is what a replay needs. Deliveries are no part of it. */
  private noteTurn({ sandbox, head }: Member, from: number): void {
    sandbox.journal.add({ kind: 'turn', order: this.turn++, from, to: head.number });
  }

  private follow(member: Member, block: Block, traces: readonly Trace[]): void {
    const { story, settled } = (this.current ??= {
      story: new Story(this.members, this.left),
      settled: this.moment,
    });
    this.timeline.add(member, block.number, { settled, isOfNote: story.isOfNote(block) });
    this.heights = new Map(this.heights).set(member, block.number);
    story.collect(member, block, traces);
    // It may be a delivery, or the first of several blocks that one call has waited for.
    if (story.blocks || block.number < member.head.number) return;
    this.noteTurn(member, settled.heights.get(member) as number);
    try {
      story.settle();
    } finally {
      [this.left, this.current] = [story.underWay, undefined];
    }
  }

  /** Gives the block that `member` goes back to. */
  private rewind(member: Member, to: Block): Block {
    const moment = this.timeline.momentOf(member, to);
    const targets = [...(moment?.heights ?? [[member, member.head.number] as const])].map(
      ([each, number]) => {
        const { blocks } = each.sandbox;
        const block = blocks.find(blocks.hashAt(number) ?? '0x');
        if (block) return [each, block] as const;
        throw new PalletscopeError(
          'pruned',
          `${quote(each.name)} was at block ${number} then, which it no longer keeps. Choose a later block.`,
        );
      },
    );
    if (moment) {
      ({ heights: this.heights, underWay: this.left } = moment);
      for (const [at, each] of this.members.entries()) each.lead = moment.leads[at] ?? 0;
    }
    const moved = targets.filter(([each, block]) => each === member || block !== each.head);
    // A transaction that waits may get a block at once, which must find every chain where it belongs.
    for (const [each, block] of moved) each.sandbox.goBack(block);
    const { head } = member;
    for (const [each] of moved) each.sandbox.reviewPool();
    return head;
  }
}
