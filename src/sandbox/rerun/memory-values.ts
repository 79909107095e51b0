/** Reads Rust values from a runtime's memory. */
import { isUtf8 } from 'node:buffer';
import { littleEndian, type Member, type RustType } from '../../wasm';

export interface View {
  /** Undefined unless all of these bytes hold a value. */
  read(address: number, length: number): Buffer | undefined;
}

/** A value where it lies. */
export interface Datum {
  readonly type: RustType;
  readonly address: number;
}

/** What a value is, with its references and wrappers passed through. */
export type Content =
  | { readonly kind: 'integer'; readonly value: bigint }
  | { readonly kind: 'bool'; readonly value: boolean }
  | { readonly kind: 'char' | 'text'; readonly value: string }
  | { readonly kind: 'float'; readonly value: number }
  | { readonly kind: 'account'; readonly bytes: Buffer }
  /** `bytes` is there for a list of `u8`. */
  | {
      readonly kind: 'list';
      readonly count: number;
      readonly at: (index: number) => Datum;
      readonly bytes?: Buffer;
    }
  | {
      readonly kind: 'map';
      readonly count: number;
      readonly entries: () => Iterable<[key: Datum, value: Datum]>;
    }
  /** `name` is that of the variant or the struct. A tuple has none. An enum has all of its `variants` too. */
  | {
      readonly kind: 'fields';
      readonly name: string;
      readonly fields: readonly (readonly [string, Datum])[];
      readonly variants?: readonly string[];
    }
  | { readonly kind: 'opaque' }
  /** There is no value at this address: it has not been set yet, or has been freed. */
  | { readonly kind: 'absent'; readonly address: number };

/** These hold one value, and show as that. */
const WRAPPER =
  /::((Weak)?Bounded(Vec|Slice|BTreeMap|BTreeSet)|ManuallyDrop|MaybeUninit|MaybeDangling|NonNull|Unique|UnsafeCell|NonZero\w*|CryptoBytes|H\d+)$/;
const SHARED = /^alloc::(rc::Rc|sync::Arc)$/;
const ACCOUNT = /::AccountId(20|32)$/;
/** Of references and wrappers around one value, and of the levels of a tree. More is a circle. */
const DEEPEST = 32;
const LAST_CHAR = 0x10ffff;

class Absent extends RangeError {
  constructor(readonly address: number) {
    super('No value is there.');
  }
}

function bytesAt(view: View, address: number, length: number): Buffer {
  const bytes = length ? view.read(address, length) : Buffer.alloc(0);
  if (bytes) return bytes;
  throw new Absent(address);
}

function integerAt(view: View, { type, address }: Datum): bigint {
  return littleEndian(bytesAt(view, address, Math.min(type.size, 32)));
}

function inside({ address }: Datum, { type, offset }: Member): Datum {
  return { type, address: address + offset };
}

function member(datum: Datum, name: string): Datum {
  const found = datum.type.member(name);
  if (found) return inside(datum, found);
  throw new TypeError(`${datum.type.name} has no ${name}.`);
}

/** The first pointer in a value, however it is wrapped. */
function pointerIn(datum: Datum, depth = 0): Datum | undefined {
  const { layout } = datum.type;
  if (layout.kind === 'pointer') return datum;
  const members = layout.kind === 'struct' && depth < DEEPEST ? layout.members : [];
  return members.map((each) => pointerIn(inside(datum, each), depth + 1)).find(Boolean);
}

/** What that pointer leads to. */
function target(view: View, datum: Datum): Datum {
  const pointer = pointerIn(datum);
  const layout = pointer?.type.layout;
  if (pointer && layout?.kind === 'pointer')
    return { type: layout.target, address: Number(integerAt(view, pointer)) };
  throw new TypeError(`${datum.type.name} holds no pointer.`);
}

function listOf(view: View, item: RustType, address: number, count: number): Content {
  const at = (index: number): Datum => ({ type: item, address: address + index * item.size });
  if (item.name === 'u8') return { kind: 'list', count, at, bytes: bytesAt(view, address, count) };
  const first = count && item.layout.kind === 'unsigned' ? contentOf(view, at(0)) : undefined;
  return first?.kind === 'absent' ? first : { kind: 'list', count, at };
}

function textOf(bytes: Content): Content {
  if (bytes.kind !== 'list' || !bytes.bytes) return bytes;
  return isUtf8(bytes.bytes) ? { kind: 'text', value: bytes.bytes.toString() } : bytes;
}

function* treeEntries(view: View, node: Datum, height: number): Generator<[Datum, Datum]> {
  const slot = (name: string, index: number): Datum => {
    const { type, address } = member(node, name);
    if (type.layout.kind !== 'array') throw new TypeError('A node has no slots.');
    return { type: type.layout.item, address: address + index * type.layout.item.size };
  };
  const length = Number(integerAt(view, member(node, 'len')));
  for (let index = 0; index <= length; index++) {
    // An inner node is a leaf, and then a pointer to each child.
    const edge = node.address + node.type.size + 4 * index;
    if (height)
      yield* treeEntries(view, { ...node, address: bytesAt(view, edge, 4).readUInt32LE() }, height - 1);
    if (index < length) yield [slot('keys', index), slot('vals', index)];
  }
}

function mapOf(view: View, datum: Datum): Content {
  const count = Number(integerAt(view, member(datum, 'length')));
  const root = read(view, member(datum, 'root'), 0);
  const top = root.kind === 'fields' && count ? root.fields[0]?.[1] : undefined;
  if (!top) return { kind: 'map', count, entries: () => [] };
  const [node, height] = [target(view, member(top, 'node')), Number(integerAt(view, member(top, 'height')))];
  integerAt(view, member(node, 'len'));
  return { kind: 'map', count, entries: () => treeEntries(view, node, Math.min(height, DEEPEST)) };
}

