export {
  DEV_FEEDS,
  FORGED_MARK,
  type DevMethods,
  type FileSummary,
  type LogLevel,
  type LogLine,
  type NodeReply,
  type NodeRequest,
  type StartOptions,
  type Trace,
  type Tuning,
} from './contract';
