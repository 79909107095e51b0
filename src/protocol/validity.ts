/** How a node says that it will not take a transaction. Metadata lacks all of this. */
import { concat, fromHex, toHex, type Hex } from '../base';
import { Reader } from '../codec';

/** The variants of `InvalidTransaction` in order, each with the words that a node prints for it. */
export const INVALID = {
  Call: 'Transaction call is not expected',
  Payment: 'Inability to pay some fees (e.g. account balance too low)',
  Future: 'Transaction will be valid in the future',
  Stale: 'Transaction is outdated',
  BadProof: 'Transaction has a bad signature',
  AncientBirthBlock: 'Transaction has an ancient birth block',
  ExhaustsResources: 'Transaction would exhaust the block limits',
  Custom: 'Custom error',
  BadMandatory: 'A call was labelled as mandatory, but resulted in an Error.',
  MandatoryValidation: 'Transaction dispatch is mandatory; transactions must not be validated.',
  BadSigner: 'Invalid signing address',
  IndeterminateImplicit: 'The implicit data was unable to be calculated',
  UnknownOrigin: 'The transaction extension did not authorize any origin',
} as const;

/** The same for `UnknownTransaction`. */
export const UNKNOWN = {
  CannotLookup: 'Could not lookup information required to validate the transaction',
  NoUnsignedValidator: 'Could not find an unsigned validator for the unsigned transaction',
  Custom: 'UnknownTransaction custom error',
} as const;

export const POOL_ERRORS = {
  badFormat: { code: 1001, message: 'Extrinsic has invalid format' },
  verification: { code: 1002, message: 'Verification Error' },
  invalid: { code: 1010, message: 'Invalid Transaction' },
  unknown: { code: 1011, message: 'Unknown Transaction Validity' },
  banned: { code: 1012, message: 'Transaction is temporarily banned' },
  imported: { code: 1013, message: 'Transaction Already Imported' },
  priority: { code: 1014, message: 'Priority is too low' },
  cycle: { code: 1015, message: 'Cycle Detected' },
  dropped: { code: 1016, message: 'Immediately Dropped' },
  unactionable: { code: 1018, message: 'Unactionable' },
  noTags: { code: 1019, message: 'No tags provided' },
  blockId: { code: 1020, message: 'The provided block ID is not valid' },
  noFuture: { code: 1021, message: 'The pool is not accepting future transactions' },
} as const;

/** A `TransactionValidityError`. */
export interface ValidityError {
  readonly group: 'Invalid' | 'Unknown';
  readonly variant: string;
  readonly custom?: number;
}

export function readValidityError(reader: Reader): ValidityError {
  const group = reader.u8() === 0 ? 'Invalid' : 'Unknown';
  const index = reader.u8();
  const variant = Object.keys(group === 'Invalid' ? INVALID : UNKNOWN)[index] ?? `#${index}`;
  return { group, variant, custom: variant === 'Custom' ? reader.u8() : undefined };
}

/** Why an encoded `ApplyExtrinsicResult` keeps its extrinsic out of the block, if it does. */
export function validityErrorOf(result: Uint8Array): ValidityError | undefined {
  return result[0] === 0 ? undefined : readValidityError(new Reader(result.subarray(1)));
}

/** The encoded `ApplyExtrinsicResult` of a transaction that has to wait for another. */
export const FUTURE_RESULT: Hex = toHex(Uint8Array.of(1, 0, Object.keys(INVALID).indexOf('Future')));

/** The encoded `ApplyExtrinsicResult` of a call that was dispatched, from its encoded `DispatchError`, if any. */
export function dispatchedResult(error: Uint8Array | undefined): Hex {
  return toHex(concat(Uint8Array.of(0), error ? concat(Uint8Array.of(1), error) : Uint8Array.of(0)));
}

const SOURCES = { local: 1, external: 2 };

/** An offchain worker's transaction `isLocal`. The block's hash became an argument in version 3 of that API. */
export function validationInput(extrinsic: Uint8Array, block: Hex | undefined, isLocal = false): Uint8Array {
  return concat(Uint8Array.of(isLocal ? SOURCES.local : SOURCES.external), extrinsic, fromHex(block ?? '0x'));
}

/**
 * Metadata does not say which calls have `#[pallet::authorize]`, so a call without a signer is validated both bare
 * and as a general transaction. This says, from the two refusals, whether the general one is meant.
 */
export function isGeneralMeant(bare: ValidityError | undefined, general: ValidityError | undefined): boolean {
  if (!bare || general?.variant === 'UnknownOrigin') return false;
  return !general || bare.variant === 'NoUnsignedValidator' || bare.variant === 'Call';
}
