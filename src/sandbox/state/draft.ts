import type { State } from './state';
import { insert, remove, type Trie } from './trie';

/** New values by key. Null removes an entry. */
export type Writes = ReadonlyMap<string, Uint8Array | null>;

export function withWrites({ top, children }: State, writes: Writes): State {
  writes.forEach((value, key) => (top = value ? insert(top, key, value) : remove(top, key)));
  return { top, children };
}

/**
 * A state whose last writes reach its top trie only if that trie is asked for. Most of what a block writes
 * is gone by its end, and a state from the middle of one is mostly kept just to go back to.
 */
export class Draft implements State {
  readonly children: State['children'];
  private whole?: State;

  constructor(
    readonly base: State,
    readonly writes: Writes,
  ) {
    this.children = base.children;
  }

  get top(): Trie {
    return (this.whole ??= withWrites(this.base, this.writes)).top;
  }
}
