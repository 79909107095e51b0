/** Storage entries as views show them. */
import { shorten } from '../base';
import { palletNamed, storageName, type StorageItem, type Value } from '../codec';
import { itemHoldsToken, summarize, summarizeAll, type DisplayContext, type Part } from '../display';
import type { Entry } from './storage';

export function entryPart({ item, value }: Entry, display: DisplayContext): Part {
  const pallet = palletNamed(display.metadata, item.pallet);
  return { label: item.name, shape: item.value, value, pallet, isToken: itemHoldsToken(pallet, item.name) };
}

export function entryText(entry: Entry, display: DisplayContext, room?: number): string {
  if (entry.problem) return `does not decode: ${entry.problem} · ${shorten(entry.raw ?? '', 80)}`;
  if (entry.raw !== null) return summarize(entryPart(entry, display), display, room);
  return entry.item.fallback
    ? `${summarize(entryPart(entry, display), display, room)} (default, not stored)`
    : 'not stored';
}

export function keysText(item: StorageItem, keys: readonly Value[], display: DisplayContext): string {
  return summarizeAll(
    item.keys.slice(0, keys.length).map(({ shape }, at) => ({ label: '', shape, value: keys[at] ?? null })),
    display,
    80,
    false,
  );
}

/** As in `System.Account(Alice)`. */
export function entryLabel({ item, keys }: Pick<Entry, 'item' | 'keys'>, display: DisplayContext): string {
  return keys.length ? `${storageName(item)}(${keysText(item, keys, display)})` : storageName(item);
}