function fieldsOf(name: string, datum: Datum, members: readonly Member[], variants?: string[]): Content {
  const shown = members.filter(({ type }) => type.path !== 'core::marker::PhantomData');
  return { kind: 'fields', name, fields: shown.map((each) => [each.name, inside(datum, each)]), variants };
}

function readStruct(view: View, datum: Datum, members: readonly Member[], depth: number): Content {
  const { type } = datum;
  const { path, name } = type;
  if (ACCOUNT.test(path)) return { kind: 'account', bytes: bytesAt(view, datum.address, type.size) };
  if (path === 'alloc::string::String') return textOf(read(view, member(datum, 'vec'), depth + 1));
  if (path === 'alloc::vec::Vec') {
    const { address, type: bytes } = target(view, member(datum, 'buf'));
    return listOf(view, type.parameters[0] ?? bytes, address, Number(integerAt(view, member(datum, 'len'))));
  }
  // A reference to a slice or to a `str` is a pointer and a length.
  if (type.member('data_ptr') && type.member('length')) {
    const { address, type: item } = target(view, member(datum, 'data_ptr'));
    if (!/\[|\bstr\b/.test(name)) return { kind: 'opaque' };
    const list = listOf(view, item, address, Number(integerAt(view, member(datum, 'length'))));
    return /\bstr\b/.test(name) && !name.includes('[') ? textOf(list) : list;
  }
  if (SHARED.test(path)) return read(view, target(view, datum), depth + 1);
  if (path.endsWith('::btree::map::BTreeMap')) return mapOf(view, datum);
  if (path.endsWith('::btree::set::BTreeSet')) {
    const map = mapOf(view, member(datum, 'map'));
    let keys: Datum[] | undefined;
    if (map.kind !== 'map') return map;
    const at = (index: number): Datum => (keys ??= Array.from(map.entries(), ([key]) => key))[index] as Datum;
    return { kind: 'list', count: map.count, at };
  }
  const held = WRAPPER.test(path) && members.find((each) => each.type.size);
  if (held) return read(view, inside(datum, held), depth + 1);
  if (type.layout.kind === 'union') return { kind: 'opaque' };
  return fieldsOf(name.startsWith('(') ? '' : name.replace(/<.*/s, ''), datum, members);
}

function read(view: View, datum: Datum, depth: number): Content {
  const { type, address } = datum;
  const { layout, size } = type;
  if (depth > DEEPEST) return { kind: 'opaque' };
  switch (layout.kind) {
    case 'unsigned':
      return { kind: 'integer', value: integerAt(view, datum) };
    case 'signed':
      return { kind: 'integer', value: BigInt.asIntN(8 * Math.min(size, 32), integerAt(view, datum)) };
    case 'bool':
    case 'char': {
      const value = Number(integerAt(view, datum));
      if (value > (layout.kind === 'bool' ? 1 : LAST_CHAR)) throw new Absent(address);
      return layout.kind === 'bool'
        ? { kind: 'bool', value: !!value }
        : { kind: 'char', value: String.fromCodePoint(value) };
    }
    case 'float': {
      const bytes = bytesAt(view, address, size);
      return { kind: 'float', value: size === 4 ? bytes.readFloatLE() : bytes.readDoubleLE() };
    }
    case 'pointer':
      // Nothing says that a raw pointer leads to a value.
      return type.name.startsWith('*') ? { kind: 'opaque' } : read(view, target(view, datum), depth + 1);
    case 'array':
      return listOf(view, layout.item, address, layout.count);
    case 'enum': {
      const { tag: place, variants } = layout;
      const tag = place && littleEndian(bytesAt(view, address + place.offset, Math.min(place.size, 16)));
      const variant =
        variants.find((each) => each.tag === tag) ?? variants.find((each) => each.tag === undefined);
      if (!variant) throw new Absent(address);
      return fieldsOf(
        variant.name,
        datum,
        variant.members,
        variants.map(({ name }) => name),
      );
    }
    case 'struct':
    case 'union':
      return readStruct(view, datum, layout.members, depth);
    case 'opaque':
      return { kind: 'opaque' };
  }
}

/** A type that is not laid out as expected, or whose debug information is damaged, is opaque. */
export function contentOf(view: View, datum: Datum): Content {
  try {
    return read(view, datum, 0);
  } catch (error) {
    return error instanceof Absent ? { kind: 'absent', address: error.address } : { kind: 'opaque' };
  }
}

/** Of a `Result`: undefined for `Ok`, and else the names of the variants in its error, with a module error's message. */
export function errorNamesIn(view: View, result: Datum): string[] | undefined {
  const namesIn = (datum: Datum, depth: number): string[] => {
    const content = contentOf(view, datum);
    // A text becomes `DispatchError::Other`.
    if (content.kind === 'text') return [content.value, ...(depth === 1 ? ['Other'] : [])];
    if (content.kind !== 'fields' || depth > 6) return [];
    return [content.name, ...content.fields.flatMap(([, field]) => namesIn(field, depth + 1))];
  };
  const content = contentOf(view, result);
  if (content.kind !== 'fields') return undefined;
  const inner = /^(Commit|Rollback)$/.test(content.name) ? content.fields[0]?.[1] : undefined;
  return inner ? errorNamesIn(view, inner) : content.name === 'Err' ? namesIn(result, 0) : undefined;
}
