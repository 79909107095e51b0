/** All that follows from one block that was asked for: its messages, the blocks that deliver them, and so on. */
import { messageOf, plural, quote, toHex } from '../../base';
import { panicFailure, type Failure } from '../../errors';
import { isAboutVersions } from '../../protocol';
import type { Trace } from '../contract';
import { LONGEST_MESSAGE_WAIT, MOST_DELIVERY_BLOCKS, MOST_HOPS, type Delivery } from '../network-contract';
import type { Block } from '../node/builder';
import { Trap } from '../vm/guard';
import { buildArrival, ranIn, type Ran } from './arrival';
import { keepDeliveries } from './block-deliveries';
import { Causes } from './causes';
import { failuresOf } from './failures';
import type { Member } from './member';
import { holdsUnsent } from './outbound';
import type { Message, Parcel } from './parcel';
import type { Journey } from './trials';

/** A parachain's first block sends no page, since it has yet to learn how many it may. */
const MOST_IDLE_BLOCKS = 2;
const LATER = 'The message is tried again after the next block.';

function tell(messages: Iterable<Message>, news: Partial<Delivery>): void {
  for (const { delivery } of messages) Object.assign(delivery ?? {}, news);
}

function messagesIn(parcels: readonly Parcel[]): Message[] {
  return parcels.flatMap(({ messages }) => messages);
}

/** A block for a chain, with the parcels that it took and the messages that it was done with. */
interface Arrival {
  readonly block: Block;
  readonly load: readonly Parcel[];
  readonly ran: readonly (Ran & { readonly errors: Failure[] })[];
}

export class Story {
  /** How many it has made. */
  blocks = 0;
  private readonly causes = new Map<Member, Causes>();
  /** The messages that have arrived and not yet run. */
  private readonly waiting = new Map<Message, Journey>();
  /** The chains that have more to send, each with the number of its blocks since one sent anything. */
  private readonly unfinished = new Map<Member, number>();
  /** Those that could make no block, and why. */
  private readonly stuck = new Map<Member, string>();
  /** The highest of any message that has arrived. A hook may answer it, so its messages count on from here. */
  private hop = 0;
  private latest?: Arrival;
  /** What was under way before it began. Its first block gets to tell of these. */
  private readonly inherited: Parcel[];

  /** `underWay` is never changed in place, so an earlier one can be gone back to. */
  constructor(
    private readonly members: readonly Member[],
    public underWay: readonly Parcel[],
  ) {
    this.inherited = [...underWay];
  }

  /** Whether it was asked for, or ran a message that somebody is told of. */
  isOfNote(block: Block): boolean {
    return this.latest?.block !== block || this.latest.ran.some(({ message }) => message.report);
  }

  /** For each new block, whoever has made it. */
  collect(from: Member, block: Block, traces: readonly Trace[]): void {
    const { load = [], ran = [] } = this.latest?.block === block ? this.latest : {};
    this.drop(load);
    const causes = this.causes.get(from) ?? new Causes(from.paraId === undefined);
    this.causes.set(from, causes);
    causes.add(traces, ran);
    const ofHooks: Delivery[] = [];
    for (const parcel of this.inherited.splice(0)) this.list(parcel, ofHooks);
    try {
      const parcels = from.sentIn(block);
      for (const parcel of parcels) this.post(parcel, ofHooks, causes);
      const idle = parcels.length ? 0 : (this.unfinished.get(from) ?? 0) + 1;
      this.unfinished.delete(from);
      if (idle <= MOST_IDLE_BLOCKS && block.start && holdsUnsent(block.start.runtime, block))
        this.unfinished.set(from, idle);
    } catch (error) {
      this.giveUp(from, `The messages of block ${block.number} cannot be read. ${messageOf(error)}`);
    }
    keepDeliveries(block, traces, ofHooks);
  }

  /** Makes blocks until every message has run, or cannot. */
  settle(): void {
    for (let member; (member = this.next());) {
      if (this.blocks++ === MOST_DELIVERY_BLOCKS) {
        const note = `Messages had caused ${MOST_DELIVERY_BLOCKS} blocks, so no more were made for this one.`;
        tell([...messagesIn(this.underWay), ...this.waiting.keys()], { note });
        return this.drop(this.underWay);
      }
      this.deliverTo(member);
    }
  }

  private nameOf(paraId: number | undefined): string {
    return (
      this.destinationOf({ to: paraId })?.name ?? (paraId === undefined ? 'relay' : `parachain ${paraId}`)
    );
  }

