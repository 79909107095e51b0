/** Tells growth that no straight line describes, by comparing the slopes in the two halves of a range. */
import { medianLine } from './fit';

/** Fewer values of a component show no curve. */
const LEAST_POINTS = 6;
/** A square's upper half is three times as steep as its lower one. */
const STEEPER = 1.75;
/** The bend must make up this share of the highest result, and more than rounding does. */
const LEAST_SHARE = 0.15;
const ROUNDING = 2;

/** `points` are in the order of `x`, each value once. */
export function bendOf(
  points: readonly (readonly [x: number, y: number])[],
): 'faster' | 'slower' | undefined {
  if (points.length < LEAST_POINTS) return undefined;
  const middle = points.length >> 1;
  const [lower, upper] = [points.slice(0, middle + 1), points.slice(middle)].map((half) =>
    Math.max(0, medianLine(half).slope),
  ) as [number, number];
  const halfRange = ((points.at(-1)?.[0] ?? 0) - (points[0]?.[0] ?? 0)) / 2;
  const highest = Math.max(...points.map(([, y]) => y));
  if (Math.abs(upper - lower) * halfRange <= Math.max(ROUNDING, LEAST_SHARE * highest)) return undefined;
  return upper > STEEPER * lower ? 'faster' : lower > STEEPER * upper ? 'slower' : undefined;
}
