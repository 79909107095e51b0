/** Asks a runtime whether a transaction may wait for a block, as a node's pool does. */
import { toHex, type Hex } from '../../base';
import { Reader } from '../../codec';
import { decodeOriginCall, isSigned, POOL_ERRORS, VALIDATE, validationInput } from '../../protocol';
import type { Trace } from '../contract';
import { blake2_256 } from '../state/hashing';
import { Overlay } from '../state/overlay';
import { guarded, orTrap, patiently, Trap } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import type { Base, Settings } from './builder';
import { refusedTrace } from './tracing';

export interface Validity {
  readonly priority: bigint;
  readonly requires: Hex[];
  readonly provides: Hex[];
  /** The number of the last block that can take it. */
  readonly validUntil: bigint;
}

export function shareATag(one: Validity, other: Validity): boolean {
  return one.provides.some((tag) => other.provides.includes(tag));
}

/** A refusal has the encoding that `Trace.result` has. */
export type Validation = { validity: Validity } | { refusal: Trace };

/** A call from a chosen origin goes before all transactions, as one that is scheduled does. */
const ORIGIN_PRIORITY = 1n << 64n;
const NO_END = (1n << 64n) - 1n;

/** The runtime's encoded answer, or why it gave none. `storage` is the state of `block`. */
export function askValidity(
  runtime: Runtime,
  storage: Overlay,
  block: Hex,
  extrinsic: Uint8Array,
  allowForged: boolean,
  timeLimit: number,
  isLocal = false,
): Uint8Array | Trap {
  const takesBlock = (runtime.apiVersion('TaggedTransactionQueue') ?? 0) >= 3;
  const input = validationInput(extrinsic, takesBlock ? block : undefined, isLocal);
  const environment = { storage, logLevel: 'error', log: () => undefined, allowForged } as const;
  return orTrap(() => guarded(timeLimit, () => runtime.executor.call(VALIDATE, input, environment)));
}

/** `isOwn` allows what only the sandbox's owner may send: a forged signature, and a call from a chosen origin. */
export function validate(
  { poolRuntime: runtime, parent, remote }: Base,
  extrinsic: Uint8Array,
  isOwn: boolean,
  { timeLimit }: Settings,
  isLocal = false,
): Validation {
  if (isOwn && decodeOriginCall(extrinsic))
    return {
      validity: {
        priority: ORIGIN_PRIORITY,
        requires: [],
        provides: [toHex(blake2_256(extrinsic))],
        validUntil: NO_END,
      },
    };
  const result = patiently(() =>
    askValidity(
      runtime,
      new Overlay(parent.state, remote),
      parent.hash,
      extrinsic,
      isOwn,
      timeLimit,
      isLocal,
    ),
  );
  if (result instanceof Trap) return { refusal: refusedTrace({ panic: result.panic }) };
  const reader = new Reader(result);
  if (reader.u8()) return { refusal: refusedTrace({ result: toHex(result) }) };
  const tags = (): Hex[] => reader.list(() => toHex(reader.sized()));
  const validity = { priority: BigInt(reader.unsigned(8)), requires: tags(), provides: tags() };
  const end = BigInt(parent.header.number) + BigInt(reader.unsigned(8));
  return validity.provides.length
    ? { validity: { ...validity, validUntil: end < NO_END ? end : NO_END } }
    : { refusal: refusedTrace({ poolCode: POOL_ERRORS.noTags.code }) };
}

/**
 * For one of the owner's that does not go through the pool. Where it has no nonce to tell it from others, it is
 * refused as by the pool if it repeats a recent extrinsic, or one of `others` that are meant for the same block.
 */
export function validateAmong(
  others: readonly { readonly extrinsic: Hex; readonly validity: Validity }[],
  base: Base,
  extrinsic: Uint8Array,
  settings: Settings,
): Validation {
  const validation = validate(base, extrinsic, true, settings);
  if ('refusal' in validation || isSigned(extrinsic)) return validation;
  const hex = toHex(extrinsic);
  const rival = others.find(({ validity }) => shareATag(validity, validation.validity));
  const isKnown = rival?.extrinsic === hex || base.hasLately?.(hex);
  if (!isKnown && !rival) return validation;
  return { refusal: refusedTrace({ poolCode: POOL_ERRORS[isKnown ? 'imported' : 'priority'].code }) };
}
