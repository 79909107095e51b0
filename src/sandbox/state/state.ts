import { CHILD_PREFIX } from '../../protocol';
import * as trie from './trie';
import { trieRoot } from './trie-root';

/** A whole state. It never changes: a write gives a new one. */
export interface State {
  readonly top: trie.Trie;
  /** The default child tries, by their keys without the common prefix. */
  readonly children: ReadonlyMap<string, trie.Trie>;
}

/** A child trie's key, or undefined for the top trie. */
export type ChildKey = string | undefined;

export const EMPTY_STATE: State = { top: undefined, children: new Map() };

export function trieOf(state: State, space: ChildKey): trie.Trie {
  return space === undefined ? state.top : state.children.get(space);
}

export function withEntry(state: State, space: ChildKey, key: string, value: Uint8Array | undefined): State {
  const before = trieOf(state, space);
  const after = value ? trie.insert(before, key, value) : trie.remove(before, key);
  return space === undefined
    ? { top: after, children: state.children }
    : { top: state.top, children: new Map(state.children).set(space, after) };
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
