/** Finds things by the names that people type. */
import { distance } from 'fastest-levenshtein';
import { quote } from './bytes';
import type { Metadata, Pallet, StorageItem } from './model';
import { InputError } from './problems';
import type { CallGroup, Variant } from './shape';

interface Named {
  readonly name: string;
}

/** What `transfer_from`, `transferFrom` and `TransferFrom` have in common. */
export function fold(name: string): string {
  return name.trim().replace(/^r#|_/g, '').toLowerCase();
}

/** The item with exactly this name, or else the only one that differs in spelling alone. */
export function named<T extends Named>(items: readonly T[], name: string): T | undefined {
  const exact = items.find((item) => item.name === name);
  if (exact) return exact;
  const folded = fold(name);
  const alike = items.filter((item) => fold(item.name) === folded);
  return alike.length === 1 ? alike[0] : undefined;
}

export function nearest(name: string, names: readonly string[], count = 3): string[] {
  const typed = fold(name.slice(0, 100));
  return names
    .map((candidate) => ({ candidate, apart: distance(typed, fold(candidate)) }))
    .sort((a, b) => a.apart - b.apart)
    .slice(0, count)
    .map(({ candidate }) => candidate);
}

/** The way out of a wrong name: all the right ones where they are few, else the nearest. */
export function suggest(name: string, names: readonly string[]): string {
  if (!names.length) return 'There are none.';
  return names.length <= 6
    ? `Choose from: ${names.join(', ')}.`
    : `Nearest: ${nearest(name, names).join(', ')}.`;
}

export function findMember<P extends Named, T extends Named>(
  pallets: readonly P[],
  members: (pallet: P) => readonly T[],
  name: unknown,
  what: string,
): [P, T] {
  if (typeof name !== 'string')
    throw new InputError(`the name of the ${what} is needed, as in "Pallet.name".`);
  const [palletName = '', memberName = '', extra] = name.split(/\.|::/);
  const pallet = named(pallets, palletName);
  const member = pallet && extra === undefined && named(members(pallet), memberName);
  if (pallet && member) return [pallet, member];
  const among = pallet && members(pallet).length ? [pallet] : pallets;
  const names = among.flatMap((each) => members(each).map((item) => `${each.name}.${item.name}`));
  throw new InputError(`this runtime has no ${what} ${quote(name)}. ${suggest(name, names)}`);
}

export function findCall<P extends CallGroup>(pallets: readonly P[], name: unknown): [P, Variant] {
  return findMember(pallets, (pallet) => pallet.calls, name, 'call');
}

export function findStorage(metadata: Metadata, name: unknown): StorageItem {
  return findMember(metadata.pallets, (pallet) => pallet.storage, name, 'storage item')[1];
}

export function palletNamed(metadata: Metadata, name: string): Pallet | undefined {
  return metadata.pallets.find((pallet) => pallet.name === name);
}

/** For items that a runtime may lack. */
export function storageNamed(metadata: Metadata, pallet: string, name: string): StorageItem | undefined {
  return palletNamed(metadata, pallet)?.storage.find((item) => item.name === name);
}

export function storageName(item: StorageItem): string {
  return `${item.pallet}.${item.name}`;
}
