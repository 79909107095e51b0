export {
  decodeExtrinsic,
  extrinsicHash,
  MORTAL_BLOCKS,
  signedExtrinsic,
  unsignedExtrinsic,
  type Scheme,
  type Signer,
  type SigningTerms,
} from './extrinsic';
export { FORGED_MARK, forgedSigner } from './forged';
export {
  decodeHeader,
  encodeHeader,
  headerHash,
  preRuntimeDigest,
  updatesRuntime,
  type Header,
} from './header';
export {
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
  EVENTS,
  itemKey,
  keysNamed,
  LAST_UPGRADE,
  NOW,
  textKey,
} from './well-known-keys';
