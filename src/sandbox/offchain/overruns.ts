/** Keeps a worker that never ends from costing every block its time limit. It goes by blocks, so a replay does the same. */
import type { Block } from '../node/builder';

/** The seconds for a run after one that was stopped, on a chain that nobody has changed. docs/offchain.md states these. */
const BRIEF_SECONDS = 0.5;
/** After so many in a row, runs are left out. */
const TOLERATED = 4;
const LONGEST_REST = 4096;

export interface Overruns {
  readonly count: number;
  /** The next block after which it is tried, if nothing happens before. */
  readonly retry: number;
}

export function afterOverrun(before: Overruns | undefined, block: number): Overruns {
  const count = (before?.count ?? 0) + 1;
  const rest = count < TOLERATED ? 0 : Math.min(4 ** (count - TOLERATED + 1), LONGEST_REST);
  return { count, retry: block + 1 + rest };
}

/** Undefined where the run is left out. `mayBeMended` says that someone has changed the chain since the last one. */
export function secondsFor(
  overruns: Overruns | undefined,
  { number }: Block,
  usual: number,
  mayBeMended: boolean,
): number | undefined {
  if (!overruns || mayBeMended) return usual;
  return number >= overruns.retry ? Math.min(usual, BRIEF_SECONDS) : undefined;
}
