/**
 * What the sandbox's worker speaks: JSON-RPC 2.0 messages, as objects, on its parent port. It answers
 * a node's `chain_*`, `state_*`, `author_*` and `system_*` methods, and those below. This is the only
 * file of the sandbox that other folders import, and it holds types alone.
 */
import type { Hex } from '../codec';

export type LogLevel = 'off' | 'error' | 'warn' | 'info' | 'debug' | 'trace';

export interface StartOptions {
  /** The absolute path of a runtime's wasm or of a chain spec. Its content tells which. */
  file: string;
  preset?: string;
  logLevel?: LogLevel;
}

export interface FileSummary {
  kind: 'runtime' | 'spec';
  specName: string;
  specVersion: number;
  presets: string[];
  /** The newest version that the runtime offers, from the `meta` magic on. */
  metadata: Hex;
}

export interface LogLine {
  level: Exclude<LogLevel, 'off'>;
  target: string;
  message: string;
}

export interface Panic {
  message: string;
  file?: string;
  line?: number;
  column?: number;
}

/** What one extrinsic did, as only the host can see it. */
export interface Trace {
  /** Raw key, value before, value after. A side that is not stored is null. */
  changes: [Hex, Hex | null, Hex | null][];
  logs: LogLine[];
  /** Distinct entries that the call itself read and wrote, without fees, nonce and System's bookkeeping. */
  reads: number;
  writes: number;
}

export interface Trial extends Trace {
  /** The encoded `ApplyExtrinsicResult`; absent after a panic. */
  result?: Hex;
  panic?: Panic;
  /** The encoded `System.Events` after the extrinsic, and the extrinsic's index in the trial block. */
  events: Hex;
  index: number;
}

export interface DevMethods {
  /** Builds genesis. A worker holds one chain, and needs this or `dev_attach` before a node's methods. */
  dev_start(options: StartOptions): null;
  /** Reads a file without starting it. */
  dev_inspect(file: string): FileSummary;
  /**
   * Makes this worker run another node's state, for `dev_tryExtrinsic` alone. Whenever the runtime asks
   * for storage, the worker sends a `NodeRequest` on its parent port and sleeps on `wake`. The parent
   * posts a `NodeReply` on `replies`, then stores 1 in the first Int32 of `wake` and notifies.
   */
  dev_attach(link: { replies: import('node:worker_threads').MessagePort; wake: SharedArrayBuffer }): null;
  /** Applies an extrinsic in a block on `at` (the head by default) that is thrown away. Any signature passes. */
  dev_tryExtrinsic(extrinsic: Hex, at?: Hex): Trial;
  /** Like `author_submitAndWatchExtrinsic`, with the same notifications, but any signature passes. */
  dev_submitAndWatchUnchecked(extrinsic: Hex): string;
  /** Null for an extrinsic that is not, or no longer, known. */
  dev_extrinsicTrace(hash: Hex): Trace | null;
  /** Returns the new head's hash. Only the last of several blocks is announced. */
  dev_newBlock(options?: { count?: number }): Hex;
  /** Edits the head's state in place, and announces that head again. */
  dev_setStorage(entries: [Hex, Hex | null][]): Hex;
  /** Drops every later block. */
  dev_setHead(block: Hex | number): Hex;
  dev_setBlockBuildMode(mode: 'Instant' | 'Manual'): null;
  /** Makes a block every so many milliseconds; 0 stops that. */
  dev_setBlockInterval(milliseconds: number): null;
  /** Swaps in this wasm and makes the block that runs its migrations, whatever its `spec_version`. */
  dev_upgradeRuntime(file: string): Hex;
  /** The head's state as the text of a raw chain spec, with block number, time and slot reset. */
  dev_exportSpec(): string;
  /** Opens a loopback WebSocket, in place of any earlier one. Port 0 takes a free port. */
  dev_serve(options: { port: number; origins: string[] }): { url: string };
  dev_stopServing(): null;
  dev_setLogLevel(level: LogLevel): null;
  /** Notifies `dev_logs` with a `LogLine[]`. */
  dev_subscribeLogs(): string;
  dev_unsubscribeLogs(subscription: string): boolean;
}

export interface NodeRequest {
  node: { method: string; params: unknown[] };
}

export type NodeReply = { result: unknown } | { error: string };

/** The `data` of error 1002 when the extrinsic made the runtime panic or run out of time. */
export interface PanicData {
  panic: Panic;
  logs: LogLine[];
}
