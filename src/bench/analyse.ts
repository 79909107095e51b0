/** From a benchmark's samples to its figures. */
import type { BenchmarkSample, DeclaredBenchmark, StorageBounds } from '../sandbox';
import { byStep, fitLeastSquares, fitMedianSlopes, median, type Analysis, type Observation } from './fit';
import { bendOf } from './growth';
import { estimateProof, MARKS, strayModes, type CountedStep, type Touch } from './proof-estimate';
import type { BenchmarkName, Fit, Measured, Point, TouchedItem } from './result';
import { keyOfStep } from './steps';

export interface Samples {
  readonly counted: CountedStep[];
  /** In nanoseconds, one for each repeat. */
  readonly timed: Observation[];
}

/** All that a weights file says of a benchmark. */
export interface Figures {
  readonly benchmark: Measured;
  readonly points: Point[];
  readonly analyses: Record<'time' | 'reads' | 'writes' | 'proofSize' | 'measuredProofSize', Analysis>;
  readonly touches: Touch[];
  readonly leastNanoseconds: number;
}

/** `leastTime` is what a busy machine disturbs least. */
type FullPoint = Point & { readonly leastTime: number };

/** Time and proofs flatten by themselves, as caches warm up and the trie deepens. Less time than a read's is noise. */
const GROWING = [
  { measure: 'reads', subject: 'The reads grow', negligible: 2, mayFlatten: false },
  { measure: 'writes', subject: 'The writes grow', negligible: 2, mayFlatten: false },
  { measure: 'proofSize', subject: 'The proof grows', negligible: 500, mayFlatten: true },
  { measure: 'leastTime', subject: 'The time grows', negligible: 25_000_000, mayFlatten: true },
] as const;

const MARK_WARNINGS = {
  [MARKS.override]: 'It overrides its result, so these figures were not measured.',
  [MARKS.skipped]:
    'It has skip_meta, so its storage items are unknown, and its proof size is only what was measured.',
};

function nameOf({ bounds, prefix }: Touch): string {
  return bounds ? `${bounds.pallet}.${bounds.item}` : `0x${prefix}`;
}

function touchedItem(touch: Touch): TouchedItem {
  const { reads, writes, bounds: { maxSize, maxValues } = {} } = touch;
  return {
    storage: nameOf(touch),
    reads,
    writes,
    ...(maxSize !== undefined && { maxSize }),
    ...(maxValues !== undefined && { maxValues }),
  };
}

function pointsOf({ counted, timed }: Samples, sizes: readonly number[]): FullPoint[] {
  const times = new Map(
    byStep(timed).map((group) => [
      keyOfStep(group[0] as Observation),
      group.map(({ result }) => result * 1000),
    ]),
  );
  const points = counted.map(({ sample: { reads, writes }, ...step }, at) => {
    const own = times.get(keyOfStep(step)) ?? [];
    const leastTime = own.reduce((a, b) => Math.min(a, b), Infinity);
    const point = { ...step, time: median(own), leastTime, reads, writes, proofSize: sizes[at] ?? 0 };
    return [`${step.component} ${keyOfStep(step)}`, point] as const;
  });
  return [...new Map(points).values()];
}

function growthWarnings({ components }: DeclaredBenchmark, points: readonly FullPoint[]): string[] {
  return components.flatMap(({ name }) => {
    const series = points.filter(({ component }) => component === name);
    return GROWING.flatMap(({ measure, subject, negligible, mayFlatten }) => {
      const bend = bendOf(
        series.map((point) => [point.values[name] as number, point[measure]]),
        negligible,
        measure === 'leastTime',
      );
      if (!bend || (bend === 'slower' && mayFlatten)) return [];
      return `${subject} ${bend} than linearly in ${name}. A weight is a straight line, so it is too low in a part of the range.`;
    });
  });
}

function storageWarnings(touches: readonly Touch[]): string[] {
  const unbounded = touches.filter(
    ({ mark, bounds, mode }) => !mark && bounds?.maxSize === undefined && mode !== 'Ignored',
  );
  const strangers = unbounded.filter(({ bounds }) => !bounds).map(nameOf);
  const others = strangers.length > 1 ? ` and ${strangers.length - 1} more` : '';
  const causes = [
    ...unbounded.flatMap((touch) => (touch.bounds ? `${nameOf(touch)} has no size bound` : [])),
    ...strangers
      .slice(0, 1)
      .map((key) => `Keys outside the storage items (${key}${others}) have no size bound`),
  ];
  return [
    ...touches.flatMap(({ mark }) => (mark ? (MARK_WARNINGS[mark] as string) : [])),
    ...causes.map((cause) => `${cause}, so a real proof can be larger than what this setup needed.`),
  ];
}

export function analyse(
  name: BenchmarkName,
  declared: DeclaredBenchmark,
  samples: Samples,
  storage: readonly StorageBounds[],
): Figures {
  const { counted, timed } = samples;
  const observed = (measure: Exclude<keyof BenchmarkSample, 'keys'>): Observation[] =>
    counted.map(({ sample, ...step }) => ({ ...step, result: sample[measure] }));
  const { analysis: proofSize, touches, sizes } = estimateProof(declared, counted, storage);
  const analyses = {
    reads: fitLeastSquares(observed('reads')),
    writes: fitLeastSquares(observed('writes')),
    time: fitLeastSquares(timed, true),
    proofSize,
    measuredProofSize: fitMedianSlopes(observed('proofSize')),
  };
  const fit = (measure: keyof typeof analyses): Fit => ({
    base: analyses[measure].base,
    slopes: analyses[measure].slopes,
  });
  const points = pointsOf(samples, sizes);
  const isWeightless = timed.every(({ result }) => !result) && !touches.length;
  const warnings = [
    ...(isWeightless ? ['It declares itself weightless, so nothing was measured.'] : []),
    ...storageWarnings(touches),
    ...strayModes(declared, storage).map(
      (items) => `Its pov_mode names ${items}, which this runtime does not have.`,
    ),
    ...growthWarnings(declared, points),
  ];
  return {
    benchmark: {
      ...name,
      components: declared.components,
      reads: fit('reads'),
      writes: fit('writes'),
      time: fit('time'),
      proofSize: fit('proofSize'),
      measuredProofSize: fit('measuredProofSize'),
      storage: touches.filter(({ mark }) => !mark).map(touchedItem),
      warnings,
    },
    points: points.map(({ component, values, time, reads, writes, proofSize }) => ({
      component,
      values,
      time,
      reads,
      writes,
      proofSize,
    })),
    analyses,
    touches,
    leastNanoseconds: timed.reduce((least, { result }) => Math.min(least, result), Infinity),
  };
}
