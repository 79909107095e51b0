/** The storage of a benchmark's run: an overlay on a database that it can commit to and wipe. */
import { Overlay } from '../state/overlay';
import { withRoots, type ChildKey, type State } from '../state/state';
import type { BenchmarkDatabase, KeyCount } from '../vm/host/benchmarking';

/** The SDK commits in this one, whatever the runtime's is. */
export const STATE_VERSION = 1;

/** It counts nothing, for the runs that are timed. */
export class Database extends Overlay implements BenchmarkDatabase {
  whitelist = new Set<string>();

  constructor(private readonly genesis: State) {
    super(genesis);
  }

  wipe(): void {
    this.startOn(this.genesis);
  }

  commit(): void {
    const { top, children } = this.state;
    this.startOn(withRoots({ top, children }, STATE_VERSION)[0]);
  }

  resetCounts(): void {}

  counts(): KeyCount[] {
    return [];
  }

  proofSize(): number | undefined {
    return undefined;
  }

  override root(space: ChildKey, version: number): Uint8Array {
    return super.root(space, version, STATE_VERSION);
  }
}
