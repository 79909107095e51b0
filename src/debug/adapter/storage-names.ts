/** A storage item and its keys, as the debug console takes them. */
import { InputError, named, parseJson, quote } from '../../base';
import { findStorage, storageName, type Metadata, type StorageItem } from '../../codec';

export interface StorageReference {
  readonly item: StorageItem;
  /** As they were typed. Each is JSON, a name, a local, or a tuple of those. */
  readonly keys: readonly string[];
}

/** At the commas that are inside no bracket and no text. */
export function splitList(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const piece of text.match(/"(?:\\.|[^"\\])*"|[^]/g) ?? []) {
    depth += Number('([{'.includes(piece)) - Number(')]}'.includes(piece));
    if (piece === ',' && !depth) parts.push('');
    else parts.push(`${parts.pop()}${piece}`);
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}

function itemNamed(metadata: Metadata, pallet: string | undefined, name: string): StorageItem {
  if (pallet) return findStorage(metadata, `${pallet}.${name}`);
  const items = metadata.pallets.flatMap(({ storage }) => storage.filter((item) => item.name === name));
  if (items.length === 1) return items[0] as StorageItem;
  throw new InputError(
    items.length
      ? `Several pallets have ${name}. Choose from: ${items.map(storageName).join(', ')}.`
      : `${quote(name)} is neither a local of this frame nor a storage item. Name one as in Pallet.Item(key).`,
  );
}

/** `Pallet.Item`, `Item` or Rust's `Item::<T>::get`, and then its keys in brackets or after a space. */
export function parseStorageReference(metadata: Metadata, text: string): StorageReference {
  const form =
    /^(?<first>\w+)(?:(?:\.|::)(?!get\b)(?<second>\w+))?(?:::<[\w\s,]*>)?(?:::get)?(?<rest>\s*[([][^]*[)\]]|\s[^]*|)$/;
  const { first, second, rest = '' } = form.exec(text.trim())?.groups ?? {};
  if (!first || (second && !named(metadata.pallets, first) && /^\p{Ll}/u.test(first)))
    throw new InputError(
      `${quote(text)} is neither a local of this frame nor a storage item. Name one as in Pallet.Item(key).`,
    );
  const item = second ? itemNamed(metadata, first, second) : itemNamed(metadata, undefined, first);
  const inside = /^\s*[([]([^]*)[)\]]$/.exec(rest)?.[1];
  const keys =
    inside === undefined
      ? rest
          .trim()
          .split(/[\s,]+/)
          .filter(Boolean)
      : splitList(inside.replace(/\]\s*\[/g, ','));
  // The parts of a tuple need no brackets of their own where it is the only key.
  return { item, keys: item.keys.length === 1 && keys.length > 1 ? [`(${keys.join(', ')})`] : keys };
}

/** `localValue` gives undefined for what is no local. */
export async function keyValue(
  text: string,
  localValue: (path: string) => Promise<unknown>,
): Promise<unknown> {
  const tuple = /^&?\s*[([]([^]*)[)\]]$/.exec(text)?.[1];
  if (tuple !== undefined) return Promise.all(splitList(tuple).map((part) => keyValue(part, localValue)));
  if (/^["{]|^(true|false|null)$/.test(text)) return parseJson(text);
  return (await localValue(text)) ?? text;
}
