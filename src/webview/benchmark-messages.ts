/** What the extension and the page of a pallet's benchmarks tell each other. All text in here is plain. */

export type Unit = 'count' | 'bytes' | 'time';

export const MEASURES = {
  reads: { label: 'Reads', unit: 'count' },
  writes: { label: 'Writes', unit: 'count' },
  proofSize: { label: 'Proof size', unit: 'bytes' },
  time: { label: 'Time', unit: 'time' },
} as const satisfies Record<string, { label: string; unit: Unit }>;

const TIME_UNITS = ['ps', 'ns', 'µs', 'ms', 's'];

/** Grouped as the fits beside them are. */
function digits(value: number): string {
  return value.toLocaleString('en', { useGrouping: 'min2' }).replaceAll(',', '_');
}

/** A time is given in picoseconds, and shown with three digits. */
export function amountText(value: number, unit: Unit): string {
  if (unit !== 'time') return digits(value) + (unit === 'bytes' ? ' B' : '');
  const rounded = Number(value.toPrecision(3));
  const step = TIME_UNITS.findLastIndex((_, at) => rounded >= 1000 ** at);
  return step < 0 ? '0' : `${digits(rounded / 1000 ** step)} ${TIME_UNITS[step]}`;
}

export interface FigureView {
  readonly label: string;
  readonly text: string;
  /** Since the run before. */
  readonly change?: { readonly text: string; readonly before: string; readonly direction: number };
}

type Pair = readonly [x: number, y: number];

export interface ChartView {
  readonly label: string;
  readonly unit: Unit;
  readonly points: readonly Pair[];
  /** The two ends of the fit. */
  readonly line: readonly [Pair, Pair];
}

export interface ComponentView {
  readonly name: string;
  /** Its range, and what the others were meanwhile. */
  readonly caption: string;
  /** One for each measure, all with points at the same values. */
  readonly charts: readonly ChartView[];
}

export interface BenchmarkView {
  readonly name: string;
  readonly status: 'measured' | 'failed' | 'skipped' | 'not run';
  readonly hasSource: boolean;
  /** Why it has no figures. */
  readonly problem?: string;
  readonly figures: readonly FigureView[];
  readonly facts: readonly string[];
  readonly warnings: readonly string[];
  readonly components: readonly ComponentView[];
  /** For each item: its name, reads, writes and bound. */
  readonly storage: readonly (readonly string[])[];
}

export interface ToBenchmarksPage {
  readonly pallet: string;
  /** Those that the page can turn to. */
  readonly pallets: readonly string[];
  readonly facts: readonly string[];
  readonly notes: readonly string[];
  readonly benchmarks: readonly BenchmarkView[];
  /** The benchmark to bring into view. */
  readonly reveal?: string;
}

export type FromBenchmarksPage =
  | { readonly type: 'ready' | 'weights' | 'production' | 'json' }
  | { readonly type: 'run' | 'debug' | 'source'; readonly name?: string }
  | { readonly type: 'pallet'; readonly name: string };
