/** Rust's derived ordering, which sets and maps are encoded in. It is not the order of the encoded bytes. */
import { decodeFrom, readIndexed } from './decode';
import { Reader } from './reader';
import type { Field, Shape } from './shape';
import { bigintOf, textOf } from './value';

type SortKey = bigint | Uint8Array | SortKey[];

const ANY_FORMAT = { ss58Prefix: 42 };

function keyFrom(shape: Shape, reader: Reader): SortKey {
  const keysOf = (fields: readonly Field[]): SortKey[] => fields.map((field) => keyFrom(field.shape, reader));
  switch (shape.kind) {
    case 'int':
      return bigintOf(decodeFrom(shape, reader, ANY_FORMAT));
    case 'bool':
      return reader.take(1);
    case 'account':
      return reader.take(shape.length);
    case 'bytes':
      return shape.length === undefined ? reader.sized() : reader.take(shape.length);
    case 'list': {
      const items = reader.list(() => keyFrom(shape.item, reader), shape.length);
      return shape.meaning?.kind === 'wide' ? items.reverse() : items;
    }
    case 'set':
      return reader.list(() => keyFrom(shape.item, reader));
    case 'map':
      return reader.list(() => [keyFrom(shape.key, reader), keyFrom(shape.value, reader)]);
    case 'tuple':
      return shape.items.map((item) => keyFrom(item, reader));
    case 'struct':
      return keysOf(shape.fields);
    case 'option':
      return reader.u8() ? [keyFrom(shape.inner, reader)] : [];
    case 'enum':
    case 'address': {
      const variant = readIndexed(shape.variants, reader, 'the enum');
      return [BigInt(shape.variants.indexOf(variant)), ...keysOf(variant.fields)];
    }
    default:
      return Buffer.from(textOf(decodeFrom(shape, reader, ANY_FORMAT)));
  }
}

export function sortKey(shape: Shape, encoded: Uint8Array): SortKey {
  return keyFrom(shape, new Reader(encoded));
}

export function compareKeys(a: SortKey, b: SortKey): number {
  if (typeof a === 'bigint') return a < (b as bigint) ? -1 : a > (b as bigint) ? 1 : 0;
  if (!Array.isArray(a)) return Buffer.compare(a, b as Uint8Array);
  const others = b as SortKey[];
  for (const [at, item] of a.entries()) {
    const other = others[at];
    const order = other === undefined ? 1 : compareKeys(item, other);
    if (order) return order;
  }
  return a.length - others.length;
}
