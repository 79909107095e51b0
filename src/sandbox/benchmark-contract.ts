/** The owner's methods that run a runtime's benchmarks. They need no chain. */
import type { ChainFileSource, Panic } from './contract';

/** The SDK's own runs use this many pages of 64 KB, twice a node's. */
export const BENCHMARK_HEAP_PAGES = 4096;

/** A benchmark as the runtime lists it. `crate` and `instance` are the two halves of its line in `define_benchmarks!`. */
export interface DeclaredBenchmark {
  crate: string;
  instance: string;
  name: string;
  components: { name: string; low: number; high: number }[];
  /** From `ALL`, `Pallet` or `Pallet::Item` to the way that its proof is estimated. */
  proofModes: [items: string, mode: string][];
  isExtra: boolean;
}

export interface StorageBounds {
  pallet: string;
  item: string;
  /** Bare hex. */
  prefix: string;
  maxValues?: number;
  maxSize?: number;
}

export interface BenchmarkCatalog {
  specName: string;
  benchmarks: DeclaredBenchmark[];
  storage: StorageBounds[];
  /** The runtime's pallets, each with the crate that declares it, where metadata tells that. */
  pallets: { name: string; crate?: string; errors: { name: string; docs: string }[] }[];
  /** Where genesis is not just what the file says. */
  notes: string[];
}

export interface BenchmarkCall extends Pick<DeclaredBenchmark, 'crate' | 'instance' | 'name'> {
  values: Record<string, number>;
  /** `verify` runs the checks after the measured part too, `count` follows the storage, and `time` does neither. */
  pass: 'verify' | 'count' | 'time';
  repeats: number;
}

export interface BenchmarkSample {
  nanoseconds: number;
  reads: number;
  writes: number;
  /** The size of the proof that was recorded. */
  proofSize: number;
  /** The distinct keys that count, by their first 32 bytes as bare hex. */
  keys: { prefix: string; reads: number; writes: number }[];
}

/** A benchmark that is skipped has no samples. */
export type BenchmarkAnswer = { samples: BenchmarkSample[] } | { error: string } | { panic: Panic };

export interface BenchmarkMethods {
  /**
   * Builds the state that each run starts from, which with a `preset` of null is empty. Gives null where the runtime
   * has no `Benchmark` API.
   */
  dev_openBenchmarks(source: ChainFileSource, preset?: string | null): BenchmarkCatalog | null;
  dev_runBenchmark(call: BenchmarkCall): BenchmarkAnswer;
}
