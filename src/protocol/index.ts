export {
  decodeExtrinsic,
  extrinsicHash,
  isMortality,
  isNonce,
  MORTAL_BLOCKS,
  overrideFor,
  signedExtrinsic,
  unsignedExtrinsic,
  type DecodedExtrinsic,
  type Scheme,
  type Signer,
  type SigningTerms,
} from './extrinsic';
export { FORGED_MARK, forgedSigner } from './forged';
export { decodeHeader, encodeHeader, headerHash, updatesRuntime, type Header } from './header';
export { IN_PLACE_DIGEST, isUpgradedInPlace } from './in-place-upgrade';
export {
  emptyRelayInherent,
  encodeInherentData,
  INHERENT_IDS,
  parachainInherent,
  relayEntries,
  slotDigest,
  type Engine,
} from './inherents';
export {
  FUTURE_RESULT,
  INVALID,
  POOL_ERRORS,
  readValidityError,
  UNKNOWN,
  validityErrorOf,
  type ValidityError,
} from './validity';
export {
  BOOKKEEPING,
  CHILD_PREFIX,
  CODE,
  EVENT_COUNT,
  EVENTS,
  isBookkeeping,
  itemKey,
  keysNamed,
  LAST_UPGRADE,
  NOW,
  textKey,
} from './well-known-keys';
