export {
  DEV_SUBSCRIPTIONS,
  type BlockMode,
  type ClientMessage,
  type DevMethods,
  type FileSummary,
  type LogLevel,
  type LogLine,
  type NodeReply,
  type NodeRequest,
  type SandboxSettings,
  type StartOptions,
  type Trace,
} from './contract';
