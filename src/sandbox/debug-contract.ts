/** The owner's methods that run something again with probes: traces, the debugger and coverage. */
import type { Hex } from '../base';
import type { Value } from '../codec';
import type { Failure, Place } from '../errors';
import type { BenchmarkCall, BenchmarkMethods } from './benchmark-contract';
import type { CheckMethods } from './checks-contract';
import type { ControlMethods, DryRun, OwnerMethods, RuntimeDescription } from './contract';
import type { NetworkMethods } from './network-contract';
import type { OffchainMethods } from './offchain-contract';

export type RunTarget =
  /** A block with its hooks, or one of its extrinsics. `worker` is for the offchain workers' run alone, or for none of it. */
  | { block: Hex; index?: number; worker?: boolean }
  /** An extrinsic that the sandbox has seen, or a block that it could not make. */
  | { hash: Hex }
  /** An extrinsic in a block on `on` that is thrown away. With `isRefused`, that block's end counts too. */
  | { extrinsic: Hex; on: Hex; isRefused?: boolean }
  /** One run of a benchmark, on the sandbox's genesis or on an empty state. */
  | { benchmark: BenchmarkCall; isEmpty: boolean };

/** Where debug information and sources are looked for, and how accounts are named. All paths are absolute. */
export interface DebugOptions {
  /** A build to run in the code's place. */
  runtime?: string;
  /** Builds that are used if they prove to be the code's. */
  candidates: string[];
  /** The bundled runtime, its two other builds, and the folder of its source. */
  bundled: { runtime: string; debugBuild: string; checksBuild: string; sources: string };
  /** The workspace's folders, and its crates by their names in Rust. */
  folders: string[];
  crates: [name: string, folder: string][];
  /** From a recorded folder to the one on this machine. */
  sourceMap: Record<string, string>;
  ss58Prefix: number;
  accounts: [account: Hex, name: string][];
}

export interface Frame extends Place {
  /** `own`: the workspace's. `pallet`: another crate's logic. `plumbing`: FRAME's support, the codec and the like. */
  kind: 'own' | 'pallet' | 'plumbing';
  /** Its file is on this machine. */
  isHere?: boolean;
}

/** An extrinsic's index, or what else a block's author calls. */
export type RunPart = number | 'genesis' | 'validation' | 'start' | 'end' | 'worker';

/** `stack` is a place in the report's `stacks`. */
export type RawStep = { stack: number } & (
  | { kind: 'part'; part: RunPart }
  /** A function of the workspace begins. */
  | { kind: 'call' }
  /** Without `value` and `length`, nothing is stored. A very long value is given by its length alone. `isLocal` is for the workers' storage. */
  | {
      kind: 'read' | 'write';
      key: Hex;
      child?: Hex;
      isLocal?: true;
      value?: Hex;
      length?: number;
      undone?: true;
    }
  | { kind: 'event'; record: Hex; undone?: true }
  | { kind: 'log'; text: string }
  /** A place in the report's `failures`. */
  | { kind: 'fail'; failure: number }
);

export interface FoundFailure {
  failure: Failure;
  /** Innermost first. */
  stack: Frame[];
  /** The event that told of it was rolled back. */
  isUndone?: boolean;
  /** That event belongs to no extrinsic. */
  isInHooks?: boolean;
  /** Without debug information: the functions that began in the call, the latest last, and those that did not. */
  functions?: { ran: string[]; idle: string[] };
}

/** What is known of the build that ran. */
export interface BuildReport {
  /** Its debug information has the workspace's lines. */
  hasLines: boolean;
  /** All of those lines are optimised, so the compiler may have merged some. */
  isOptimised?: boolean;
  /** What the user has to know: why there are no lines, or why they may be off. */
  notes: string[];
}

export interface TraceReport extends BuildReport {
  /** Each is a `RawStep[]` as JSON, so that the owner can take them in one at a time. */
  pages: string[];
  frames: Frame[];
  /** Each is a list of places in `frames`, innermost first. */
  stacks: number[][];
  failures: FoundFailure[];
  /** Of an extrinsic. */
  ending?: DryRun & { extrinsic: Hex };
  /** Of a run that is in a block of the chain. */
  block?: number;
  runtime: RuntimeDescription;
}

export interface BuildDescription extends RuntimeDescription {
  specName: string;
  transactionVersion: number;
}

/** How far the sandbox had come. */
export interface RunCursor {
  block: number;
  attempts: number;
}

