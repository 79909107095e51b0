/** A benchmark's last result in words, and as its page shows it. */
import { fitText, highest, valuesText, type Component, type Measured, type Point } from '../../bench';
import {
  amountText,
  MEASURES,
  type BenchmarkView,
  type ComponentView,
  type FigureView,
} from '../../webview/benchmark-messages';
import { changesBetween, MEASURE_NAMES, valueAt, type Change } from './change';
import { failureText } from './failure';
import type { KnownBenchmark } from './pallets';
import type { Kept, LastResult } from './results';

export const SKIPPED = 'It returned BenchmarkError::Skip.';

/** On one line. */
export function figuresText({ reads, writes, proofSize, time }: Measured): string {
  return [
    `reads ${fitText(reads, 'count')}`,
    `writes ${fitText(writes, 'count')}`,
    `proof ${fitText(proofSize, 'bytes')}`,
    `time ≈ ${fitText(time, 'time')}`,
  ].join(' · ');
}

export function changesOf(kept: Kept): Change[] {
  return kept.previous ? changesBetween(kept.previous, kept) : [];
}

function timeText(at: number): string {
  return new Date(at).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

function componentView(
  { name, low, high }: Component,
  benchmark: Measured,
  all: readonly Point[],
): ComponentView {
  const points = all.filter(({ component }) => component === name);
  const others = highest(benchmark.components.filter((each) => each.name !== name));
  const range = `${name} from ${amountText(low, 'count')} to ${amountText(high, 'count')}`;
  return {
    name,
    caption: Object.keys(others).length ? `${range}, with ${valuesText(others)}` : range,
    charts: MEASURE_NAMES.map((measure) => {
      const end = (x: number): [number, number] => [x, valueAt(benchmark[measure], { ...others, [name]: x })];
      return {
        ...MEASURES[measure],
        points: points.map((point) => [point.values[name] ?? 0, point[measure]] as const),
        line: [end(low), end(high)],
      };
    }),
  };
}

function factsOf(kept: Kept, changes: readonly Change[]): string[] {
  const { at, previous, benchmark, isUnoptimised } = kept;
  const where = benchmark.components.length ? ', with each component at its highest' : '';
  const since = !previous
    ? 'There is no earlier run to compare with.'
    : changes.length
      ? `The changes are since the run of ${timeText(previous.at)}${where}.`
      : `Nothing has changed since the run of ${timeText(previous.at)}, beyond noise in time.`;
  return [
    `Run on ${timeText(at)}. ${since}`,
    ...(isUnoptimised ? ['It ran in a build for debugging, whose times are far too long.'] : []),
  ];
}

export function benchmarkView({ name, place }: KnownBenchmark, { kept, ending }: LastResult): BenchmarkView {
  const bare = {
    name,
    hasSource: !!place,
    figures: [],
    facts: [],
    warnings: [],
    components: [],
    storage: [],
  };
  if (ending)
    return {
      ...bare,
      status: ending.status,
      problem: ending.status === 'failed' ? failureText(ending.benchmark) : SKIPPED,
    };
  if (!kept) return { ...bare, status: 'not run' };
  const [{ benchmark, points }, changes] = [kept, changesOf(kept)];
  const figures = MEASURE_NAMES.map((measure): FigureView => {
    const { label, unit } = MEASURES[measure];
    const change = changes.find((each) => each.measure === measure);
    return {
      label,
      text: (measure === 'time' ? '≈ ' : '') + fitText(benchmark[measure], unit),
      change: change && { text: change.text, before: change.before, direction: Math.sign(change.difference) },
    };
  });
  return {
    ...bare,
    status: 'measured',
    figures: [...figures, { label: 'Recorded proof', text: fitText(benchmark.measuredProofSize, 'bytes') }],
    facts: factsOf(kept, changes),
    warnings: benchmark.warnings,
    components: benchmark.components.map((component) => componentView(component, benchmark, points)),
    storage: benchmark.storage.map(({ storage, reads, writes, maxSize }) => [
      storage,
      amountText(reads, 'count'),
      amountText(writes, 'count'),
      maxSize === undefined ? 'no bound' : amountText(maxSize, 'bytes'),
    ]),
  };
}
