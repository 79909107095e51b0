export {
  ALICE_KEYS,
  devAccountsOfLength,
  ETHEREUM_DEV_ACCOUNTS,
  ethereumDevKey,
  SUBSTRATE_DEV_ACCOUNTS,
} from './dev-accounts';
export { APPLY, DISPATCH_BENCHMARK, FINALIZE, INITIALIZE, OFFCHAIN_WORKER, VALIDATE } from './entry-points';
export { dispatchErrorShape, eventRecordShape, readEventRecord, type EventRecord } from './events';
export {
  authorizesCalls,
  decodeExtrinsic,
  decodeSigningPayload,
  EMPTY_REMARK,
  emptyRemark,
  extrinsicHash,
  generalExtrinsic,
  isMortality,
  isNonce,
  isSigned,
  MORTAL_BLOCKS,
  overrideFor,
  signedExtrinsic,
  unsignedExtrinsic,
  type DecodedExtrinsic,
  type Scheme,
  type Signer,
  type SigningTerms,
} from './extrinsic';
export { featureCommand, FEATURES, hasFeature, MissingFeatureError, type Feature } from './features';
export { FORGED_MARK, forgedSigner } from './forged';
export { balanceIn, balanceStore, fundingWrites, type BalanceStore } from './funding';
export { decodeHeader, encodeHeader, headerHash, updatesRuntime, withoutSeals, type Header } from './header';
export { IN_PLACE_DIGEST, isUpgradedInPlace } from './in-place-upgrade';
export {
  emptyRelayInherent,
  encodeInherentData,
  INHERENT_IDS,
  nimbusDigest,
  slotDigest,
  takesOnlyInherents,
  type Engine,
} from './inherents';
export {
  decodeOriginCall,
  encodeOriginCall,
  originDigest,
  withOrigins,
  type OriginCall,
} from './origin-call';
export {
  decodeOrigin,
  dryRunMethod,
  encodeOrigin,
  originShape,
  plainOrigins,
  requireWayToOrigin,
  schedulerAgenda,
  signerOfOrigin,
  waysToOrigin,
  wrapperCall,
  type Agenda,
  type OriginWay,
  type PalletCall,
} from './origins';
export { decodeSentList, encodeSent, PAGE_FORMATS, queuedItem, queueHead, type Sent } from './messages';
export { parachainInherents, RELAY_SLOT, relayEntries, type Channel, type RelayView } from './relay';
export {
  TRY_BLOCK,
  TRY_RUNTIME_ERRORS,
  TRY_RUNTIME_LOGS,
  TRY_UPGRADE,
  tryBlockInput,
  UPGRADE_CHECKS,
  upgradeWeights,
  type Weight,
} from './try-runtime';
export {
  allStorage,
  anyItemOfKey,
  findAnyStorage,
  holdsCode,
  isRawKey,
  runtimeFreeStorage,
  storageVersionItem,
  WELL_KNOWN_ITEMS,
} from './undeclared-storage';
export {
  dispatchedResult,
  FUTURE_RESULT,
  INVALID,
  isGeneralMeant,
  POOL_ERRORS,
  readValidityError,
  UNKNOWN,
  validationInput,
  validityErrorOf,
  type ValidityError,
} from './validity';
export {
  BLOCK_NUMBER,
  BLOCK_USAGE,
  BOOKKEEPING,
  CHILD_PREFIX,
  CODE,
  EVENT_COUNT,
  EVENTS,
  EXECUTION_PHASE,
  EXTRINSIC_INDEX,
  HEAP_PAGES,
  isBookkeeping,
  itemKey,
  itemsNamed,
  keysNamed,
  LAST_UPGRADE,
  NOW,
  PENDING_CODE,
  textKey,
  TRANSACTION_LEVEL,
} from './well-known-keys';
export { isSdkPallet } from './sdk-pallets';
export { ROCKS_DB_WEIGHT, treasuryKeys, WHITELISTED_KEYS, whitelistedIn } from './whitelist';
export {
  chainLocation,
  innerOf,
  instructionsOf,
  isAboutVersions,
  MESSAGE_ENDING,
  OUTBOUND_QUEUE,
  programOf,
  reportOperand,
  responseIn,
  withInner,
  xcmShape,
  type Instruction,
} from './xcm';
export { upgradeRefusal } from './upgrade-refusal';
