/** The records in `System.Events`. */
import { PalletscopeError } from '../base';
import {
  decodeFrom,
  fieldsOf,
  storageNamed,
  variantOf,
  type Format,
  type Metadata,
  type Reader,
  type Shape,
} from '../codec';
import { eventDeclaration, type ChainEvent } from '../display';

export interface EventRecord extends ChainEvent {
  /** The index of the extrinsic that caused it. */
  readonly extrinsic?: number;
}

export function eventRecordShape(metadata: Metadata): Shape {
  const list = storageNamed(metadata, 'System', 'Events')?.value;
  if (list?.kind === 'list') return list.item;
  throw new PalletscopeError('undecodable', 'the runtime has no System.Events');
}

export function readEventRecord(shape: Shape, reader: Reader, format: Format): EventRecord {
  const { phase, event } = fieldsOf(decodeFrom(shape, reader, format));
  const [pallet, inner] = variantOf(event);
  const [name, data] = variantOf(inner);
  const index = fieldsOf(phase).ApplyExtrinsic;
  return { name: `${pallet}.${name}`, data, extrinsic: typeof index === 'number' ? index : undefined };
}

/** The runtime's `DispatchError`. */
export function dispatchErrorShape(metadata: Metadata): Shape {
  const [field] = eventDeclaration(metadata, 'System.ExtrinsicFailed')[1].fields;
  if (field) return field.shape;
  throw new PalletscopeError('undecodable', 'System.ExtrinsicFailed has no error');
}
