import { InputError, named, PalletscopeError } from '../base';
import type { Metadata } from '../codec';
import { MEMBER_KINDS, type Place } from './facts';
import type { SourceIndex } from './workspace';

/** Where the source declares `Pallet` or `Pallet.name`. */
export async function declarationOf(
  index: SourceIndex,
  metadata: Metadata,
  qualified: string,
  kind: unknown,
): Promise<Place> {
  if (kind !== undefined && !MEMBER_KINDS.some((each) => each === kind))
    throw new InputError(`choose from ${MEMBER_KINDS.join(', ')}.`, ['kind']);
  const [palletName = '', name] = qualified.split('.');
  const pallet = named(metadata.pallets, palletName);
  const source = pallet && (await index.locate(pallet))?.pallet;
  if (!source)
    throw new PalletscopeError(
      'unsupported',
      `The source of ${palletName} was not found. Open the runtime's workspace; for the SDK's pallets, run "cargo fetch" in it.`,
    );
  const members = MEMBER_KINDS.filter((each) => kind === undefined || each === kind).flatMap(
    (each) => source[each],
  );
  const place = name === undefined ? (source.place ?? members[0]?.place) : named(members, name)?.place;
  if (!place)
    throw new PalletscopeError(
      'unsupported',
      `The source of ${palletName} does not declare ${name}. The chain may run another version of it.`,
    );
  return place;
}
