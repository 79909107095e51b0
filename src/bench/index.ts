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
export { fitText, TIMES_ARE_ESTIMATES } from './fit-text';
export { omniBencherArguments, type OmniBencherRun } from './omni-bencher';
export { Benchmarks, type FullEnding, type Opening } from './run';
export { entriesOf, select, type Entry } from './selection';
export { highest, valuesText } from './steps';
export {
  weightsFileName,
  weightsFiles,
  weightsText,
  type Measurements,
  type Renderer,
} from './weights/files';
export { loadTemplate } from './weights/load-template';
