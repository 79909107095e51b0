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
  NetworkArgument,
  NetworkSummary,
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

interface OnChain {
  /** In a network: another of its chains, by its name. */
  chain?: string;
}

/**
 * A sandbox, or a connection to a node. Each method is the command of the same name, with its argument and its
 * result, and rejects with an error that has a `code`.
 */
export interface Chain {
  /** Puts a fresh sandbox in this chain's place. */
  startSandbox(argument?: StartArgument): Promise<CheckedSummary>;
  /** The same, on the bundled runtime, with a token, spends, tips and a recovery under way. */
  loadSample(argument?: NoArgument): Promise<ChainSummary>;
  /** Puts a network in this chain's place. The methods are then about its first chain, unless they name another. */
  startNetwork(argument: NetworkArgument): Promise<NetworkSummary>;
  /** The same, with two parachains of which one has sent the other a token. */
  loadNetworkSample(argument?: NoArgument): Promise<NetworkSummary>;
  /** Makes another of the network's chains the one that is meant where none is named. */
  showChain(argument: { name: string }): Promise<ChainSummary>;
  /** Puts a node in this chain's place. */
  connect(argument: ConnectArgument): Promise<ChainSummary>;
  disconnect(argument?: NoArgument): Promise<void>;
  /** Adds a type to the types file of a chain before metadata v14, and reconnects. */
  addType(argument: AddTypeArgument & OnChain): Promise<ChainSummary>;

  /** With all of an item's keys, its `value`. With fewer, a page of `entries`. */
  query(argument: Query & OnChain): Promise<QueryResult>;
  decodeKey(argument: { key: string; at?: number | string } & OnChain): Promise<DecodedKey>;
  callRuntime(argument: RuntimeCallArgument & OnChain): Promise<Value>;

  /** Resolves once the call is in a block or refused. A call that fails is an outcome, and no rejection. */
  submit(argument: CallRequest & OnChain): Promise<Outcome>;
  /** What `submit` would give. Nothing is sent. */
  preview(argument: CallRequest & OnChain): Promise<Outcome>;
  /** Runs a block, an extrinsic or a call again, and gives all that it did. The chain stays as it is. */
  trace(argument: TraceArgument & OnChain): Promise<TraceResult>;
  repeatLast(argument?: OnChain): Promise<Outcome>;
  decodeCall(argument: { hex: string } & OnChain): Promise<DecodedCall>;
  /** Names each error in a text. */
  decodeError(argument: { text: string } & OnChain): Promise<Failure[]>;

  addAccount(argument: AddAccountArgument & OnChain): Promise<{ name: string; address: string }>;
  removeAccount(argument: { name: string } & OnChain): Promise<void>;
  /** The account that the editor's prompts offer first. */
  setSigner(argument: { account: string } & OnChain): Promise<void>;
  /** A transfer from the richest dev account. Where none can send it, the sandbox writes the account. */
  fund(argument: FundArgument & OnChain): Promise<Outcome>;

  advance(argument: { blocks: number } & OnChain): Promise<CheckedSummary>;
  /** Drops every later block. */
  rewind(argument: { to: number | string } & OnChain): Promise<ChainSummary>;
  /** Edits the latest block's state, and makes no block. */
  setStorage(argument: SetStorageArgument & OnChain): Promise<CheckedSummary>;
  setBlockMode(argument: { mode: BlockMode } & OnChain): Promise<void>;
  /** Starts the runtime, and replays the history on it. */
  reloadRuntime(argument?: RuntimeArgument & OnChain): Promise<Reloaded>;
  /** Keeps the storage, runs the migrations to their end, and checks them. */
  upgradeRuntime(argument?: RuntimeArgument & OnChain): Promise<Upgraded>;
  /** Runs every pallet's `try_state` on the current state, and changes nothing. */
  checkInvariants(argument?: InvariantsArgument & OnChain): Promise<InvariantsResult>;
  /** Replays the history of an earlier sandbox. Only the editor keeps those. */
  restoreSandbox(argument?: { id?: string }): Promise<Reloaded>;
  /** Opens the sandbox on a loopback WebSocket. Port 0 takes a free one. */
  serve(argument: { port: number } & OnChain): Promise<{ url: string }>;
  stopServing(argument?: OnChain): Promise<void>;
  exportSpec(argument: FileArgument & OnChain): Promise<{ file: string; warning: string }>;

  /** Runs benchmarks on a genesis of their own. One that fails has an `error`, and is no rejection. */
  benchmark(argument?: BenchmarkArgument & OnChain): Promise<BenchmarkResult>;

  /** Runs it on a fresh sandbox of its own. */
  runScenario(argument: FileArgument): Promise<ScenarioResult>;
  /** Runs it on a fresh sandbox, which takes this chain's place. */
  openScenario(argument: FileArgument): Promise<ScenarioResult>;
  saveScenario(argument: FileArgument & OnChain): Promise<{ file: string; notes?: string[] }>;

  /** An `ApiPromise` of `@polkadot/api` on this chain. A reload disconnects it, and this then gives a new one. */
  api(): Promise<ApiPromise>;
  /** After this, the chain keeps the process alive no longer. */
  close(): Promise<void>;
}
