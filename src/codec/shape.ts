/**
 * A type, reduced to what decides its bytes and its value form. Shapes refer to each other directly,
 * so the graph may have cycles, and a shape's identity can key a cache.
 */
export type Shape = ShapeBody & {
  /** The Rust path, as in `['sp_runtime', 'DispatchError']`; empty where the type has none. */
  readonly path: readonly string[];
};

/** What a type's number stands for. It gives a value a second spelling, and leaves its value form as it is. */
export type Meaning =
  /** A number of parts, of which `one` make 1. One that `isShare` goes no higher. */
  | { readonly kind: 'fraction'; readonly name: string; readonly one: bigint; readonly isShare: boolean }
  /** One integer, as a list of u64 with the lowest first. */
  | { readonly kind: 'wide' }
  /** A side and a conviction, in one byte. */
  | { readonly kind: 'vote' }
  | { readonly kind: 'flags'; readonly flags: readonly { readonly name: string; readonly mask: number }[] };

/** All of a type but its path. A wrapper takes that of the type that it wraps. */
export type ShapeBody = Layout & { readonly meaning?: Meaning };

type Layout =
  | { readonly kind: 'unit' }
  | { readonly kind: 'bool' }
  | { readonly kind: 'char' }
  | { readonly kind: 'str' }
  | { readonly kind: 'int'; readonly bits: number; readonly signed: boolean; readonly compact: boolean }
  | { readonly kind: 'account'; readonly length: 20 | 32 }
  /**
   * Bytes of a fixed `length`, or else behind a length prefix and at most `max` where that is known. Those that are
   * a whole storage entry, such as the code, need no prefix.
   */
  | { readonly kind: 'bytes'; readonly length?: number; readonly max?: number; readonly isWholeEntry?: true }
  | { readonly kind: 'bits'; readonly storeBits: number; readonly order: 'lsb' | 'msb' }
  | { readonly kind: 'list'; readonly item: Shape; readonly length?: number; readonly max?: number }
  | { readonly kind: 'set'; readonly item: Shape; readonly max?: number }
  | { readonly kind: 'map'; readonly key: Shape; readonly value: Shape; readonly max?: number }
  | { readonly kind: 'tuple'; readonly items: readonly Shape[] }
  /** Named fields. A wrapper with one unnamed field takes its inner type's kind, and keeps its own path. */
  | { readonly kind: 'struct'; readonly fields: readonly Field[] }
  | { readonly kind: 'option'; readonly inner: Shape }
  | { readonly kind: 'enum'; readonly variants: readonly Variant[] }
  /** A `MultiAddress`: an enum whose `Id` variant is written as the bare account. */
  | { readonly kind: 'address'; readonly account: Shape; readonly variants: readonly Variant[] }
  /** The runtime's outer call type. */
  | { readonly kind: 'call'; readonly pallets: readonly CallGroup[] }
  /** A type that old metadata names and nothing defines. Reading or writing it fails with its name. */
  | { readonly kind: 'unknown'; readonly name: string };

export interface Field {
  /** As Rust spells it, less any `r#`. Absent for a positional field. */
  readonly name?: string;
  readonly shape: Shape;
  /** The type as the source spells it, such as `BalanceOf<T>`. */
  readonly typeName?: string;
  readonly docs: string;
}

export interface Variant {
  readonly name: string;
  /** The declared index, which is the encoded byte and need not be the position. */
  readonly index: number;
  readonly fields: readonly Field[];
  readonly docs: string;
}

export interface CallGroup {
  readonly name: string;
  readonly index: number;
  readonly calls: readonly Variant[];
}

export const UNIT: Shape = { kind: 'unit', path: [] };

export function isNamed(fields: readonly Field[]): boolean {
  return fields[0]?.name !== undefined;
}

/** Whether `null` is one of the type's values, so that `Some` around it must be spelt out. */
export function canBeNull(shape: Shape): boolean {
  return shape.kind === 'unit' || shape.kind === 'option';
}

const fieldShapes = new WeakMap<readonly Field[], Shape>();

/** The one type that has the bytes and the value form of these fields together. */
export function fieldsShape(fields: readonly Field[]): Shape {
  const [first] = fields;
  if (!first) return UNIT;
  if (fields.length === 1 && !isNamed(fields)) return first.shape;
  let shape = fieldShapes.get(fields);
  if (!shape) {
    shape = isNamed(fields)
      ? { kind: 'struct', fields, path: [] }
      : { kind: 'tuple', items: fields.map((field) => field.shape), path: [] };
    fieldShapes.set(fields, shape);
  }
  return shape;
}

/** A call's arguments are an object even when there are none. */
export function argumentsShape(fields: readonly Field[]): Shape {
  return fields.length ? fieldsShape(fields) : NO_ARGUMENTS;
}

const NO_ARGUMENTS: Shape = { kind: 'struct', fields: [], path: [] };

/** The types directly inside a type. Calls count as having none. */
export function innerShapes(shape: Shape): readonly Shape[] {
  switch (shape.kind) {
    case 'list':
    case 'set':
      return [shape.item];
    case 'map':
      return [shape.key, shape.value];
    case 'tuple':
      return shape.items;
    case 'struct':
      return shape.fields.map((field) => field.shape);
    case 'option':
      return [shape.inner];
    case 'enum':
      return shape.variants.flatMap((variant) => variant.fields.map((field) => field.shape));
    default:
      return [];
  }
}

/** Returns a test, with a memory, of whether a type is or holds one that `wanted` accepts. */
export function holding(wanted: (shape: Shape) => boolean): (shape: Shape) => boolean {
  const known = new WeakMap<Shape, boolean>();
  return (root) => {
    let holds = known.get(root);
    if (holds === undefined) {
      const reached = new Set([root]);
      for (const shape of reached) innerShapes(shape).forEach((inner) => reached.add(inner));
      holds = [...reached].some(wanted);
      known.set(root, holds);
    }
    return holds;
  };
}
