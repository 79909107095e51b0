/** The owner's methods for offchain workers, and what a sandbox tells of their runs. */
import type { Hex } from '../base';
import type { LogLine, Panic, RawChange, Trace } from './contract';

/** How a server answered, or how it is to. */
export interface HttpAnswer {
  /** 200 by default. */
  readonly status?: number;
  /** A list stands for a header that comes several times. */
  readonly headers?: Readonly<Record<string, string | readonly string[]>>;
  readonly body?: string;
  /** In place of `body`, where that is no text. */
  readonly hex?: Hex;
  /** The milliseconds that it takes on the worker's clock. */
  readonly delay?: number;
  /** In place of an answer: why the request fails. */
  readonly error?: string;
  /** In place of an answer: none ever comes. */
  readonly hangs?: true;
}

/** Those with one address and one `block` answer a run's requests in their order, and the last answers the rest. */
export interface HttpResponse extends HttpAnswer {
  readonly url: string;
  /** Any by default. */
  readonly method?: string;
  /** It holds from this block on, until one with a later block takes over. */
  readonly block?: number;
}

/** A node's answer to a transaction that its pool does not take. */
export interface PoolRefusal {
  readonly code: number;
  readonly message: string;
}

/** What came from outside the chain while `block` was its head. A replay needs it, though it is no step. */
export type OffchainEdit = { readonly block: number } & (
  | { readonly kind: 'storage'; readonly key: Hex; readonly value: Hex | null }
  /** Without `uri`, the secret is no longer at hand. */
  | { readonly kind: 'key'; readonly type: string; readonly publicKey: Hex; readonly uri?: string }
  /** This transaction of the run after block `run` lost to another sender's. With `refusal`, it never got in. */
  | {
      readonly kind: 'collision';
      readonly run: number;
      readonly index: number;
      readonly refusal?: PoolRefusal;
    }
);

/** What it takes to run the workers again with the same results. */
export interface OffchainRecord {
  readonly recorded: readonly HttpResponse[];
  readonly edits: readonly OffchainEdit[];
}

export interface OffchainOptions {
  /** Each as `hostOf` gives it. */
  readonly hosts: readonly string[];
  readonly responses: readonly HttpResponse[];
}

export interface WorkerRequest {
  readonly method: string;
  readonly url: string;
  /** The start of what it sent. */
  readonly sent?: string;
  readonly source: 'server' | 'responses' | 'recording' | 'nowhere';
  /** Without it, `problem` says why. */
  readonly status?: number;
  /** The start of the answer. */
  readonly received?: string;
  readonly problem?: string;
  /** The host to allow, where it failed for want of that. */
  readonly refusedHost?: string;
}

export interface WorkerTransaction {
  readonly extrinsic: Hex;
  readonly hash: Hex;
  /** `refused` never got into the pool. `dropped` left it without a block. */
  status: 'waiting' | 'included' | 'refused' | 'dropped';
  block?: number;
  refusal?: PoolRefusal;
  /** The runtime's reason, where it gave one. */
  trace?: Trace;
}

/** All pallets' workers run in one call, after a block. */
export interface WorkerRun {
  readonly block: number;
  readonly logs: LogLine[];
  readonly requests: WorkerRequest[];
  readonly transactions: WorkerTransaction[];
  /** Of its local storage. Long values are cut. */
  readonly changes: RawChange[];
  readonly notes: string[];
  readonly panic?: Panic;
  /** It was not run, since the runs before it would not end. */
  readonly isSkipped?: true;
}

export interface WorkersOfBlock {
  readonly run?: WorkerRun;
  /** What the block wrote to the local storage. */
  readonly indexed: [key: Hex, value: Hex | null][];
  /** The first entries of the local storage after the run. */
  readonly stored: [key: Hex, value: Hex | null][];
  /** The hashes of the block's extrinsics that a worker sent. */
  readonly sent: Hex[];
}

export interface OffchainMethods {
  /** From now on, the workers run after each block. Gives notes. */
  dev_startWorkers(options: OffchainOptions, record: OffchainRecord): string[];
  dev_setWorkerOptions(options: OffchainOptions): null;
  /** In a replay no request is sent, and the record answers. */
  dev_replayWorkers(isReplaying: boolean): null;
  /** What first went wrong in the runs after the blocks later than this one, each thing once. */
  dev_workerProblems(after: number): string[];
  /** Null for a block that is no longer kept. */
  dev_workersOf(block: Hex): WorkersOfBlock | null;
}

/** Notifies with a `RecordChange`. */
export const OFFCHAIN_SUBSCRIPTION = 'dev_subscribeOffchainRecord';

export type RecordChange = Partial<OffchainRecord> | { readonly rewoundTo: number };

/** The name under which a trace has the local storage, in the place of a child trie's key. */
export const LOCAL_STORAGE = 'offchain';

/** With its port, also where the address leaves that out. */
export function hostOf({ hostname, port, protocol }: URL): string {
  return `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
}

/** Undefined unless it is one of HTTP or HTTPS. What is never sent is left out: a password, and the fragment. */
export function httpUrl(text: string, base?: string): URL | undefined {
  const url = URL.canParse(text, base) ? new URL(text, base) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  return Object.assign(url, { username: '', password: '', hash: '' });
}

/** A key is the node's and not the chain's, so it outlasts a rewind. */
export function rewoundRecord({ recorded, edits }: OffchainRecord, to: number): OffchainRecord {
  return {
    recorded: recorded.filter(({ block = 0 }) => block <= to),
    edits: edits.flatMap((edit) =>
      edit.block <= to ? edit : edit.kind === 'key' ? { ...edit, block: to } : [],
    ),
  };
}
