/** The messages that a block has sent. */
import { fromHex, sameBytes } from '../../base';
import {
  fieldsOf,
  itemsOf,
  scale,
  storageKey,
  textOf,
  variantOf,
  type Format,
  type Shape,
  type Value,
} from '../../codec';
import { decodeSentList, itemsNamed, keysNamed, queueHead, type Sent } from '../../protocol';
import type { Block } from '../node/builder';
import { numberIn, PlainItem } from '../node/stored-values';
import { newEntries } from '../state/difference';
import { Overlay } from '../state/overlay';
import { get } from '../state/trie';
import type { Runtime } from '../vm/runtime';
import { messageOfBytes, openPage, type Parcel } from './parcel';

const DOWNWARD_HEADS = 'DownwardMessageQueueHeads';

export interface Sender {
  readonly runtime: Runtime;
  readonly shape: Shape | undefined;
  readonly format: Format;
}

function listIn({ state }: Block, { metadata }: Runtime, name: string): Value[] {
  return itemsOf(PlainItem.named(metadata, name).value(new Overlay(state)));
}

export function sentByParachain({ runtime, shape, format }: Sender, from: number, block: Block): Parcel[] {
  const list = (name: string): Value[] => listIn(block, runtime, name);
  const upward = list('UpwardMessages').map((each) => fromHex(textOf(each)));
  // What follows an empty message is signals about cores.
  const end = upward.findIndex(({ length }) => !length);
  return [
    ...upward
      .slice(0, end < 0 ? undefined : end)
      .map((bytes) => ({ from, messages: [messageOfBytes(bytes, shape, format)] })),
    ...list('HrmpOutboundMessages').map((each) => {
      const { recipient, data } = fieldsOf(each);
      return { from, to: Number(recipient), ...openPage(fromHex(textOf(data)), shape, format) };
    }),
  ];
}

/** Whether the parachain holds messages that its block had no room to send. */
export function holdsUnsent(runtime: Runtime, block: Block): boolean {
  const list = (name: string): Value[] => listIn(block, runtime, name);
  return (
    list('PendingUpwardMessages').length > 0 ||
    list('OutboundXcmpStatus')
      .map(fieldsOf)
      .some((each) => variantOf(each.state)[0] === 'Ok' && each.first_index !== each.last_index)
  );
}

/** All that the relay chain holds for a parachain. */
function downwardQueue({ runtime, shape, format }: Sender, { state }: Block, to: number): (Parcel & Sent)[] {
  const answer = runtime.ask('ParachainHost_dmq_contents', scale.integer(to, 4), new Overlay(state));
  return decodeSentList(answer).map((sent) => ({
    ...sent,
    to,
    messages: [messageOfBytes(sent.bytes, shape, format)],
  }));
}

export function sentByRelay(relay: Sender, block: Block): Parcel[] {
  const { start, state, number } = block;
  const [heads] = keysNamed(relay.runtime.metadata, DOWNWARD_HEADS);
  if (!start || !heads) return [];
  return [...newEntries(start.state.top, state.top, heads)]
    .flatMap(([key]) => downwardQueue(relay, block, numberIn(fromHex(`0x${key.slice(-8)}`))))
    .filter(({ sentAt }) => sentAt === number);
}

/**
 * What a parachain has yet to take from before the network's start, such as the news of a channel that genesis has
 * opened. `taken` is the head of its own queue, which those messages must lead from to the relay chain's.
 */
export function heldByRelay(
  relay: Sender,
  block: Block,
  to: number,
  taken: Uint8Array | undefined,
): Parcel[] {
  const [item] = itemsNamed(relay.runtime.metadata, DOWNWARD_HEADS);
  const head = item && get(block.state.top, storageKey(item, [to], relay.format).slice(2));
  const queue = head ? downwardQueue(relay, block, to) : [];
  const first = queue.findIndex((_, at) => sameBytes(queueHead(taken, queue.slice(at)), head));
  return first < 0 ? [] : queue.slice(first);
}
