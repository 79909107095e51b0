import { fromHex, messageOf, PalletscopeError, slicer, type Hex } from '../../base';
import {
  decodeFrom,
  fieldsOf,
  findMember,
  Reader,
  storageNamed,
  variantOf,
  type Format,
  type Metadata,
  type Pallet,
  type Variant,
} from '../../codec';
import { fieldParts, type Part } from '../../display';
import type { ChainEvent } from '../outcome';

export interface EventRecord extends ChainEvent {
  /** The index of the extrinsic that caused it. */
  readonly extrinsic?: number;
}

export interface Events {
  readonly records: EventRecord[];
  /** Why there are no more, where not all of them decode. */
  readonly problem?: string;
}

export async function decodeEvents(raw: Hex | null, metadata: Metadata, format: Format): Promise<Events> {
  const pause = slicer();
  const list = storageNamed(metadata, 'System', 'Events')?.value;
  const records: EventRecord[] = [];
  try {
    if (list?.kind !== 'list') throw new PalletscopeError('undecodable', 'the runtime has no System.Events');
    const reader = new Reader(fromHex(raw ?? '0x00'));
    for (let left = reader.count(); left; left--) {
      if (left % 100 === 0) await pause();
      const { phase, event } = fieldsOf(decodeFrom(list.item, reader, format));
      const [pallet, inner] = variantOf(event);
      const [name, data] = variantOf(inner);
      const index = fieldsOf(phase).ApplyExtrinsic;
      records.push({
        name: `${pallet}.${name}`,
        data,
        extrinsic: typeof index === 'number' ? index : undefined,
      });
    }
    return { records };
  } catch (error) {
    return {
      records,
      problem: `Event ${records.length} and those after it do not decode: ${messageOf(error)}`,
    };
  }
}

const declarations = new WeakMap<Metadata, Map<string, [Pallet, Variant]>>();

export function eventDeclaration(metadata: Metadata, name: string): [Pallet, Variant] {
  const known = declarations.get(metadata) ?? new Map<string, [Pallet, Variant]>();
  declarations.set(metadata, known);
  if (!known.has(name))
    known.set(
      name,
      findMember(metadata.pallets, ({ events }) => events, name, 'event'),
    );
  return known.get(name) as [Pallet, Variant];
}

export function eventParts(metadata: Metadata, { name, data }: ChainEvent): Part[] {
  const [pallet, { fields }] = eventDeclaration(metadata, name);
  return fieldParts(fields, data, pallet);
}

/** The events of fees and of the extrinsic's own ending, which nearly every extrinsic has. */
export function isRoutine({ name }: ChainEvent): boolean {
  return /^(System\.Extrinsic(Success|Failed)|\w+\.TransactionFeePaid|Balances\.(Withdraw|Deposit|Issued|Rescinded|BurnedDebt|MintedCredit)|Treasury\.(Deposit|UpdatedInactive))$/.test(
    name,
  );
}
