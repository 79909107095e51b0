/** Makes the block that messages arrive in, and finds the events of each. */
import { fieldsOf, Reader, textOf, type Format } from '../../codec';
import type { ChainEvent } from '../../display';
import {
  EVENT_COUNT,
  eventRecordShape,
  EVENTS,
  itemKey,
  MESSAGE_ENDING,
  readEventRecord,
  type EventRecord,
} from '../../protocol';
import type { LogLine } from '../contract';
import { BlockBuilder, type Base, type Block, type Settings } from '../node/builder';
import { withOneGuard } from '../node/drafting';
import { queueItems } from '../node/message-queue';
import { numberIn } from '../node/stored-values';
import type { Observer, Overlay } from '../state/overlay';
import { get } from '../state/trie';
import type { Message } from './parcel';

/** An older parachain runs its messages right after this event. */
const ARRIVAL = /\.DownwardMessages(Received|Processed)$/;

export interface ArrivalBlock {
  readonly block: Block;
  /** How many events there were each time that the queue opened a page. */
  readonly pageStarts: readonly number[];
  /** Each with the number of events before it. */
  readonly logs: readonly (readonly [events: number, LogLine])[];
}

/** It takes no transaction, so that it is the same whatever waits in the pool. */
export function buildArrival(base: Base, given: Settings): ArrivalBlock {
  const items = queueItems(base.runtime.metadata);
  const pages = items && itemKey(items.pages.prefix, items.pages.name);
  return withOneGuard(given, (settings) => {
    const [pageStarts, logs] = [[] as number[], [] as [number, LogLine][]];
    let storage: Overlay;
    const eventCount = (): number => numberIn(storage.valueIn(storage.state, undefined, EVENT_COUNT));
    const observer: Observer = (access, _, key) => {
      if (access === 'read' && pages && key.startsWith(pages)) pageStarts.push(eventCount());
    };
    const prepare = (own: Overlay): void => {
      storage = own;
      base.neighbours?.prepare?.(own, base.runtime);
    };
    const onLog = (line: LogLine): void => {
      logs.push([eventCount(), line]);
      settings.onLog(line);
    };
    const builder = new BlockBuilder(
      { ...base, neighbours: { ...base.neighbours, prepare } },
      { ...settings, onLog },
      { hooksObserver: observer },
    );
    builder.storage.observer = observer;
    return { block: builder.seal(), pageStarts, logs };
  });
}

export function eventsOf({ state, start }: Block, format: Format): EventRecord[] {
  const bytes = get(state.top, EVENTS);
  if (!bytes || !start) return [];
  const [reader, shape] = [new Reader(bytes), eventRecordShape(start.runtime.metadata)];
  return reader.list(() => readEventRecord(shape, reader, format));
}

/** A message that a block was done with. */
export interface Ran {
  readonly message: Message;
  /** The last is the queue's own. */
  readonly events: ChainEvent[];
  /** Where they lie among the block's. */
  readonly span: readonly [first: number, last: number];
}

export function mentions({ data }: ChainEvent, { ids }: Message): boolean {
  const text = textOf(data);
  return ids.some((id) => text.includes(id));
}

/** Those of `waiting` that the block was done with, in that order. */
export function ranIn(
  { block, pageStarts }: Omit<ArrivalBlock, 'logs'>,
  waiting: readonly Message[],
  format: Format,
): Ran[] {
  const records = eventsOf(block, format);
  const left = [...waiting];
  const ran: Ran[] = [];
  let next = 0;
  for (const [at, ending] of records.entries()) {
    if (!MESSAGE_ENDING.test(ending.name)) continue;
    // The oldest queues name no message that they could not read.
    const isNameless = fieldsOf(ending.data).message_hash === null;
    const place = left.findIndex((each) => isNameless || mentions(ending, each));
    const opened = pageStarts.find((count) => count >= next && count <= at) ?? next;
    const first = Math.max(
      opened,
      records.findLastIndex(
        (each, before) => before < at && (each.extrinsic !== ending.extrinsic || ARRIVAL.test(each.name)),
      ) + 1,
    );
    next = at + 1;
    const [message] = place < 0 ? [] : left.splice(place, 1);
    const events = records.slice(first, next).map(({ name, data }) => ({ name, data }));
    if (message) ran.push({ message, events, span: [first, at] });
  }
  return ran;
}
