/** What a weights file is made from, whoever lays it out. */
import type { Figures } from '../analyse';
import type { Analysis } from '../fit';

export interface WeightsContent {
  readonly pallet: string;
  readonly crate: string;
  readonly specName: string;
  readonly steps: number;
  readonly repeat: number;
  /** The comment that the old file starts with, such as a licence. It ends with a line break, or is empty. */
  readonly header: string;
  readonly benchmarks: readonly Figures[];
}

/** The most picoseconds that a `Weight` holds, of those that are whole nanoseconds. */
const LONGEST = ((1n << 64n) / 1000n) * 1000n;

/** A benchmark that overrides its result may give `Weight::MAX`, which a float rounds up. */
export function digits(value: number): string {
  return String(BigInt(value) < LONGEST ? BigInt(value) : LONGEST);
}

export function underscored(text: string): string {
  return text.replace(/\B(?=(.{3})+$)/g, '_');
}

/** The components that have an effect. */
export function termsOf({ slopes, errors }: Analysis): { name: string; slope: string; error: string }[] {
  return Object.entries(slopes).flatMap(([name, slope]) =>
    slope ? { name, slope: digits(slope), error: digits(errors[name] ?? 0) } : [],
  );
}

export function isUsed(
  { analyses: { time, reads, writes, proofSize } }: Figures,
  component: string,
): boolean {
  return [time, reads, writes, proofSize].some(({ slopes }) => slopes[component]);
}

/** Says whose weights a file has, for people and for the next run. */
export function originOf({ pallet, crate }: Pick<WeightsContent, 'pallet' | 'crate'>): string {
  return `Weights for \`${crate}\`, measured as \`${pallet}\``;
}

export function palletInOrigin(text: string): string | undefined {
  return /^\/\/!? Weights for `[^`]*`, measured as `([^`]*)`/m.exec(text)?.[1];
}
