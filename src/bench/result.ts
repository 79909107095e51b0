/** What a run of benchmarks gives. `Benchmark` is the command's result, so its fields are a contract. */
import type { Failure } from '../errors';

/** Whole numbers, with a slope for each component. */
export interface Fit {
  base: number;
  slopes: Record<string, number>;
}

export interface Component {
  name: string;
  low: number;
  high: number;
}

export interface BenchmarkName {
  /** As the runtime names it, such as `Balances`. No two of a runtime's benchmarked pallets share it. */
  pallet: string;
  /** As `define_benchmarks!` has it, such as `pallet_balances`. A pallet's instances share it. */
  crate: string;
  name: string;
}

export interface ListedBenchmark extends BenchmarkName {
  components: Component[];
  /** It is marked `extra`, so it runs only when it is named. */
  isExtra?: true;
}

/** One storage item that a benchmark touches, as the `Storage:` and `Proof:` lines of a weights file tell of it. */
export interface TouchedItem {
  /** `Pallet.Item`, or a raw key that no item has. */
  storage: string;
  reads: number;
  writes: number;
  /** In bytes. Absent where the item has no bound. */
  maxSize?: number;
  maxValues?: number;
}

export interface Measured extends BenchmarkName {
  components: Component[];
  reads: Fit;
  writes: Fit;
  /** In picoseconds, on V8. It is only an estimate of a node's. */
  time: Fit;
  /** The SDK's "Estimated" size in bytes, which a weight holds, and the "Measured" one. */
  proofSize: Fit;
  measuredProofSize: Fit;
  storage: TouchedItem[];
  /** Why the figures may mislead: an item with no size bound, or growth that is not linear. */
  warnings: string[];
}

export interface Failed extends BenchmarkName {
  error: Failure;
  /** The values of the components in the run that failed. */
  at?: Record<string, number>;
}

export type Benchmark = Measured | Failed;

/** What was measured at one value of a component, while the others were at their highest. Time is the median. */
export interface Point {
  /** Absent in a benchmark without components. */
  component?: string;
  values: Record<string, number>;
  time: number;
  reads: number;
  writes: number;
  /** The estimate, to which `proofSize` is fitted. */
  proofSize: number;
}

/** How one benchmark ended, with what its chart needs. */
export type BenchmarkEnding =
  | { status: 'measured'; benchmark: Measured; points: Point[] }
  | { status: 'failed'; benchmark: Failed }
  /** It returned `BenchmarkError::Skip`. */
  | { status: 'skipped'; benchmark: BenchmarkName };
