/** Asks a runtime whether a transaction may wait for a block, as a node's pool does. */
import { concat, fromHex, toHex, type Hex } from '../../base';
import { Reader } from '../../codec';
import type { Trace } from '../contract';
import { Overlay } from '../state/overlay';
import { guarded, Trap } from '../vm/guard';
import { NO_INPUT } from '../vm/runtime';
import { refusedTrace, type Base, type Settings } from './builder';

export interface Validity {
  readonly priority: bigint;
  readonly requires: Hex[];
  readonly provides: Hex[];
}

/** A refusal has the encoding that `Trace.result` has. */
export type Validation = { validity: Validity } | { refusal: Trace };

const EXTERNAL_SOURCE = Uint8Array.of(2);

export function validate(
  { runtime, parent, remote }: Base,
  extrinsic: Uint8Array,
  allowForged: boolean,
  { timeLimit }: Settings,
): Validation {
  const environment = {
    storage: new Overlay(parent.state, remote),
    logLevel: 'error',
    log: () => undefined,
    allowForged,
  } as const;
  // The block's hash became an argument in version 3.
  const at = (runtime.apiVersion('TaggedTransactionQueue') ?? 0) < 3 ? NO_INPUT : fromHex(parent.hash);
  const input = concat(EXTERNAL_SOURCE, extrinsic, at);
  let result: Uint8Array;
  try {
    result = guarded(timeLimit, () =>
      runtime.executor.call('TaggedTransactionQueue_validate_transaction', input, environment),
    );
  } catch (error) {
    if (!(error instanceof Trap)) throw error;
    return { refusal: refusedTrace({ panic: error.panic }) };
  }
  const reader = new Reader(result);
  if (reader.u8()) return { refusal: refusedTrace({ result: toHex(result) }) };
  const tags = (): Hex[] => reader.list(() => toHex(reader.sized()));
  return { validity: { priority: BigInt(reader.unsigned(8)), requires: tags(), provides: tags() } };
}
