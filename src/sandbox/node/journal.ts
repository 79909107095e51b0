import { toHex } from '../../base';
import type { ChainChange } from '../contract';
import type { State } from '../state/state';
import { storageHash } from '../state/trie-root';
import { Runtime } from '../vm/runtime';
import { codeIn } from './block-store';

/** Tells the worker's owner of every change to the chain, so that the history misses none. */
export class Journal {
  private listener?: (change: ChainChange) => void;
  private described?: Uint8Array;

  /** Returns what ends the listening. */
  listen(listener: (change: ChainChange) => void): () => void {
    [this.listener, this.described] = [listener, undefined];
    return () => (this.listener = undefined);
  }

  /** `state` has the runtime whose metadata it takes to read the change. */
  add(change: ChainChange, state?: State): void {
    if (this.listener && state) this.describeRuntime(state, this.listener);
    this.listener?.(change);
  }

  private describeRuntime(state: State, listener: (change: ChainChange) => void): void {
    const code = codeIn(state);
    if (code === this.described) return;
    const runtime = Runtime.of(code);
    listener({
      kind: 'runtime',
      specVersion: runtime.version.specVersion,
      codeHash: toHex(storageHash(code)),
      metadata: runtime.metadataBytes(),
    });
    this.described = code;
  }
}
