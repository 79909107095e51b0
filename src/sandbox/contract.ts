/**
 * What the sandbox's worker speaks: JSON-RPC 2.0 messages, as objects, on each port that it is sent, and from its side in lists. It answers
 * a node's `chain_*`, `state_*`, `author_*` and `system_*` methods, and those below. This and
 * `debug-contract.ts` are the only files of the sandbox that other folders import.
 */
import type { MessagePort } from 'node:worker_threads';
import type { ErrorCode, Hex } from '../base';
import type { Value } from '../codec';
import type { Scheme } from '../protocol';
import type { CallVerdict } from './checks-contract';
import type { Delivery } from './network-contract';
import type { ForkOptions, ForkPoint, Walk } from './fork-contract';

/** How many of the latest blocks keep their state, besides genesis. */
export const KEPT_BLOCKS = 4096;

export const LOG_LEVELS = ['off', 'error', 'warn', 'info', 'debug', 'trace'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

/** A runtime's wasm or a chain spec. Its content tells which. */
export interface ChainFileSource {
  /** An absolute path. */
  file: string;
  /** What to run in place of the file's present content. */
  bytes?: Uint8Array;
}

/**
 * Which of the specs that a node refuses are refused: `all`, as for CI; those with `mistakes`, but not one that only
 * lacks what makes no difference to the chain; or `none`, for one that a saved history has run on.
 */
export type SpecCheck = 'all' | 'mistakes' | 'none';

export interface StartOptions extends ChainFileSource {
  specCheck?: SpecCheck;
  preset?: string;
  /** Of the first block, in milliseconds since 1970. */
  time?: number;
  /** Goes on from a node's block, and builds no genesis. */
  fork?: ForkOptions;
}

/** A block for each transaction, only on request, or every so many milliseconds. */
export type BlockMode = 'instant' | 'manual' | number;

export interface SandboxSettings {
  logLevel?: LogLevel;
  /** Seconds that one extrinsic, or a block's own work, may take. */
  timeLimit?: number;
  specCheck?: SpecCheck;
}

export interface FileSummary {
  kind: 'runtime' | 'spec';
  specName: string;
  specVersion: number;
  apis: [Hex, number][];
  presets: string[];
  /** The newest version that the runtime offers, from the `meta` magic on. */
  metadata: Hex;
}

export interface LogLine {
  level: Exclude<LogLevel, 'off'>;
  target: string;
  message: string;
}

export function logText({ level, target, message }: LogLine): string {
  return `${level.toUpperCase()} ${target}: ${message}`;
}

export interface Panic {
  message: string;
  file?: string;
  line?: number;
  column?: number;
  /** It was no panic: the run was stopped at its time limit. */
  isTimeout?: true;
}

/** Raw key, value before, value after. A side that is not stored is null. */
export type RawChange = [Hex, Hex | null, Hex | null];

/** What a storage transaction costs the database, counted as a benchmark of it alone would. */
export interface DatabaseUse {
  /** Distinct keys, by their first 32 bytes. Each of `System.Account` is by itself, and all child tries are as one. */
  entries: Record<string, [reads: number, writes: number]>;
  /** The first of the transactions directly inside it, and how many there were. */
  inner: DatabaseUse[];
  innerCount: number;
}

/** What one extrinsic did, as only the host can see it. */
export interface Trace {
  /** The encoded `ApplyExtrinsicResult`; absent after a panic. */
  result?: Hex;
  panic?: Panic;
  /** In place of a result: the pool's own reason to refuse what the runtime found valid. */
  poolCode?: number;
  /** In place of a result: why the sandbox gave up on it. */
  problem?: string;
  /** An offchain worker sent it. */
  isOfWorker?: true;
  /** It was given up on in the pool, after blocks that were made for other reasons. */
  hasWaited?: true;
  /** The weight in its last event is zero only because the runtime does not tell it. */
  isUnweighed?: true;
  /** Where invariants are checked after each block. */
  invariants?: CallVerdict;
  /** In a network: the hops of the messages that it caused. */
  deliveries?: Delivery[];
  /** Its place in its block; absent where it got into none. */
  index?: number;
  changes: RawChange[];
  logs: LogLine[];
  /** Distinct entries that the call itself read and wrote, without fees, nonce and System's bookkeeping. */
  reads: number;
  writes: number;
  /** Of the dispatch. Absent where that could not be told apart. */
  database?: DatabaseUse;
  /** The first changes that the call itself made, and where its own events lie among the block's. */
  byCall: { changes: RawChange[]; events: [from: number, to: number] };
}

export interface DryRun extends Trace {
  /** The encoded `System.Events` after the extrinsic. */
  events: Hex;
  /** The blocks that had no room for it. */
  waited?: number;
}

/** How far a multi-block migration has come, and how many blocks were just made for it. */
export interface Migration {
  stage: 'running' | 'done' | 'stuck';
  blocks: number;
}

/** What makes a pallet read its block number: its hook, before it reads this key, or this call. */
export type ClockQuestion = { hookReads: Hex } | { call: Hex; signer: Hex };

export interface ClockAnswer {
  /** Absent where the pallet read none. */
  counts?: 'own' | 'relay';
  /** As the sandbox makes them. */
  relayBlocksPerBlock: number;
}

/** Extrinsics that were tried together, in this order. */
export interface TriedCalls {
  /** The number of the block that they were tried on. */
  parent: number;
  calls: { extrinsic: Hex; trace: Trace }[];
  /** That block left `:pending_code`, which ran them. */
  isOnPendingCode?: true;
  /** That block's encoded `System.Events`. */
  events: Hex;
}

/**
 * A whole extrinsic, or a call that the sandbox signs with a forged signature and the account's next nonce.
 * Without an account, the call goes unsigned or as a general transaction, whichever the runtime takes.
 * With `mayRepeat`, it is not refused for being like an earlier one, since the first release took such calls.
 */
export type PlannedCall = { mayRepeat?: boolean } & (
  | { extrinsic: Hex }
  | { call: Hex; account?: Hex; scheme?: Scheme; isMortal?: boolean; extensions: Record<string, Value> }
);

export interface PoolContent {
  /** The extrinsics that can go into the next block, in order. */
  ready: Hex[];
  /** Those that wait for another. */
  future: Hex[];
}

export interface Funding {
  account: Hex;
  /** In digits. */
  amount: string;
}

export interface RuntimeDescription {
  specVersion: number;
  codeHash: Hex;
  metadata: Uint8Array;
}

/** What happens to the chain, whoever causes it, in the order that it happens. */
export type ChainChange =
  /** The changes after this one are in the terms of this runtime. */
  | ({ kind: 'runtime' } & RuntimeDescription)
  | ({ kind: 'calls' } & TriedCalls)
  /** `funding` is what the entries were written for. */
  | { kind: 'storage'; block: number; entries: [Hex, Hex | null][]; funding?: Funding }
  /** Every entry under this prefix was removed. */
  | { kind: 'removal'; block: number; prefix: Hex }
  /** `id` is what `dev_upgradeRuntime` was given. */
  | { kind: 'upgrade'; block: number; file: string; id: string }
  /** With this block, no migration of the last upgrade is left to run. */
  | { kind: 'migrated'; block: number }
  /** This block could not be made. `hash` is what to run it again by. */
  | { kind: 'noBlock'; block: number; hash: Hex; panic: Panic }
  | { kind: 'rewind'; block: number }
  /** In a network: what was asked of this chain took it from one block to another. `order` counts through all chains. */
  | { kind: 'turn'; order: number; from: number; to: number }
  /** `time` is that of the first block. */
  | { kind: 'head'; block: number; time?: number }
  | { kind: 'mode'; mode: BlockMode };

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
  /** Builds genesis, and gives notes on it. A port leads to one chain, and needs this before a node's methods. */
  dev_start(options: StartOptions): string[];
  dev_forkPoint(): ForkPoint | null;
  dev_configure(sandboxSettings: SandboxSettings): null;
  /** Whether the worker has memory to spare for a second chain like this one. */
  dev_hasRoom(): boolean;
  /** Reads a file without starting it. */
  dev_inspect(file: string): FileSummary;
  /** Makes the three methods below run on another node's state. */
  dev_attach(link: NodeLink): null;
  /** Validates an extrinsic as the pool would, and applies it in a block on `at` that is thrown away. A forged signature passes. */
  dev_dryRun(extrinsic: Hex, at: Hex): DryRun;
  /** As `dev_dryRun`, but without the pool, so that any call passes unsigned. */
  dev_unvalidatedRun(extrinsic: Hex, at: Hex): DryRun;
  /** Watches which block number a parachain's pallet reads, in a block on `at` that is thrown away. */
  dev_relayClock(question: ClockQuestion, at: Hex): ClockAnswer;
  /** Reads the metadata, which the first block would have to wait for, and gives its version. A fork also rehearses a block. */
  dev_prepare(): number;
  /** The runtime that makes the next block. It is not the head's while there is `:pending_code`. */
  dev_nextRuntime(): RuntimeDescription;
  /** Makes up to `count` blocks, for about this long, and gives their number. */
  dev_advance(count: number, withinMs: number): number;
  /**
   * Validates these and puts them in one block, in this order, whatever the mode. If none gets in, there is no
   * block. Where the block is full, the rest are not tried.
   */
  dev_applyCalls(calls: PlannedCall[]): TriedCalls;
  /**
   * Makes a block of each list, for as long as every call gets in, the runtime stays the same, and no block is slow.
   * Gives those that it made. They are not in the journal, since a replay knows its steps.
   */
  dev_replayBlocks(lists: PlannedCall[][]): TriedCalls[];
  /** Adds to an account's balance and to the total issuance, in the head's state. */
  dev_fund(funding: Funding): RawChange[];
  /** Removes every entry under a prefix, from the head's state. */
  dev_removeStorage(prefix: Hex): null;
  dev_pool(): PoolContent;
  /** Takes a transaction out of the pool, if it still waits for an earlier one. */
  dev_dropFuture(hash: Hex): boolean;
  /** For each prefix, a digest of the head's entries under it. In a fork, of those that it has changed. */
  dev_storageDigests(prefixes: Hex[]): string[];
  /** The keys under a prefix that a fork has written or removed. */
  dev_forkChanges(prefix: Hex): Hex[];
  /** Those of the prefixes under which a block's state differs from its parent's. */
  dev_changedPrefixes(prefixes: Hex[], at: Hex): Hex[];
  /** Of a recent extrinsic that the sandbox applied, whether or not it got into a block. */
  dev_extrinsicTrace(hash: Hex): Trace | null;
  dev_setBlockMode(mode: BlockMode): null;
  /** While it is held, the timer makes no block. */
  dev_holdTimer(isHeld: boolean): null;
  /** Makes a block with this wasm, which runs its migrations whatever its `spec_version`. Earlier blocks stay as they are. */
  dev_upgradeRuntime(source: ChainFileSource, id: string): Hex;
  /** Makes blocks, for about this long, while a multi-block migration keeps transactions out. */
  dev_migrate(withinMs: number): Migration;
  /** The head's state as the text of a raw chain spec, with block number, time and slot reset. */
  dev_exportSpec(): string;
}

