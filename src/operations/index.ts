export {
  addAccountOperation,
  generateMnemonic,
  ownAccount,
  removeAccountOperation,
  SCHEMES,
  setSignerOperation,
  usualScheme,
  watchedAccount,
  type AddAccountArgument,
} from './accounts';
export { addTypeOperation, nodeForTypes, type AddTypeArgument } from './add-type';
export { advanceOperation, MOST_BLOCKS } from './advance';
export {
  benchmark,
  benchmarkOperation,
  benchmarkResult,
  FULL_RUN,
  planWeights,
  runBenchmarks,
  type BenchmarkArgument,
  type BenchmarkHooks,
  type BenchmarkResult,
  type BenchmarkRun,
} from './benchmark';
export { planBenchmarkRerun } from './benchmark-rerun';
export { callRuntimeOperation, type RuntimeCallArgument } from './call-runtime';
export { checkInvariantsOperation, type InvariantsArgument, type InvariantsResult } from './check-invariants';
export { checkText } from './check-lines';
export { connectOperation, disconnectOperation, type ConnectArgument } from './connect';
export { debugOptions } from './debug-options';
export { decodeCallOperation, type DecodedCall } from './decode-call';
export { decodeErrorOperation, failuresOf, nameErrorsIn } from './decode-error';
export { decodeKeyOperation, parseRawKey, type DecodedKey } from './decode-key';
export { exportSpecOperation } from './export-spec';
export { buildWithFeature, runningVersion } from './feature-build';
export { fund, fundByWriting, fundDevAccounts, fundOperation, type FundArgument } from './fund';
export { listBenchmarks, type BenchmarkListing } from './open-benchmarks';
export { InvariantWatch, withInvariantStatus, type CheckedSummary } from './invariant-watch';
export {
  contextFor,
  fieldsOfOperation,
  perform,
  type Context,
  type NoArgument,
  type Operation,
} from './operation';
export { previewOperation } from './preview';
export { queryOperation } from './query';
export {
  reloadedFrom,
  reloadRuntime,
  reloadRuntimeOperation,
  restoreSandbox,
  restoreSandboxOperation,
  type Reloaded,
  type RuntimeArgument,
} from './reload-runtime';
export { rewindOperation } from './rewind';
export { setBlockModeOperation } from './set-block-mode';
export { setStorageOperation, type SetStorageArgument } from './set-storage';
export { failuresOfRun, isWorthRerun } from './stacks';
export { startSandboxOperation, type StartArgument } from './start-sandbox';
export {
  CALL_FIELDS,
  checkedCall,
  repeatLastOperation,
  sendCall,
  submitMade,
  submitOperation,
  withInvariantLines,
  type OnChecked,
} from './submit';
export {
  OtherRuntimeError,
  planRerun,
  runTrace,
  TRACE_FIELDS,
  traceFormOf,
  traceOperation,
  type TraceArgument,
} from './trace';
export { upgradeSections } from './upgrade-report';
export {
  FailedCheckError,
  upgradedFrom,
  upgradeRuntime,
  upgradeRuntimeOperation,
  type Upgraded,
  type UpgradeReport,
} from './upgrade-runtime';
export {
  chainsFrom,
  showChainOperation,
  startNetworkOperation,
  type NetworkArgument,
  type NetworkSummary,
} from './start-network';
