/** Carries messages between sandboxes. After each block, it makes the blocks that deliver what that one has sent. */
import { messageOf, PalletscopeError, plural, quote, toHex } from '../../base';
import { panicFailure } from '../../errors';
import { isAboutVersions } from '../../protocol';
import type { Trace } from '../contract';
import {
  LONGEST_MESSAGE_WAIT,
  MOST_DELIVERY_BLOCKS,
  MOST_HOPS,
  type BlockDeliveries,
  type Delivery,
} from '../network-contract';
import type { Block } from '../node/builder';
import { Trap } from '../vm/guard';
import { buildArrival, ranIn, type ArrivalBlock, type Ran } from './arrival';
import { Causes } from './causes';
import { failuresOf } from './failures';
import type { Member } from './member';
import { holdsUnsent } from './outbound';
import type { Message, Parcel } from './parcel';
import { Timeline, type Moment } from './timeline';
import type { Journey } from './trials';

/** All that follows from one block that was asked for. */
class Story {
  readonly causes = new Map<Member, Causes>();
  /** The messages that have arrived and not yet run. */
  readonly waiting = new Map<Message, Journey>();
  /** The chains that have more to send, each with the number of its blocks since one sent anything. */
  readonly unfinished = new Map<Member, number>();
  /** Those that could make no block. */
  readonly stuck = new Set<Member>();
  blocks = 0;
  /** The highest of any message that has arrived. A hook may answer it, so its messages count on from here. */
  hop = 0;

  constructor(readonly settled: Moment) {}
}

function undelivered({ messages }: Pick<Parcel, 'messages'>, note: string): void {
  for (const { delivery } of messages) if (delivery) delivery.note = note;
}

/** By the block's header, which outlasts an edit of its state. */
const sent = new WeakMap<
  Block['header'],
  { readonly traces: readonly Trace[]; readonly ofHooks: Delivery[] }
>();

export function deliveriesOf({ header }: Block): BlockDeliveries | undefined {
  const { traces = [], ofHooks } = sent.get(header) ?? {};
  const pairs = traces.flatMap(({ index, deliveries }) => (deliveries ? [[index, deliveries] as const] : []));
  return ofHooks && { ofExtrinsics: Object.fromEntries(pairs) as BlockDeliveries['ofExtrinsics'], ofHooks };
}

/** A parachain's first block sends no page, since it has yet to learn how many it may. */
const MOST_IDLE_BLOCKS = 2;

const NOTHING = { load: [], ran: [] };

