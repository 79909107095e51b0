export { DEV_ACCOUNTS, type NamedAccount, type Secret } from './accounts';
export { assetsIn, type Assets } from './assets';
export { readBalances, type AccountBalance } from './balances';
export { changedPrefixes } from './changed-storage';
export { ClientLinks, type ClientLink } from './client-links';
export { Connection, type Block, type ChainSummary, type ConnectionOptions } from './connection';
export { advanceStretch, removeStorage, requireMethod, requireSandbox, rewind, setStorage } from './control';
export { EntryHistory } from './entry-history';
export { entryLabel, entryPart, entryText, keysText } from './entry-text';
export { apiCall } from './extrinsics/api-code';
export { readBlock, type BlockReport } from './extrinsics/block';
export { prepareCall, senderText, sudoCall, sudoKey, type PreparedCall } from './extrinsics/call';
export { decodeEvents, isRoutine, type Events } from './extrinsics/events';
export { tracedOutcome } from './extrinsics/outcomes';
export { dryRunOutcome, preview, previewExtrinsic, requirePortableMetadata } from './extrinsics/preview';
export { targetOfHash } from './extrinsics/seen';
export { decodePasted, pastedNotes } from './extrinsics/share';
export { forgetSigner, loadKeys } from './extrinsics/signers';
export { extensionValues, formOf, withoutSettings, type SigningForm } from './extrinsics/signing-form';
export type { Risk } from './extrinsics/signing-plan';
export { submit, untilSent, type SigningQuestion } from './extrinsics/submit';
export { applyCalls, planCall, submitTogether } from './extrinsics/together';
export { decodeChange, refusalIn } from './extrinsics/trace';
export { refuseOriginOnNode } from './extrinsics/unsigned';
export { openWatches } from './extrinsics/watch';
export { inBatch, sortedAccounts, throughMultisig, throughProxy, wrapperPallet } from './extrinsics/wrappers';
export { BlockFeed, type FeedUpdate } from './feed';
export { withFilesFrom, withFileSizesFrom } from './file-values';
export { stoppingFetches } from './fork-link';
export { canDevAccountPay, fundingAmount, fundingTransfer, transferIn, writeFunds } from './funding';
export { nextMetadata, passPendingCode, runMigration, type MigrationRun } from './new-code';
export { connect, startSandbox } from './open';
export {
  withNotes,
  type CallFields,
  type CallRequest,
  type FoundWeight,
  type Outcome,
  type StorageChange,
  type Submission,
} from './outcome';
export { ForkError, NodeError, Rpc, type Transport } from './rpc';
export { callRuntime, methodGroups } from './runtime-calls';
export { orNothing } from './runtimes';
export { isNodeUrl, isPlainUrl, LOCAL_NODE, openSocket, parseUrl, shownUrl } from './socket';
export {
  decodeEntry,
  query,
  readEntries,
  readEntry,
  readOptional,
  readPage,
  readRaw,
  type Entry,
  type Query,
  type QueryResult,
} from './storage';
export {
  decodeRemoval,
  decodeWrite,
  encodeWrite,
  MERGE_REMEDY,
  removalOf,
  removalPrefix,
  removedKey,
  whenFieldsMissing,
  type StorageRemoval,
  type StorageWrite,
} from './storage-write';
export type { Timeouts } from './timeouts';
export { readTypes, readTypesFile } from './types-file';
export { devCaller, inspect, SandboxWorker, type DevCaller } from './worker';
export { hookMessageNotes, undeliveredNotes } from './deliveries';
