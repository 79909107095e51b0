export {
  CHAINS_OWN_CODE,
  isChainsOwn,
  isInItsFile,
  loadedBuild,
  readBuild,
  sourceOf,
  type Build,
  type LoadedBuild,
} from './build';
export type { Client } from './clients';
export type {
  Environment,
  InvariantsWanted,
  RuntimeFile,
  SessionSandboxSettings,
  Workspace,
} from './environment';
export { ErrorResolver, type NamedErrors } from './error-resolver';
export { History, historyStepTitle, inTurns, type Turn, type CallStep, type HistoryEntry } from './history';
export { keepSaved } from './keep-saved';
export { isSavedAccount, Keychain } from './keychain';
export { memoryEnvironment, type MemoryOptions } from './memory-environment';
export { metadataChanges } from './metadata-changes';
export { reload, restore, type ReplayReport } from './reload';
export type { ChangedStep } from './replay';
export { RunningChain } from './running-chain';
export { SavedHistories, type SavedHistory } from './saved-histories';
export { isSentCall, requestOf } from './sent-calls';
export { Session } from './session';
export {
  openNode,
  openSandbox,
  type SandboxPlan,
  type NodeSource,
  type Opened,
  type SandboxSource,
} from './source';
export { sourceMapFrom } from './source-map';
export { watchBuilds } from './watch-builds';
export { openNetwork } from './network';
export {
  leftOutOfArgument,
  offchainArgument,
  offchainFrom,
  OffchainSetting,
  runsWorkers,
  whileReplaying,
  workerProblems,
} from './offchain';
export { allowWorkersHost, followOffchainSetting } from './offchain-changes';
export type { OffchainArgument, OffchainResponse } from './offchain-options';
