/** One chain of a network: what it is, what it has sent, and the blocks in which messages reach it. */
import { InputError, PalletscopeError, quote } from '../../base';
import { scale, type Format } from '../../codec';
import { keysNamed, xcmShape } from '../../protocol';
import type { MemberOptions } from '../network-contract';
import type { Base, Block } from '../node/builder';
import { placeOf } from '../node/consensus/inputs';
import type { Neighbours } from '../node/consensus/neighbours';
import type { Sandbox } from '../node/sandbox';
import { PlainItem } from '../node/stored-values';
import { Overlay } from '../state/overlay';
import { withEntry } from '../state/state';
import { guarded, patiently } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import { markAsUnread } from './downward-mark';
import { heldByRelay, sentByParachain, sentByRelay, type Sender } from './outbound';
import { bytesOf, type Parcel } from './parcel';
import { enqueueUpward, includeHead } from './relay-state';

/** More would not fit the part of a block's proof that a parachain keeps for messages. */
const PAGES_AT_ONCE = 4;

const shapes = new WeakMap<Runtime, ReturnType<typeof xcmShape>>();

export class Member {
  readonly name: string;
  readonly format: Format;
  /** The relay chain has none. */
  readonly paraId: number | undefined;
  /** How far its relay parent is ahead of the relay chain's head. A fork may have had another relay chain, and an edit may move it. */
  lead = 0;
  private known?: { readonly head: Block; readonly place: ReturnType<typeof placeOf> };
  private relay?: Member;
  private others: readonly Member[] = [];

  constructor(
    readonly sandbox: Sandbox,
    { name, paraId, ss58Prefix }: MemberOptions,
  ) {
    [this.name, this.format] = [name, { ss58Prefix }];
    const place = this.place();
    if (!place)
      throw new PalletscopeError(
        'unsupported',
        `${quote(name)} is neither a parachain nor a relay chain, so no message can reach it. Start it by itself, with startSandbox.`,
      );
    if (paraId !== undefined && paraId !== place.paraId) this.giveId(paraId, place.paraId);
    this.paraId = paraId ?? place.paraId;
  }

  get head(): Block {
    return this.sandbox.blocks.head;
  }

  /** The block that the relay chain must have reached, for this chain's head to be built on it. */
  get relayParent(): number {
    return (this.place()?.relayBlock ?? 0) - this.lead;
  }

  meet(members: readonly Member[]): void {
    this.others = members.filter((each) => each !== this && each.paraId !== undefined);
    this.relay = members.find((each) => each !== this && each.paraId === undefined);
    this.keepLead();
  }

  /** The relay chain is not made to catch up with a relay parent that no block of the network has set. */
  keepLead(): void {
    if (this.relay) this.lead += Math.max(0, this.relayParent - this.relay.head.number);
  }

  xcmShape(runtime = this.sandbox.code.after(this.head)): ReturnType<typeof xcmShape> {
    if (!shapes.has(runtime)) shapes.set(runtime, xcmShape(runtime.metadata));
    return shapes.get(runtime);
  }

  sentIn(block: Block): Parcel[] {
    const [{ paraId }, sender] = [this, this.senderIn(block)];
    return paraId === undefined
      ? this.reading(() => sentByRelay(sender, block))
      : sentByParachain(sender, paraId, block);
  }

  /** What the relay chain held for it when the network started. */
  heldForIt(): Parcel[] {
    const { relay, paraId, head } = this;
    if (!relay || paraId === undefined) return [];
    const taken = PlainItem.named(this.senderIn(head).runtime.metadata, 'LastDmqMqcHead').bytes(
      new Overlay(head.state),
    );
    return relay.reading(() => heldByRelay(relay.senderIn(relay.head), relay.head, paraId, taken));
  }

  /** The first of the parcels for it that one block can take: a page of each sender, and one relay block's messages. */
  loadOf(parcels: readonly Parcel[]): Parcel[] {
    const own = parcels.filter(({ to }) => to === this.paraId);
    if (this.paraId === undefined) return own;
    const { sentAt } = own.find(({ from }) => from === undefined) ?? {};
    const pages = own
      .filter((each) => each.from !== undefined && own.find(({ from }) => from === each.from) === each)
      .slice(0, PAGES_AT_ONCE);
    return own.filter((each) => (each.from === undefined ? each.sentAt === sentAt : pages.includes(each)));
  }

  /** For the block that takes these parcels, on the head or on a block that was built here. */
  baseWith(parcels: readonly Parcel[], parent?: Block): Base {
    return { ...this.sandbox.baseOn(parent), neighbours: this.neighbours(parcels) };
  }

  neighbours(parcels: readonly Parcel[] = []): Neighbours {
    const { relay, lead, others } = this;
    if (this.paraId === undefined) {
      const heads = others.map(({ paraId, head }) => [paraId as number, head.header] as const);
      return {
        prepare(storage, { metadata }) {
          for (const [id, head] of heads) includeHead(storage, metadata, id, head);
          for (const each of parcels) enqueueUpward(storage, metadata, each.from as number, bytesOf(each));
        },
      };
    }
    const downward = parcels.flatMap((each) =>
      each.sentAt === undefined ? [] : { sentAt: each.sentAt + lead, bytes: bytesOf(each) },
    );
    return {
      siblings: others.map(({ paraId }) => paraId as number),
      relayBlock: relay && relay.head.number + lead,
      downward,
      prepare: (storage, { metadata }) => markAsUnread(storage, metadata, downward),
      horizontal: new Map(
        parcels.flatMap((each) => (each.from === undefined ? [] : [[each.from, bytesOf(each)]])),
      ),
    };
  }

  private place(): ReturnType<typeof placeOf> {
    const { head, sandbox } = this;
    if (this.known?.head !== head)
      this.known = {
        head,
        place: this.reading(() => placeOf(sandbox.code.after(head), new Overlay(head.state))),
      };
    return this.known.place;
  }

  private senderIn(block: Block): Sender {
    const runtime = block.start?.runtime ?? this.sandbox.code.at(block);
    return { runtime, format: this.format, shape: this.xcmShape(runtime) };
  }

  private reading<T>(work: () => T): T {
    return patiently(() => guarded(this.sandbox.settings.timeLimit, work));
  }

  private giveId(paraId: number, own: number | undefined): void {
    if (own === undefined)
      throw new InputError('this is a relay chain, which has none. Leave it out.', ['paraId']);
    const { head, sandbox } = this;
    const state = keysNamed(sandbox.code.after(head).metadata, 'ParachainId').reduce(
      (before, key) => withEntry(before, undefined, key, scale.integer(paraId, 4)),
      head.state,
    );
    sandbox.blocks.add({ ...head, state });
    if (this.place()?.paraId !== paraId)
      throw new InputError(
        `this runtime has its id, ${own}, in its code. Leave the field out, or let the runtime take its id from ParachainInfo.`,
        ['paraId'],
      );
  }
}
