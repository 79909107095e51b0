import type { ApiPromise } from '@polkadot/api';
import type { CallRequest, ChainSummary, Outcome, Query, QueryResult } from '../chain';
import type { Value } from '../codec';
import type { TraceResult } from '../debug';
import type { Failure } from '../errors';
import type {
  AddAccountArgument,
  AddTypeArgument,
  BenchmarkArgument,
  BenchmarkResult,
  CheckedSummary,
  ConnectArgument,
  DecodedCall,
  DecodedKey,
  FundArgument,
  InvariantsArgument,
  InvariantsResult,
  NoArgument,
  Reloaded,
  RuntimeArgument,
  RuntimeCallArgument,
  SetStorageArgument,
  StartArgument,
  TraceArgument,
  Upgraded,
} from '../operations';
import type { BlockMode } from '../sandbox';
import type { FileArgument, ScenarioResult } from '../scenario';

/**
 * A sandbox, or a connection to a node. Each method is the command of the same name, with its argument and its
 * result, and rejects with an error that has a `code`.
 */
export interface Chain {
  /** Puts a fresh sandbox in this chain's place. */
  startSandbox(argument?: StartArgument): Promise<CheckedSummary>;
  /** The same, on the bundled runtime, with a token, spends, tips and a recovery under way. */
  loadSample(argument?: NoArgument): Promise<ChainSummary>;
  /** Puts a node in this chain's place. */
  connect(argument: ConnectArgument): Promise<ChainSummary>;
  disconnect(argument?: NoArgument): Promise<void>;
  /** Adds a type to the types file of a chain before metadata v14, and reconnects. */
  addType(argument: AddTypeArgument): Promise<ChainSummary>;

  /** With all of an item's keys, its `value`. With fewer, a page of `entries`. */
  query(argument: Query): Promise<QueryResult>;
  decodeKey(argument: { key: string; at?: number | string }): Promise<DecodedKey>;
  callRuntime(argument: RuntimeCallArgument): Promise<Value>;

  /** Resolves once the call is in a block or refused. A call that fails is an outcome, and no rejection. */
  submit(argument: CallRequest): Promise<Outcome>;
  /** What `submit` would give. Nothing is sent. */
  preview(argument: CallRequest): Promise<Outcome>;
  /** Runs a block, an extrinsic or a call again, and gives all that it did. The chain stays as it is. */
  trace(argument: TraceArgument): Promise<TraceResult>;
  repeatLast(argument?: NoArgument): Promise<Outcome>;
  decodeCall(argument: { hex: string }): Promise<DecodedCall>;
  /** Names each error in a text. */
  decodeError(argument: { text: string }): Promise<Failure[]>;

  addAccount(argument: AddAccountArgument): Promise<{ name: string; address: string }>;
  removeAccount(argument: { name: string }): Promise<void>;
  /** The account that the editor's prompts offer first. */
  setSigner(argument: { account: string }): Promise<void>;
  /** A transfer from the richest dev account. Where none can send it, the sandbox writes the account. */
  fund(argument: FundArgument): Promise<Outcome>;

  advance(argument: { blocks: number }): Promise<CheckedSummary>;
  /** Drops every later block. */
  rewind(argument: { to: number | string }): Promise<ChainSummary>;
  /** Edits the latest block's state, and makes no block. */
  setStorage(argument: SetStorageArgument): Promise<CheckedSummary>;
  setBlockMode(argument: { mode: BlockMode }): Promise<void>;
  /** Starts the runtime, and replays the history on it. */
  reloadRuntime(argument?: RuntimeArgument): Promise<Reloaded>;
  /** Keeps the storage, runs the migrations to their end, and checks them. */
  upgradeRuntime(argument?: RuntimeArgument): Promise<Upgraded>;
  /** Runs every pallet's `try_state` on the current state, and changes nothing. */
  checkInvariants(argument?: InvariantsArgument): Promise<InvariantsResult>;
  /** Replays the history of an earlier sandbox. Only the editor keeps those. */
  restoreSandbox(argument?: { id?: string }): Promise<Reloaded>;
  /** Opens the sandbox on a loopback WebSocket. Port 0 takes a free one. */
  serve(argument: { port: number }): Promise<{ url: string }>;
  stopServing(argument?: NoArgument): Promise<void>;
  exportSpec(argument: FileArgument): Promise<{ file: string; warning: string }>;

  /** Runs benchmarks on a genesis of their own. One that fails has an `error`, and is no rejection. */
  benchmark(argument?: BenchmarkArgument): Promise<BenchmarkResult>;

  /** Runs it on a fresh sandbox of its own. */
  runScenario(argument: FileArgument): Promise<ScenarioResult>;
  /** Runs it on a fresh sandbox, which takes this chain's place. */
  openScenario(argument: FileArgument): Promise<ScenarioResult>;
  saveScenario(argument: FileArgument): Promise<{ file: string; notes?: string[] }>;

  /** An `ApiPromise` of `@polkadot/api` on this chain. A reload disconnects it, and this then gives a new one. */
  api(): Promise<ApiPromise>;
  /** After this, the chain keeps the process alive no longer. */
  close(): Promise<void>;
}
