export {
  decodeExtrinsic,
  extrinsicHash,
  LIFETIME,
  signedExtrinsic,
  unsignedExtrinsic,
  type Scheme,
  type Signer,
  type Terms,
} from './extrinsic';
export {
  decodeHeader,
  encodeHeader,
  headerHash,
  preRuntimeDigest,
  updatesRuntime,
  type Header,
} from './header';
export { INVALID, invalidityOf, POOL_ERRORS, readInvalidity, UNKNOWN, type Invalidity } from './validity';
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
