/** Finds a runtime's pallets and their members by name. */
import { InputError, named, quote, suggest, type Named } from '../base';
import { whyUncallable } from './empty';
import type { Metadata, Pallet, StorageItem } from './model';
import type { CallGroup, Variant } from './shape';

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

/** Like `findCall`, but it refuses a call for which no arguments exist. */
export function findCallable<P extends CallGroup>(pallets: readonly P[], name: unknown): [P, Variant] {
  if (typeof name === 'string' && /^\s*(0x|https?:)/i.test(name))
    throw new InputError(
      'the name of the call is needed here, as in "Pallet.name". "Decode Call" gives the name and the arguments in its hex.',
    );
  const [pallet, call] = findCall(pallets, name);
  const reason = whyUncallable(call);
  if (reason) throw new InputError(`${pallet.name}.${call.name} cannot be called: ${reason}.`);
  return [pallet, call];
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
  return item.pallet ? `${item.pallet}.${item.name}` : item.name;
}