/** The owner's subscriptions. */
export const DEV_SUBSCRIPTIONS = {
  /** Like `author_submitAndWatchExtrinsic`, but a forged signature passes, and so does a call from a chosen origin. */
  forged: 'dev_submitAndWatchForged',
  /** Notifies with a `LogLine[]`. */
  logs: 'dev_subscribeLogs',
  /** Notifies with a `ChainChange`. */
  changes: 'dev_subscribeChanges',
} as const;

/**
 * The worker posts `NodeRequest`s on `replies`, and sleeps on `wake`. The parent posts each `NodeReply` there, then
 * stores 1 in the first Int32 of `wake` and notifies. A 1 in the second says that no more will come.
 */
export interface NodeLink {
  replies: MessagePort;
  wake: SharedArrayBuffer;
}

export interface NodeRequest {
  node: { id: number; method: string; params: unknown[]; walk?: Walk };
}

/** An error has a `code` unless it is the node's own answer. */
export type NodeReply = { id: number } & ({ result: unknown } | { error: string; code?: ErrorCode });

/**
 * The parent passes on the JSON-RPC of other clients, in both directions, as text. They get a node's methods
 * and the `ControlMethods`. A message without text says that the client has gone.
 */
export interface ClientMessage {
  client: number;
  text?: string;
  /** From the worker: this answers a request, and is no notification. */
  isAnswer?: boolean;
}
