/**
 * What the sandbox's worker speaks: JSON-RPC 2.0 messages, as objects, on its parent port. It answers
 * a node's `chain_*`, `state_*`, `author_*` and `system_*` methods, and those below. This is the only
 * file of the sandbox that other folders import.
 */
import type { MessagePort } from 'node:worker_threads';
import type { Hex } from '../base';

/** How many of the latest blocks keep their state, besides genesis. */
export const KEPT_BLOCKS = 4096;

export const LOG_LEVELS = ['off', 'error', 'warn', 'info', 'debug', 'trace'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

export interface StartOptions {
  /** The absolute path of a runtime's wasm or of a chain spec. Its content tells which. */
  file: string;
  preset?: string;
}

export interface SandboxSettings {
  logLevel?: LogLevel;
  /** Seconds that one extrinsic, or a block's own work, may take. */
  timeLimit?: number;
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
  /** The encoded `ApplyExtrinsicResult`; absent after a panic. */
  result?: Hex;
  panic?: Panic;
  /** Raw key, value before, value after. A side that is not stored is null. */
  changes: [Hex, Hex | null, Hex | null][];
  logs: LogLine[];
  /** Distinct entries that the call itself read and wrote, without fees, nonce and System's bookkeeping. */
  reads: number;
  writes: number;
}

export interface DryRun extends Trace {
  /** The encoded `System.Events` after the extrinsic, and the extrinsic's index in the dry run block. */
  events: Hex;
  index: number;
}

/** Those that Chopsticks has too, and that a served sandbox offers. */
export interface ControlMethods {
  /** Returns the new head's hash. Of several empty blocks, only the last is announced. */
  dev_newBlock(options?: { count?: number }): Hex;
  /** Edits the head's state in place, and announces that head again. */
  dev_setStorage(entries: [Hex, Hex | null][]): Hex;
  /** Drops every later block. */
  dev_setHead(block: Hex | number): Hex;
  dev_setBlockBuildMode(mode: 'Instant' | 'Manual'): null;
}

/** Those that only the worker's parent may call. */
export interface OwnerMethods {
  /** Builds genesis. A worker holds one chain, and needs this before a node's methods. */
  dev_start(options: StartOptions): null;
  dev_configure(sandboxSettings: SandboxSettings): null;
  /** Reads a file without starting it. */
  dev_inspect(file: string): FileSummary;
  /**
   * Makes `dev_dryRun` run on another node's state. Whenever the runtime asks for storage, the
   * worker sends a `NodeRequest` on its parent port and sleeps on `wake`. The parent posts a
   * `NodeReply` on `replies`, then stores 1 in the first Int32 of `wake` and notifies.
   */
  dev_attach(link: { replies: MessagePort; wake: SharedArrayBuffer }): null;
  /** Applies an extrinsic in a block on `at` that is thrown away. A forged signature passes. */
  dev_dryRun(extrinsic: Hex, at: Hex): DryRun;
  /** Of a recent extrinsic that the sandbox applied, whether or not it got into a block. */
  dev_extrinsicTrace(hash: Hex): Trace | null;
  /** Makes a block every so many milliseconds; 0 stops that. */
  dev_setBlockInterval(milliseconds: number): null;
  /** Swaps in this wasm and makes the block that runs its migrations, whatever its `spec_version`. */
  dev_upgradeRuntime(file: string): Hex;
  /** The head's state as the text of a raw chain spec, with block number, time and slot reset. */
  dev_exportSpec(): string;
  /** Opens a loopback WebSocket, in place of any earlier one. Port 0 takes a free port. */
  dev_serve(options: { port: number; origins: string[] }): { url: string };
  dev_stopServing(): null;
}

export type DevMethods = ControlMethods & OwnerMethods;

/** The owner's subscriptions. */
export const DEV_SUBSCRIPTIONS = {
  /** Like `author_submitAndWatchExtrinsic`, but a forged signature passes. */
  forged: 'dev_submitAndWatchForged',
  /** Notifies with a `LogLine[]`. */
  logs: 'dev_subscribeLogs',
} as const;

export interface NodeRequest {
  node: { id: number; method: string; params: unknown[] };
}

export type NodeReply = { id: number } & ({ result: unknown } | { error: string });
