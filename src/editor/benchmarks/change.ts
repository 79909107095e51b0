/** How a benchmark's figures differ from those of the run before. */
import { fitText, highest, type Fit, type Measured } from '../../bench';
import { amountText, MEASURES } from '../../webview/benchmark-messages';

export interface Figures {
  /** In milliseconds since 1970. */
  readonly at: number;
  /** The same for two runs of the same code. */
  readonly build: string;
  /** Its own crates were not optimised. */
  readonly isUnoptimised?: boolean;
  readonly benchmark: Measured;
}

export interface Change {
  readonly measure: keyof typeof MEASURES;
  readonly before: string;
  /** With every component at its highest. */
  readonly difference: number;
  readonly text: string;
}

export const MEASURE_NAMES = Object.keys(MEASURES) as Change['measure'][];

/** A time on V8 depends on what else the machine does, and a short one on V8's own warming up too. */
const TIME_FACTOR = 2;
const LEAST_TIME_PS = 50e6;

export function valueAt({ base, slopes }: Fit, values: Readonly<Record<string, number>>): number {
  return Object.entries(slopes).reduce((sum, [name, slope]) => sum + slope * (values[name] ?? 0), base);
}

function isSame(a: Fit, b: Fit): boolean {
  const names = Object.keys({ ...a.slopes, ...b.slopes });
  return a.base === b.base && names.every((name) => (a.slopes[name] ?? 0) === (b.slopes[name] ?? 0));
}

export function changesBetween(before: Figures, now: Figures): Change[] {
  const worst = ({ benchmark }: Figures, measure: Change['measure']): number =>
    valueAt(benchmark[measure], highest(benchmark.components));
  const isComparable = before.build !== now.build && !before.isUnoptimised === !now.isUnoptimised;
  return MEASURE_NAMES.flatMap((measure) => {
    const { unit } = MEASURES[measure];
    const [old, own] = [worst(before, measure), worst(now, measure)];
    const difference = own - old;
    const hasChanged =
      measure === 'time'
        ? isComparable &&
          Math.abs(difference) >= LEAST_TIME_PS &&
          Math.max(old, own) >= TIME_FACTOR * Math.min(old, own)
        : !isSame(before.benchmark[measure], now.benchmark[measure]);
    if (!hasChanged) return [];
    const text = difference ? `${difference > 0 ? '+' : '−'}${amountText(Math.abs(difference), unit)}` : '±0';
    return { measure, before: fitText(before.benchmark[measure], unit), difference, text };
  });
}
