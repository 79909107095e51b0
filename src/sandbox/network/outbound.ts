/** The messages that a block has sent. */
import { fromHex, sameBytes } from '../../base';
import { fieldsOf, itemsOf, textOf, variantOf, type Format, type Shape } from '../../codec';
import { decodeSentList, keysNamed } from '../../protocol';
import type { Block } from '../node/builder';
import { numberIn, PlainItem } from '../node/stored-values';
import { differsUnder } from '../state/difference';
import { Overlay } from '../state/overlay';
import { entries, get } from '../state/trie';
import type { Runtime } from '../vm/runtime';
import { messageOfBytes, openPage, type Parcel } from './parcel';

export interface Sender {
  readonly runtime: Runtime;
  readonly shape: Shape | undefined;
  readonly format: Format;
}

export function sentByParachain({ runtime, shape, format }: Sender, from: number, block: Block): Parcel[] {
  const storage = new Overlay(block.state);
  const list = (name: string): ReturnType<typeof itemsOf> =>
    itemsOf(PlainItem.named(runtime.metadata, name).value(storage));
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
export function holdsUnsent({ metadata }: Runtime, { state }: Block): boolean {
  const storage = new Overlay(state);
  const list = (name: string): ReturnType<typeof itemsOf> =>
    itemsOf(PlainItem.named(metadata, name).value(storage));
  return (
    list('PendingUpwardMessages').length > 0 ||
    list('OutboundXcmpStatus')
      .map(fieldsOf)
      .some((each) => variantOf(each.state)[0] === 'Ok' && each.first_index !== each.last_index)
  );
}

export function sentByRelay({ runtime, shape, format }: Sender, { start, state, number }: Block): Parcel[] {
  const [heads] = keysNamed(runtime.metadata, 'DownwardMessageQueueHeads');
  if (!start || !heads || !differsUnder(start.state.top, state.top, heads)) return [];
  return [...entries(state.top, heads)].flatMap(([key, head]) => {
    if (sameBytes(head, get(start.state.top, key))) return [];
    const id = fromHex(`0x${key.slice(-8)}`);
    return decodeSentList(runtime.ask('ParachainHost_dmq_contents', id, new Overlay(state)))
      .filter(({ sentAt }) => sentAt === number)
      .map(({ sentAt, bytes }) => ({
        to: numberIn(id),
        sentAt,
        messages: [messageOfBytes(bytes, shape, format)],
      }));
  });
}
