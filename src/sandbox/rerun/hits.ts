/** The hits of breakpoints in one run. A loop may have millions, so only those around one moment are kept. */
import type { Hex } from '../../base';
import type { Place } from '../../errors';
import type { ActiveBreakpoint } from './breakpoints';

/** The lines of one motion's output. */
export const MOST_OUTPUT = 5000;
/** For each breakpoint, on each side of the moment. */
const KEPT = 2 * MOST_OUTPUT;

export interface Hit {
  readonly moment: number;
  readonly breakpoint: ActiveBreakpoint;
  /** Of a logpoint: its message's parts. */
  readonly texts?: string[];
  /** Why its condition cannot be told. It then stops. */
  readonly problem?: string;
  readonly place?: Place;
  readonly key?: Hex;
}

/** How often each breakpoint has met its condition. */
export type Counts = ReadonlyMap<ActiveBreakpoint, number>;

export class Hits {
  readonly counts: Map<ActiveBreakpoint, number>;
  /** A motion from a moment between these two finds all that it needs. */
  readonly range = { from: -Infinity, to: Infinity };
  private readonly kept = new Map<ActiveBreakpoint, { before: Hit[]; after: Hit[] }>();

  /** `earlier` is of the runs before this one. */
  constructor(
    private readonly around: number,
    earlier: Counts,
  ) {
    this.counts = new Map(earlier);
  }

  /** By rising moment. */
  get all(): Hit[] {
    return [...this.kept.values()]
      .flatMap(({ before, after }) => [...before, ...after])
      .sort((a, b) => a.moment - b.moment);
  }

  /** Whether this time meets its hit count. */
  count(breakpoint: ActiveBreakpoint): boolean {
    const count = (this.counts.get(breakpoint) ?? 0) + 1;
    this.counts.set(breakpoint, count);
    return breakpoint.isCounted(count);
  }

  /** `details` is asked only for a hit that is kept. */
  add(moment: number, breakpoint: ActiveBreakpoint, details?: () => Partial<Hit>): void {
    let sides = this.kept.get(breakpoint);
    if (!sides) this.kept.set(breakpoint, (sides = { before: [], after: [] }));
    const [{ before, after }, { range }] = [sides, this];
    if (after.length >= KEPT)
      return void (range.to = Math.min(range.to, (after[KEPT - MOST_OUTPUT - 1] as Hit).moment));
    (moment > this.around ? after : before).push({ moment, breakpoint, ...details?.() });
    if (before.length < 2 * KEPT) return;
    before.splice(0, KEPT);
    range.from = Math.max(range.from, (before[0] as Hit).moment);
  }
}

/** Of two runs with different poisons, what they agree on. */
export function agreed(first: readonly Hit[], second: readonly Hit[]): Hit[] {
  const keyOf = ({ moment, breakpoint }: Hit): string => `${moment} ${breakpoint.given.id}`;
  const [ones, others] = [first, second].map((hits) => new Map(hits.map((hit) => [keyOf(hit), hit])));
  return [...new Map([...(others ?? []), ...(ones ?? [])]).values()]
    .sort((a, b) => a.moment - b.moment)
    .map((hit) => {
      const other = ones?.has(keyOf(hit)) ? others?.get(keyOf(hit)) : undefined;
      if (!other) return { ...hit, texts: undefined, problem: UNSET_CONDITION };
      return {
        ...hit,
        texts: hit.texts?.map((text, at) => (text === other.texts?.[at] ? text : '<no value here>')),
      };
    });
}

export const UNSET_CONDITION = "The breakpoint's condition reads a local that has no value here.";
