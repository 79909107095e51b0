/** Puts messages into `pallet-message-queue`, as the runtime's own code would. */
import { toHex } from '../../base';
import {
  decode,
  encode,
  fieldsOf,
  neutral,
  storageKey,
  type Fields,
  type Metadata,
  type StorageItem,
  type Value,
} from '../../codec';
import { queuedItem } from '../../protocol';
import { PLAIN_FORMAT } from './stored-values';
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

export type QueueItems = Record<'books' | 'pages' | 'head', StorageItem>;

export function queueItems(metadata: Metadata): QueueItems | undefined {
  const storage = metadata.pallets.find((each) =>
    each.storage.some(({ name }) => name === 'BookStateFor'),
  )?.storage;
  const [books, pages, head] = ['BookStateFor', 'Pages', 'ServiceHead'].map((name) =>
    storage?.find((item) => item.name === name),
  );
  return books && pages && head && { books, pages, head };
}

/** On a page of its own at the end of the origin's queue, which is then among those that are ready. */
export function enqueue(storage: Overlay, items: QueueItems, origin: Value, message: Uint8Array): void {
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
