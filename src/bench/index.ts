export type {
  Benchmark,
  BenchmarkEnding,
  BenchmarkName,
  Component,
  Failed,
  Fit,
  ListedBenchmark,
  Measured,
  Point,
  TouchedItem,
} from './result';