export interface CoveredLines extends BuildReport {
  /** For each file of the workspace's pallets, how often each line with code ran. */
  files: { file: string; lines: [line: number, count: number][] }[];
  /** The errors of those pallets, and all that were raised. */
  errors: string[];
  raised: string[];
}

export type BreakpointRequest = { hitCondition?: string } & (
  | { kind: 'line'; file: string; line: number; condition?: string; logMessage?: string }
  /** On each write under this prefix. */
  | { kind: 'write'; prefix: Hex }
);

export type Breakpoint = BreakpointRequest & { id: number };

export interface BreakpointState {
  id: number;
  /** The line that it took, which may be a later one. */
  line?: number;
  /** Why it can never be hit. */
  problem?: string;
}

/** `entry` goes to the first line of the call, unless something stops it before. */
export type Motion = 'entry' | 'continue' | 'over' | 'in' | 'out' | 'back' | 'reverse';

export interface DebugStop {
  reason: 'entry' | 'step' | 'breakpoint' | 'write' | 'failure';
  breakpoints: number[];
  failure?: Failure;
  /** Innermost first. */
  frames: Frame[];
  /** The entries that this run reads or writes, and the one that was just written. */
  keys: Hex[];
  written?: Hex;
  /** The encoded `System.Events`, and how many of them came before this run. */
  events: Hex;
  earlierEvents: number;
  runtime: RuntimeDescription;
}

export interface MotionResult {
  /** Absent at the end. */
  stop?: DebugStop;
  /** At the end: the failures of the last run. */
  failures?: Failure[];
  /** What the runtime and the logpoints said on the way. */
  output: { text: string; place?: Place }[];
}

export interface LocalValue {
  name: string;
  text: string;
  type: string;
  /** What evaluates to it. */
  path: string;
  /** What its parts are asked for by, or 0. It lasts until the next motion. */
  reference: number;
  /** Of a list. */
  count?: number;
  /** In the value form, where it is a number, a bool, an account or bytes. */
  plain?: Value;
}

export interface DebugMethods {
  /** With `failuresOnly`, there are no steps. */
  dev_trace(target: RunTarget, options: DebugOptions, failuresOnly: boolean): TraceReport;
  /** Of `options.runtime`, in the place of the code that builds on this block. */
  dev_describeBuild(block: Hex, options: DebugOptions): BuildDescription;
  /** Whether the code of this block has debug information, in itself or in the file beside it. */
  dev_hasDebugInfo(block: Hex): boolean;
  /** The latest blocks in this range in which something was rolled back, oldest first. */
  dev_rolledBackBlocks(from: number, to: number): Hex[];
  /** What the sandbox has run since, in order. Without a cursor, from genesis on. `lost` blocks are no longer kept. */
  dev_runsSince(cursor?: RunCursor): { targets: RunTarget[]; cursor: RunCursor; lost: number };
  dev_cover(targets: RunTarget[], options: DebugOptions): CoveredLines;

  /** Gives the `session` of the methods below. Once its runs are added, any port of this worker can be asked. */
  dev_openDebugger(options: DebugOptions): number;
  /** Adds runs to the end of its time line. They stay as they are now, whatever happens to the chain. */
  dev_debugAdd(session: number, targets: RunTarget[]): BuildReport;
  dev_debugBreakpoints(session: number, all: Breakpoint[], stopOnFailure: boolean): BreakpointState[];
  dev_debugMove(session: number, motion: Motion): MotionResult;
  /** Ends the motion that is under way, which then fails as 'cancelled' and leaves the stop as it was. */
  dev_debugInterrupt(session: number): null;
  /** `frame` is a place in the stop's `frames`. */
  dev_debugLocals(session: number, frame: number): LocalValue[];
  dev_debugParts(session: number, reference: number, from: number, count: number): LocalValue[];
  /** Null where the frame has no local of the name that it starts with. */
  dev_debugEvaluate(session: number, frame: number, expression: string): LocalValue | null;
  /** The entries with these keys, as the call sees them at the stop. */
  dev_debugRead(session: number, keys: Hex[]): (Hex | null)[];
  dev_debugKeys(session: number, prefix: Hex, most: number): Hex[];
  dev_closeDebugger(session: number): null;
}

export type DevMethods = ControlMethods &
  OwnerMethods &
  DebugMethods &
  BenchmarkMethods &
  CheckMethods &
  NetworkMethods &
  OffchainMethods;
