/** What a relay chain writes when it includes a parachain's block. The network has no validators to back one. */
import { PalletscopeError, toHex } from '../../base';
import {
  decode,
  encode,
  fieldsOf,
  neutral,
  scale,
  storageKey,
  type Fields,
  type Metadata,
  type StorageItem,
  type Value,
} from '../../codec';
import { encodeHeader, itemsNamed, queuedItem, type Header } from '../../protocol';
import { PLAIN_FORMAT } from '../node/stored-values';
import type { Overlay } from '../state/overlay';

/** One entry, in the value form. */
class Entry {
  private readonly key: string;

  constructor(
    private readonly storage: Overlay,
    private readonly item: StorageItem,
    ...keys: Value[]
  ) {
    this.key = storageKey(item, keys, PLAIN_FORMAT).slice(2);
  }

  get(): Value | undefined {
    const bytes = this.storage.get(undefined, this.key) ?? this.item.fallback;
    return bytes && decode(this.item.value, bytes, PLAIN_FORMAT);
  }

  set(value: Value): void {
    this.storage.set(undefined, this.key, encode(this.item.value, value, PLAIN_FORMAT));
  }

  merge(fields: Fields): void {
    this.set({ ...fieldsOf(this.get()), ...fields });
  }
}

/** The storage of `pallet-message-queue`. */
export function queueItems(metadata: Metadata): Record<'books' | 'pages' | 'head', StorageItem> | undefined {
  const storage = metadata.pallets.find((each) =>
    each.storage.some(({ name }) => name === 'BookStateFor'),
  )?.storage;
  const [books, pages, head] = ['BookStateFor', 'Pages', 'ServiceHead'].map((name) =>
    storage?.find((item) => item.name === name),
  );
  return books && pages && head && { books, pages, head };
}

/** Notes the parachain's head, without which no message is sent to it, and drops the messages that it has taken. */
export function includeHead(storage: Overlay, metadata: Metadata, paraId: number, head: Header): void {
  const keyIn = (item: StorageItem): string => storageKey(item, [paraId], PLAIN_FORMAT).slice(2);
  const heads = metadata.pallets
    .find((each) => each.storage.some(({ name }) => name === 'ParaLifecycles'))
    ?.storage.find(({ name }) => name === 'Heads');
  if (heads) storage.set(undefined, keyIn(heads), scale.sized(encodeHeader(head)));
  for (const name of ['DownwardMessageQueues', 'DownwardMessageQueueMeta', 'DownwardMessageQueuePages'])
    for (const item of itemsNamed(metadata, name)) storage.clearPrefix(undefined, keyIn(item));
}

/** Puts a message on a page of its own at the end of the parachain's queue, and that queue among those that are ready. */
export function enqueueUpward(
  storage: Overlay,
  metadata: Metadata,
  paraId: number,
  message: Uint8Array,
): void {
  const items = queueItems(metadata);
  if (!items)
    throw new PalletscopeError(
      'unsupported',
      'The relay chain has no MessageQueue pallet, which upward messages need. Use a runtime from mid-2023 or later.',
    );
  const origin = { Ump: { Para: paraId } };
  const bookOf = (whose: Value = null): Entry => new Entry(storage, items.books, whose);
  const neighboursOf = (whose?: Value): Fields => fieldsOf(fieldsOf(bookOf(whose).get()).ready_neighbours);
  const book = fieldsOf(bookOf(origin).get());
  const plus = (field: string, more: number): Fields => ({ [field]: Number(book[field]) + more });

  const { value: page } = items.pages;
  const size = page.kind === 'struct' ? page.fields.find(({ name }) => name === 'last')?.shape : undefined;
  new Entry(storage, items.pages, origin, book.end ?? 0).set({
    ...fieldsOf(neutral(page)),
    remaining: 1,
    remaining_size: message.length,
    heap: toHex(queuedItem(message, size?.kind === 'int' ? size.bits / 8 : 4)),
  });
  bookOf(origin).merge({
    ...plus('end', 1),
    ...plus('count', 1),
    ...plus('message_count', 1),
    ...plus('size', message.length),
  });
  if (book.ready_neighbours) return;

  const serviceHead = new Entry(storage, items.head);
  const first = serviceHead.get();
  const last = first && neighboursOf(first).prev;
  if (first && last) {
    bookOf(first).merge({ ready_neighbours: { ...neighboursOf(first), prev: origin } });
    bookOf(last).merge({ ready_neighbours: { ...neighboursOf(last), next: origin } });
  } else serviceHead.set(origin);
  bookOf(origin).merge({ ready_neighbours: { prev: last ?? origin, next: first ?? origin } });
}
