/**
 * A type, reduced to what decides its bytes and its value form. Shapes refer to each other directly,
 * so the graph may have cycles, and a shape's identity can key a cache.
 */
export type Shape = ShapeBody & {
  /** The Rust path, as in `['sp_runtime', 'DispatchError']`; empty where the type has none. */
  readonly path: readonly string[];
};

export type ShapeBody =
  | { readonly kind: 'unit' }
  | { readonly kind: 'bool' }
  | { readonly kind: 'char' }
  | { readonly kind: 'str' }
  | { readonly kind: 'int'; readonly bits: number; readonly signed: boolean; readonly compact: boolean }
  | { readonly kind: 'account'; readonly length: 20 | 32 }
  /** Bytes of a fixed `length`, or else behind a length prefix and at most `max` where that is known. */
  | { readonly kind: 'bytes'; readonly length?: number; readonly max?: number }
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