  /** Gives each message its `delivery`, among those of what sent it. */
  private list({ from, to, messages }: Parcel, ofHooks: Delivery[], causes?: Causes): void {
    for (const message of messages) {
      const { program, bytes } = message;
      const cause = causes?.causeOf(message);
      message.report = cause?.report ?? (isAboutVersions(program) ? undefined : ofHooks);
      message.hop = (cause?.hop ?? this.hop) + 1;
      message.delivery = {
        from: this.nameOf(from),
        to: this.nameOf(to),
        status: 'undelivered',
        events: [],
        errors: [],
        message: program ?? toHex(bytes),
      };
      message.report?.push(message.delivery);
    }
  }

  private post(parcel: Parcel, ofHooks: Delivery[], causes: Causes): void {
    const [{ messages }, to] = [parcel, this.destinationOf(parcel)];
    this.list(parcel, ofHooks, causes);
    if (!to) {
      const missing = parcel.to === undefined ? 'relay chain' : this.nameOf(parcel.to);
      return tell(messages, { note: `The network has no ${missing}.` });
    }
    if (messages.some(({ hop = 0 }) => hop > MOST_HOPS))
      return tell(messages, {
        note: `Messages had caused each other for ${MOST_HOPS} hops, so this one was dropped.`,
      });
    this.underWay = [...this.underWay, parcel];
    if (this.stuck.has(to)) tell(messages, { note: `${this.stuck.get(to)} ${LATER}` });
  }

  private destinationOf({ to }: Pick<Parcel, 'to'>): Member | undefined {
    return this.members.find(({ paraId }) => paraId === to);
  }

  /** The chain that makes the next block: the oldest message goes first, and the relay chain catches up last. */
  private next(): Member | undefined {
    const relay = this.destinationOf({});
    const isBehind = relay && this.members.some((each) => each.relayParent > relay.head.number);
    return [
      ...[...this.waiting.values()].map(({ to }) => to),
      ...this.underWay.map((parcel) => this.destinationOf(parcel)),
      ...this.unfinished.keys(),
      isBehind ? relay : undefined,
    ].find((each) => each && !this.stuck.has(each));
  }

  private deliverTo(to: Member): void {
    const load = to.loadOf(this.underWay);
    const journeys = new Map([...this.waiting].filter(([, journey]) => journey.to === to));
    for (const message of messagesIn(load)) journeys.set(message, { to, load, parent: to.head, blocks: 0 });
    for (const journey of journeys.values()) journey.blocks++;
    try {
      const built = buildArrival(to.baseWith(load), to.sandbox.settings);
      const ran = ranIn(built, [...journeys.keys()], to.format).map((each) => ({
        ...each,
        errors: each.message.report ? failuresOf(each, journeys.get(each.message) as Journey, load) : [],
      }));
      this.latest = { block: built.block, load, ran };
    } catch (error) {
      const note = `${quote(to.name)} could make no block. ${messageOf(error)}`;
      this.giveUp(to, note);
      // A block that panics would do so again, so its messages are dropped. After any other error they go with a later one.
      if (!(error instanceof Trap)) return;
      this.drop(load);
      const errors = [{ ...panicFailure(error.panic), chain: to.name, docs: note }];
      return tell(journeys.keys(), { status: 'failed', errors, note: undefined });
    }
    this.noteArrival(to, this.latest, journeys);
    to.sandbox.addDelivery(this.latest.block);
  }

  private noteArrival(to: Member, { block, ran }: Arrival, journeys: Map<Message, Journey>): void {
    for (const [message, journey] of journeys) {
      this.hop = Math.max(this.hop, message.hop ?? 0);
      this.waiting.delete(message);
      const own = ran.find((each) => each.message === message);
      if (ran.length) journey.lastProgress = journey.blocks;
      if (own) {
        const { events, errors } = own;
        const status = errors.length ? 'failed' : 'success';
        tell([message], { block: block.number, status, events, errors, note: undefined });
      } else if (journey.blocks - (journey.lastProgress ?? 0) < LONGEST_MESSAGE_WAIT)
        this.waiting.set(message, journey);
      else
        tell([message], {
          note: `It arrived, but ${quote(to.name)} did not run it in ${plural(LONGEST_MESSAGE_WAIT, 'block')}. Its queue may be paused, or may have dropped it.`,
        });
    }
  }

  private drop(parcels: readonly Parcel[]): void {
    this.underWay = this.underWay.filter((each) => !parcels.includes(each));
  }

  /** The chain gets no more blocks in this story. */
  private giveUp(chain: Member, note: string): void {
    this.stuck.set(chain, note);
    chain.sandbox.settings.onLog({ level: 'error', target: 'sandbox', message: note });
    const arrived = [...this.waiting].flatMap(([message, { to }]) => (to === chain ? message : []));
    tell(arrived, { note });
    tell(messagesIn(this.underWay.filter(({ to }) => to === chain.paraId)), { note: `${note} ${LATER}` });
  }
}
