import type { Hex } from '../base';
import type { Field, Shape, Variant } from './shape';

/** A runtime's metadata, the same whichever version it was read from. */
export interface Metadata {
  readonly version: number;
  readonly pallets: readonly Pallet[];
  readonly call: Shape;
  /** The runtime's `AccountId`. */
  readonly account: Shape;
  readonly dispatchError?: Shape;
  readonly extrinsic: ExtrinsicLayout;
  /** Empty before v15. */
  readonly apis: readonly RuntimeApi[];
}

export interface Pallet {
  readonly name: string;
  readonly index: number;
  readonly docs: string;
  /** The Rust module that declares it, as in `['pallet_treasury', 'pallet']`; empty where not known. */
  readonly path: readonly string[];
  readonly calls: readonly Variant[];
  readonly events: readonly Variant[];
  readonly errors: readonly Variant[];
  readonly storage: readonly StorageItem[];
  readonly constants: readonly Constant[];
  /** Empty before v16. */
  readonly viewFunctions: readonly ViewFunction[];
}

export type Hasher =
  'Blake2_128' | 'Blake2_256' | 'Blake2_128Concat' | 'Twox128' | 'Twox256' | 'Twox64Concat' | 'Identity';

export interface StorageItem {
  /** Empty for a key that is no pallet's. */
  readonly pallet: string;
  readonly name: string;
  /** The pallet's part of the raw key before hashing, which old runtimes spell differently from its name. */
  readonly prefix: string;
  readonly docs: string;
  /** One for each hasher; none for a plain value. */
  readonly keys: readonly { readonly hasher: Hasher; readonly shape: Shape }[];
  readonly value: Shape;
  /** The encoded value that an absent entry reads as. Absent where it reads as nothing. */
  readonly fallback?: Uint8Array;
  /** The raw key of an item that metadata does not list, where that does not follow from the names. */
  readonly key?: Hex;
}

export interface Constant {
  readonly name: string;
  readonly docs: string;
  readonly shape: Shape;
  readonly bytes: Uint8Array;
}

export interface ExtrinsicLayout {
  readonly versions: readonly number[];
  readonly address: Shape;
  readonly signature: Shape;
  /** Those of a signed (version 4) extrinsic, in order. */
  readonly extensions: readonly Extension[];
}

export interface Extension {
  readonly name: string;
  /** What the extrinsic carries. */
  readonly explicit: Shape;
  /** What is signed but not sent. */
  readonly implicit: Shape;
}

export interface Method {
  readonly name: string;
  readonly docs: string;
  readonly inputs: readonly Field[];
  readonly output: Shape;
}

export interface RuntimeApi {
  readonly name: string;
  readonly docs: string;
  readonly methods: readonly Method[];
}

export interface ViewFunction extends Method {
  readonly id: Uint8Array;
}
