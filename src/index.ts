/** The library. This file is built as an ES module and as CommonJS, and each loads its own kind of `@polkadot/api`. */
import { createLibrary, type Library } from './library';

export type { ErrorCode } from './base';
export type { CallValue, Value } from './codec';
export type { Failure, Place } from './errors';
export type { Step, TraceResult } from './debug';
export type { CallRequest, ChainSummary, Outcome, Query, QueryResult, StorageChange } from './chain';
export type { ChainEvent } from './display';
export type { ChangedStep } from './session';
export type { Benchmark, Fit } from './bench';
export type {
  BenchmarkArgument,
  BenchmarkResult,
  InvariantsResult,
  NetworkArgument,
  Reloaded,
  StartArgument,
  TraceArgument,
  Upgraded,
} from './operations';
export type { Delivery, UpgradeChecks } from './sandbox';
export type { ScenarioResult } from './scenario';
export type { Chain, LibraryConnectArgument, LibrarySettings, Network } from './library';

const library = createLibrary(() => import('@polkadot/api'));

/** Starts a real chain in a worker thread of this process. */
export const startSandbox: Library['startSandbox'] = library.startSandbox;
/** Starts chains that send each other XCM, in one worker thread. */
export const startNetwork: Library['startNetwork'] = library.startNetwork;
/** Connects to a node. */
export const connect: Library['connect'] = library.connect;
