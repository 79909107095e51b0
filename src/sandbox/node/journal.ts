import { toHex } from '../../base';
import type { ChainChange, RuntimeDescription } from '../contract';
import { storageHash } from '../state/trie-root';
import type { Runtime } from '../vm/runtime';

export function descriptionOf(runtime: Runtime): RuntimeDescription {
  return {
    specVersion: runtime.version.specVersion,
    codeHash: toHex(storageHash(runtime.code)),
    metadata: runtime.metadataBytes(),
  };
}

/** Tells the worker's owner of every change to the chain, so that the history misses none. */
export class Journal {
  private listener?: (change: ChainChange) => void;
  private described?: Uint8Array;

  /** Returns what ends the listening. */
  listen(listener: (change: ChainChange) => void): () => void {
    [this.listener, this.described] = [listener, undefined];
    return () => (this.listener = undefined);
  }

  /** `runtime` is the one whose metadata it takes to read the change. */
  add(change: ChainChange, runtime?: Runtime): void {
    if (this.listener && runtime) this.describeRuntime(runtime, this.listener);
    this.listener?.(change);
  }

  private describeRuntime(runtime: Runtime, listener: (change: ChainChange) => void): void {
    const { code } = runtime;
    if (code === this.described) return;
    listener({ kind: 'runtime', ...descriptionOf(runtime) });
    this.described = code;
  }
}
