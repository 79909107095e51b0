export { readBuild, sourceOf } from './build';
export type { NamedErrors } from './error-resolver';
export { metadataChanges } from './metadata-changes';
export { reload, restore, type ReplayReport } from './reload';
export type { ChangedStep } from './replay';
export { RunningChain } from './running-chain';
export { requestOf } from './sent-calls';
export { Session } from './session';
export { openNode, openSandbox, type NodeSource, type Opened, type SandboxSource } from './source';
