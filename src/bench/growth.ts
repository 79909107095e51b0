/** Tells growth that no straight line describes, by comparing the slopes in the two halves of a range. */
import { medianLine } from './fit';

type Points = readonly (readonly [x: number, y: number])[];

/** Fewer values of a component show no curve. */
const LEAST_POINTS = 6;
/** A square's upper half is three times as steep as its lower one. */
const STEEPER = 1.75;
/** The bend must make up this share of the highest result, and in noisy ones be this many times the scatter about the two lines. */
const LEAST_SHARE = 0.15;
const ABOVE_SCATTER = 8;

function halfOf(points: Points): { slope: number; distances: number[] } {
  const { slope, offset } = medianLine(points);
  return { slope: Math.max(0, slope), distances: points.map(([x, y]) => Math.abs(y - offset - slope * x)) };
}

/** `points` are in the order of `x`, each value once. A bend of up to `negligible` in `y` is none. */
export function bendOf(
  points: Points,
  negligible: number,
  isNoisy: boolean,
): 'faster' | 'slower' | undefined {
  if (points.length < LEAST_POINTS) return undefined;
  const middle = points.length >> 1;
  const [lower, upper] = [halfOf(points.slice(0, middle + 1)), halfOf(points.slice(middle))];
  const halfRange = ((points.at(-1)?.[0] ?? 0) - (points[0]?.[0] ?? 0)) / 2;
  const distances = [...lower.distances, ...upper.distances].sort((a, b) => a - b);
  const scatter = isNoisy ? (distances[Math.floor(distances.length * 0.75)] ?? 0) : 0;
  const least = Math.max(
    negligible,
    ABOVE_SCATTER * scatter,
    LEAST_SHARE * Math.max(...points.map(([, y]) => y)),
  );
  if (Math.abs(upper.slope - lower.slope) * halfRange <= least) return undefined;
  return upper.slope > STEEPER * lower.slope
    ? 'faster'
    : lower.slope > STEEPER * upper.slope
      ? 'slower'
      : undefined;
}
