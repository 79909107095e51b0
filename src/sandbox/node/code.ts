/** Which code runs on a state. */
import { causeOf, PalletscopeError } from '../../base';
import { Reader, type Metadata } from '../../codec';
import { CODE, PENDING_CODE } from '../../protocol';
import type { State } from '../state/state';
import { get } from '../state/trie';
import { StateUnavailable } from '../vm/guard';
import { Runtime } from '../vm/runtime';

export function codeIn(state: State): Uint8Array {
  const code = get(state.top, CODE);
  if (code) return code;
  throw new PalletscopeError('runtime-failed', 'The state has no runtime: its ":code" entry is gone.');
}

export function runtimeFrom(code: Uint8Array): Runtime {
  try {
    return Runtime.of(code);
  } catch (error) {
    const cause = causeOf(error);
    throw new PalletscopeError('runtime-failed', `The new code is not a runtime (${cause}).`, {
      cause: error,
    });
  }
}

export function runtimeOf(state: State): Runtime {
  return runtimeFrom(codeIn(state));
}

/** Whether the runtime would migrate after this `System.LastRuntimeUpgrade`. */
export function isNewer({ version }: Runtime, record: Uint8Array | undefined): boolean {
  try {
    const reader = new Reader(record ?? new Uint8Array());
    return version.specVersion > reader.compact() || version.specName !== reader.text();
  } catch {
    // It takes a record that does not decode for none.
    return true;
  }
}

/** One of a chain spec's `codeSubstitutes`. From that block on, it runs in place of any code with its `spec_version`. */
export interface Substitute {
  readonly from: number;
  readonly code: Uint8Array;
}

/** For a chain that counts from 0 again at this block. */
export function countedFrom(block: number, substitutes: readonly Substitute[]): Substitute[] {
  return substitutes.map(({ from, code }) => ({ from: Math.max(0, from - block), code }));
}

interface Place {
  readonly number: number;
  readonly state: State;
}

export class ChainCode {
  /** What the user has put in by an upgrade in place is meant to run, whatever its version. */
  private readonly chosen = new WeakSet<Uint8Array>();

  constructor(private readonly substitutes: readonly Substitute[]) {}

  neverSubstitute(code: Uint8Array): void {
    this.chosen.add(code);
  }

  /** Without those that an upgrade in place has put out of force. */
  substitutesAt({ state }: Place): readonly Substitute[] {
    const code = codeIn(state);
    if (!this.chosen.has(code)) return this.substitutes;
    const { specVersion } = runtimeFrom(code).version;
    return this.substitutes.filter((each) => Runtime.of(each.code).version.specVersion !== specVersion);
  }

  /** The runtime that answers questions about a block, and validates transactions on it. */
  at({ number, state }: Place): Runtime {
    return this.substituted(codeIn(state), number);
  }

  /** The runtime that makes the next block. */
  after({ number, state }: Place): Runtime {
    return this.substituted(get(state.top, PENDING_CODE) ?? codeIn(state), number);
  }

  private substituted(code: Uint8Array, block: number): Runtime {
    const own = runtimeFrom(code);
    const substitute = this.substitutes.findLast(
      (each) => Runtime.of(each.code).version.specVersion === own.version.specVersion,
    );
    return substitute && substitute.from <= block && !this.chosen.has(code)
      ? Runtime.of(substitute.code)
      : own;
  }
}

/** Code may be too old to be read, or no runtime at all. */
export function metadataIfReadable(code: ChainCode, block: Place): Metadata | undefined {
  try {
    return code.at(block).metadata;
  } catch (error) {
    if (error instanceof PalletscopeError && !(error instanceof StateUnavailable)) return undefined;
    throw error;
  }
}
