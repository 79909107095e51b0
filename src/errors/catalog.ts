import type { Field } from '../codec';

/** What it takes to name an index. A runtime's metadata is one, and so is what Rust source tells. */
export interface Catalog {
  /** Where a `#[cfg]` decides an index, several pallets may claim it. */
  readonly pallets: readonly CatalogPallet[];
}

export interface CatalogPallet {
  readonly name: string;
  readonly index: number;
  /** Where a `#[cfg]` decides an index, a variant is listed under each index that it can have. */
  readonly errors: readonly CatalogVariant[];
  readonly events: readonly CatalogVariant[];
  /** Set where the pallet's variants are not known, as when its source is not at hand. */
  readonly opaque?: boolean;
  /** As a variant's `condition`. */
  readonly condition?: string;
}

export interface CatalogVariant {
  readonly name: string;
  readonly index: number;
  readonly docs: string;
  /** The payload's layout, which only metadata knows. */
  readonly fields?: readonly Field[];
  /** When it has this index, as in `with feature = "x"`. */
  readonly condition?: string;
}
