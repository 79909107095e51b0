import { throttled } from '../../base';

/** During a burst of changes, such as a script's calls, what shows is at most this old. */
const OLDEST_MS = 1000;

/** Returns the function that asks for `draw`, which then runs at most once in every `milliseconds`. */
export function redrawing(milliseconds: number, draw: () => void): () => void {
  return throttled(milliseconds, draw, OLDEST_MS);
}
