/** The two analyses of the SDK's `frame_benchmarking::analysis`, with its rounding. */
import { Matrix, pseudoInverse } from 'ml-matrix';
import type { Fit } from './result';
import { keyOfStep, type Step } from './steps';

export interface Observation extends Step {
  readonly result: number;
}

export interface Analysis extends Fit {
  /** The standard error of each slope. */
  readonly errors: Record<string, number>;
}

/** Of a line, with a slope and an error for each column. */
interface Line {
  base: number;
  slopes: number[];
  errors: number[];
}

/** Columns that are this close to depending on each other count as one. */
const DEPENDENT = 1e-10;
/** An intercept this little below zero is a rounding error. */
const NEARLY_ZERO = -0.0001;

function ascending(values: readonly number[]): Float64Array {
  return Float64Array.from(values).sort();
}

/** The upper one of two. */
export function median(values: readonly number[]): number {
  return ascending(values)[values.length >> 1] ?? 0;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, each) => total + each, 0);
}

function dot(one: readonly number[], other: readonly number[]): number {
  return one.reduce((total, each, at) => total + each * (other[at] as number), 0);
}

function analysisOf(names: readonly string[], { base, slopes, errors }: Line): Analysis {
  const byName = (values: number[]): Record<string, number> =>
    Object.fromEntries(names.map((name, at) => [name, values[at] ?? 0]));
  return { base, slopes: byName(slopes), errors: byName(errors) };
}

function namesIn(observations: readonly Observation[]): string[] {
  return Object.keys(observations[0]?.values ?? {});
}

/** The observations of each distinct step. */
export function byStep<T extends Step>(observations: readonly T[]): T[][] {
  const groups = new Map<string, T[]>();
  for (const each of observations) {
    const group = groups.get(keyOfStep(each)) ?? [];
    groups.set(keyOfStep(each), group);
    group.push(each);
  }
  return [...groups.values()];
}

/** Least squares with no intercept. A column of zeros gets a slope of zero. */
function throughOrigin(columns: number[][], results: number[], fitted: number): Omit<Line, 'base'> {
  const lengths = columns.map((column) => Math.sqrt(dot(column, column)) || 1);
  const unit = columns.map((column, at) => column.map((each) => each / (lengths[at] as number)));
  const inverse = pseudoInverse(
    new Matrix(unit.map((one) => unit.map((other) => dot(one, other)))),
    DEPENDENT,
  );
  const slopes = inverse
    .mmul(Matrix.columnVector(unit.map((column) => dot(column, results))))
    .to1DArray()
    .map((each, at) => each / (lengths[at] as number));
  const residuals = results.map(
    (each, row) => each - sum(slopes.map((slope, at) => slope * (columns[at]?.[row] as number))),
  );
  const variance = dot(residuals, residuals) / Math.max(1, results.length - fitted);
  return { slopes, errors: lengths.map((length, at) => Math.sqrt(variance * inverse.get(at, at)) / length) };
}

/**
 * A weight has no negative base, so a line that would have one starts at the least result instead. A component that
 * has one value in these results gets no slope: the SDK's own fit is arbitrary there.
 */
function leastSquares(columns: number[][], results: number[]): Line {
  const least = results.reduce((a, b) => Math.min(a, b));
  const above = results.map((each) => each - least);
  const varying = columns.map((column) =>
    column.some((each) => each !== column[0]) ? column : column.map(() => 0),
  );
  const fitted = varying.filter((column) => column.some(Boolean)).length;
  const [means, mean] = [varying.map((column) => sum(column) / column.length), sum(above) / above.length];
  const line = throughOrigin(
    varying.map((column, at) => column.map((each) => each - (means[at] as number))),
    above.map((each) => each - mean),
    fitted + 1,
  );
  const base = least + mean - dot(line.slopes, means);
  return base >= NEARLY_ZERO ? { ...line, base } : { ...throughOrigin(varying, above, fitted), base: least };
}

/** `min_squares_iqr`: least squares on the middle half of each step's results. Time goes from nanoseconds to picoseconds. */
export function fitLeastSquares(observations: readonly Observation[], isTime = false): Analysis {
  const names = namesIn(observations);
  const [whole, down] = isTime
    ? [(value: number) => Math.trunc((value + 5e-9) * 1000), (value: number) => Math.trunc(value * 1000)]
    : [Math.round, Math.trunc];
  if (!names.length)
    return analysisOf(names, {
      base: whole(median(observations.map(({ result }) => result))),
      slopes: [],
      errors: [],
    });
  const kept = byStep(observations).flatMap((group) => {
    const quarter = group.length >> 2;
    return group.toSorted((a, b) => a.result - b.result).slice(quarter, group.length - quarter);
  });
  const { base, slopes, errors } = leastSquares(
    names.map((name) => kept.map(({ values }) => values[name] as number)),
    kept.map(({ result }) => result),
  );
  const rounded = (value: number): number => Math.max(0, whole(value));
  return analysisOf(names, { base: rounded(base), slopes: slopes.map(rounded), errors: errors.map(down) });
}

/** The median of the slopes between each two points, and the median offset under that slope. */
export function medianLine(points: readonly (readonly [x: number, y: number])[]): {
  slope: number;
  offset: number;
} {
  const slope = median(
    points.flatMap(([x, y], at) =>
      points.slice(at + 1).flatMap(([otherX, otherY]) => (x === otherX ? [] : (y - otherY) / (x - otherX))),
    ),
  );
  return { slope, offset: median(points.map(([x, y]) => y - slope * x)) };
}

/** Those in which every component but this one has its highest value. */
function along<T extends Step>(observations: readonly T[], name: string): T[] {
  const { values: most = {} } = observations.find(({ component }) => component === name) ?? {};
  return observations.filter(({ values }) =>
    Object.keys(values).every((each) => each === name || values[each] === most[each]),
  );
}

/** `median_slopes`, which the SDK takes for the proof that was recorded. */
export function fitMedianSlopes(observations: readonly Observation[]): Analysis {
  const names = namesIn(observations);
  const series = names.map((name) => along(observations, name));
  const lines = names.map((name, at) =>
    medianLine((series[at] ?? []).map(({ values, result }) => [values[name] as number, result])),
  );
  const others = lines.map(({ slope }, at) =>
    at ? slope * (series[0]?.[0]?.values[names[at] as string] ?? 0) : 0,
  );
  const base = lines[0] ? lines[0].offset - sum(others) : median(observations.map(({ result }) => result));
  const whole = (value: number): number => Math.max(0, Math.trunc(value));
  return analysisOf(names, { base: whole(base), slopes: lines.map(({ slope }) => whole(slope)), errors: [] });
}
