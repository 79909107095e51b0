/** The messages that a block has sent. */
import { fromHex } from '../../base';
import { fieldsOf, itemsOf, textOf, variantOf, type Format, type Shape, type Value } from '../../codec';
import { decodeSentList, keysNamed } from '../../protocol';
import type { Block } from '../node/builder';
import { numberIn, PlainItem } from '../node/stored-values';
import { newEntries } from '../state/difference';
import { Overlay } from '../state/overlay';
import type { Runtime } from '../vm/runtime';
import { messageOfBytes, openPage, type Parcel } from './parcel';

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

export function sentByRelay({ runtime, shape, format }: Sender, { start, state, number }: Block): Parcel[] {
  const [heads] = keysNamed(runtime.metadata, 'DownwardMessageQueueHeads');
  if (!start || !heads) return [];
  return [...newEntries(start.state.top, state.top, heads)].flatMap(([key]) => {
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
