import { findMember, type Metadata, type Pallet, type Value, type Variant } from '../codec';
import { fieldParts, type Part } from './parts';

export interface ChainEvent {
  name: string;
  data: Value;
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
