import type { State } from './state';
import { withValue, type Trie } from './trie';

/** New values by key. Null removes an entry. */
export type Writes = ReadonlyMap<string, Uint8Array | null>;

export function withWrites({ top, children, far }: State, writes: Writes): State {
  far?.prefetch(top, writes.keys());
  writes.forEach((value, key) => (top = withValue(top, key, value)));
  return { top, children, far };
}

/**
 * A state whose last writes reach its top trie only if that trie is asked for. Most of what a block writes
 * is gone by its end, and a state from the middle of one is mostly kept just to go back to.
 */
export class Draft implements State {
  readonly children: State['children'];
  readonly far: State['far'];
  private whole?: State;

  constructor(
    readonly base: State,
    readonly writes: Writes,
  ) {
    this.children = base.children;
    this.far = base.far;
  }

  get top(): Trie {
    return (this.whole ??= withWrites(this.base, this.writes)).top;
  }
}