export class Network {
  private underWay: readonly Parcel[] = [];
  private heights: ReadonlyMap<Member, number>;
  private readonly timeline = new Timeline();
  private story?: Story;
  /** Of the delivery block that is being added: the parcels that it took, and the messages that it was done with. */
  private adding: { load: readonly Parcel[]; ran: readonly Ran[] } = NOTHING;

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
  }

  private get moment(): Moment {
    return { heights: this.heights, leads: this.members.map(({ lead }) => lead), underWay: this.underWay };
  }

  /** The order in which the chains were worked on is what a replay needs. Deliveries are no part of it. */
  private noteTurn({ sandbox, head }: Member, from: number): void {
    sandbox.journal.add({ kind: 'turn', order: this.turn++, from, to: head.number });
  }

  private rewind(member: Member, to: Block): void {
    const moment = this.timeline.momentOf(member, to);
    const targets = [...(moment?.heights ?? [[member, to.number] as const])].map(([each, number]) => {
      const { blocks } = each.sandbox;
      const block = blocks.find(blocks.hashAt(number) ?? '0x');
      if (block) return [each, block] as const;
      throw new PalletscopeError(
        'pruned',
        `${quote(each.name)} was at block ${number} then, which it no longer keeps. Choose a later block.`,
      );
    });
    if (moment) ({ heights: this.heights, underWay: this.underWay } = moment);
    moment?.leads.forEach((lead, at) => Object.assign(this.members[at] as Member, { lead }));
    const moved = targets.filter(([each, block]) => each === member || block !== each.head);
    // A transaction that waits may get a block at once, which must find every chain where it belongs.
    for (const [each, block] of moved) each.sandbox.goBack(block);
    for (const [each] of moved) each.sandbox.reviewPool();
  }

  private follow(member: Member, block: Block, traces: readonly Trace[]): void {
    const story = (this.story ??= new Story(this.moment));
    const isAskedFor = !story.blocks;
    this.timeline.add(member, block.number, { before: this.moment, settled: story.settled });
    this.heights = new Map(this.heights).set(member, block.number);
    if (isAskedFor && block.number < member.head.number) return this.collect(story, member, block, traces);
    if (isAskedFor) this.noteTurn(member, story.settled.heights.get(member) as number);
    try {
      this.collect(story, member, block, traces);
      if (isAskedFor) this.settle(story);
    } finally {
      if (isAskedFor) this.story = undefined;
    }
  }

  private collect(story: Story, from: Member, block: Block, traces: readonly Trace[]): void {
    const causes = story.causes.get(from) ?? new Causes(from.paraId === undefined);
    story.causes.set(from, causes);
    const { load, ran } = this.adding;
    this.adding = NOTHING;
    this.drop(load);
    causes.add(traces, ran);
    const parcels = from.sentIn(block);
    const ofHooks: Delivery[] = [];
    for (const parcel of parcels) {
      const to = this.members.find(({ paraId }) => paraId === parcel.to);
      const name = to?.name ?? (parcel.to === undefined ? 'relay' : `parachain ${parcel.to}`);
      for (const message of parcel.messages) {
        const cause = causes.causeOf(message);
        message.report = cause?.report ?? (isAboutVersions(message.program) ? undefined : ofHooks);
        message.hop = (cause?.hop ?? story.hop) + 1;
        message.delivery = {
          from: from.name,
          to: name,
          status: 'undelivered',
          events: [],
          errors: [],
          message: message.program ?? toHex(message.bytes),
        };
        message.report?.push(message.delivery);
      }
      if (!to) undelivered(parcel, `The network has no ${parcel.to === undefined ? 'relay chain' : name}.`);
      else if (parcel.messages.some(({ hop = 0 }) => hop > MOST_HOPS))
        undelivered(parcel, `Messages had caused each other for ${MOST_HOPS} hops, so this one was dropped.`);
      else this.underWay = [...this.underWay, parcel];
    }
    // An extrinsic's message may leave with a later block.
    if (parcels.length || traces.length) sent.set(block.header, { traces, ofHooks });
    const idle = parcels.length ? 0 : (story.unfinished.get(from) ?? 0) + 1;
    if (idle <= MOST_IDLE_BLOCKS && block.start && holdsUnsent(block.start.runtime, block))
      story.unfinished.set(from, idle);
    else story.unfinished.delete(from);
  }

  /** The chain that makes the next block: the oldest message goes first, and the relay chain catches up last. */
  private next({ waiting, unfinished, stuck }: Story): Member | undefined {
    const wanted = [
      ...[...waiting.values()].map(({ to }) => to),
      ...this.underWay.map(({ to }) => this.members.find(({ paraId }) => paraId === to) as Member),
      ...unfinished.keys(),
    ].find((each) => !stuck.has(each));
    const relay = this.members.find((each) => each.paraId === undefined && !stuck.has(each));
    if (wanted || !relay) return wanted;
    return this.members.some((each) => each.relayParent > relay.head.number) ? relay : undefined;
  }

  private settle(story: Story): void {
    for (let member; story.blocks < MOST_DELIVERY_BLOCKS && (member = this.next(story));) {
      story.blocks++;
      this.deliverTo(story, member);
    }
    if (story.blocks === MOST_DELIVERY_BLOCKS) {
      const note = `Messages had caused ${MOST_DELIVERY_BLOCKS} blocks, so no more were made for this one.`;
      for (const parcel of [...this.underWay, { messages: [...story.waiting.keys()] }])
        undelivered(parcel, note);
      this.underWay = [];
    }
  }

  private deliverTo(story: Story, to: Member): void {
    const { waiting } = story;
    const load = to.loadOf(this.underWay);
    const parent = to.head;
    let arrival: ArrivalBlock;
    try {
      arrival = buildArrival(to.baseWith(load), to.sandbox.settings);
    } catch (error) {
      if (error instanceof Trap) this.drop(load);
      return this.giveUp(story, to, load, error);
    }
    for (const message of load.flatMap(({ messages }) => messages)) {
      waiting.set(message, { to, load, parent, blocks: 0 });
      story.hop = Math.max(story.hop, message.hop ?? 0);
    }
    const own = [...waiting].filter(([, journey]) => journey.to === to);
    for (const [, journey] of own) journey.blocks++;
    const done = ranIn(
      arrival,
      own.map(([message]) => message),
      to.format,
    );
    for (const ran of done) {
      const { message, events } = ran;
      const errors = message.report ? failuresOf(ran, waiting.get(message) as Journey, load) : [];
      waiting.delete(message);
      const status = errors.length ? 'failed' : 'success';
      Object.assign(message.delivery ?? {}, {
        block: arrival.block.number,
        status,
        events,
        errors,
        note: undefined,
      });
    }
    for (const [message, journey] of own) {
      // The wait counts from the last block in which the queue got anywhere.
      if (done.length) journey.lastProgress = journey.blocks;
      if (journey.blocks - (journey.lastProgress ?? 0) < LONGEST_MESSAGE_WAIT || !waiting.delete(message))
        continue;
      undelivered(
        { messages: [message] },
        `It arrived, but ${quote(to.name)} did not run it in ${plural(LONGEST_MESSAGE_WAIT, 'block')}. Its queue may be paused, or may have dropped it.`,
      );
    }
    this.adding = { load, ran: done };
    to.sandbox.addDelivery(arrival.block);
  }

  private drop(parcels: readonly Parcel[]): void {
    this.underWay = this.underWay.filter((each) => !parcels.includes(each));
  }

  /** A block that panics would do so again, so its messages are dropped. After any other error they go with a later one. */
  private giveUp(story: Story, to: Member, load: readonly Parcel[], error: unknown): void {
    story.stuck.add(to);
    const arrived = [...story.waiting].flatMap(([message, journey]) => (journey.to === to ? message : []));
    const messages = [...arrived, ...load.flatMap((each) => each.messages)];
    const note = `${quote(to.name)} could make no block. ${messageOf(error)}`;
    to.sandbox.settings.onLog({ level: 'error', target: 'sandbox', message: note });
    for (const parcel of this.underWay) if (parcel.to === to.paraId) undelivered(parcel, note);
    if (!(error instanceof Trap)) return undelivered({ messages }, note);
    const failure = { ...panicFailure(error.panic), chain: to.name, docs: note };
    for (const { delivery } of messages)
      Object.assign(delivery ?? {}, { status: 'failed', errors: [failure] });
  }
}
