import { CHILD_PREFIX } from '../../protocol';
import * as trie from './trie';
import { trieRoot } from './trie-root';

/** A whole state. It never changes: a write gives a new one. */
export interface State {
  readonly top: trie.Trie;
  /** The default child tries, by their keys without the common prefix. */
  readonly children: ReadonlyMap<string, trie.Trie>;
  /** Set in a fork, where `children` has only those that were written. */
  readonly far?: FarState | undefined;
}

/** The state that a fork started from. */
export interface FarState {
  child(space: string): trie.Trie;
  /** Fetches at once what the top trie lacks of the ways to some keys, and of the values of others. */
  prefetch(top: trie.Trie, ways: Iterable<string>, values?: Iterable<string>): void;
}

/** A child trie's key, or undefined for the top trie. */
export type ChildKey = string | undefined;

export const EMPTY_STATE: State = { top: undefined, children: new Map() };

export function trieOf(state: State, space: ChildKey): trie.Trie {
  if (space === undefined) return state.top;
  return state.children.has(space) ? state.children.get(space) : state.far?.child(space);
}

export function withEntry(state: State, space: ChildKey, key: string, value: Uint8Array | undefined): State {
  const before = trieOf(state, space);
  const after = trie.withValue(before, key, value);
  const { children, far } = state;
  return space === undefined
    ? { top: after, children, far }
    : { top: state.top, children: new Map(children).set(space, after), far };
}

/** The state with each child trie's root in the top trie, and the root of it all. */
export function withRoots(state: State, version: number): [State, Uint8Array] {
  for (const [space, child] of state.children) {
    const root = child && trieRoot(child, { version });
    if (trie.get(state.top, CHILD_PREFIX + space) !== root)
      state = withEntry(state, undefined, CHILD_PREFIX + space, root);
  }
  return [state, trieRoot(state.top, { version })];
}
