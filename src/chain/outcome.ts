import type { Hex } from '../base';
import type { CallValue, Fields, Metadata, Value } from '../codec';
import type { ChainEvent } from '../display';
import type { Failure } from '../errors';
import type { Delivery } from '../sandbox';

/** What `submit` and `preview` take: a call, with its signer or its origin. */
export type CallRequest = CallFields & ({ signer: string | null } | { origin: Value });

/** A request that may still lack both. */
export interface CallFields {
  /** `Pallet.name`. */
  call: string;
  /** By the arguments' names. */
  args?: unknown;
  /** An account's name or address. Null sends the call unsigned, or as a general transaction if it authorizes itself. */
  signer?: string | null;
  sudo?: boolean;
  /** In place of `signer`, in the sandbox: `"Root"`, or a value of the runtime's `OriginCaller`. */
  origin?: Value;
}

/** A side that is not stored is left out. */
export interface StorageChange {
  storage: string;
  keys: Value[];
  before?: Value;
  after?: Value;
}

/** A call whose reads and writes cost more than it was charged. The weights are `ref_time`, in digits. */
export interface WrongWeight {
  /** Absent where the fault may be that of a call inside it. */
  call?: string;
  reads: number;
  writes: number;
  cost: string;
  charged: string;
  /** The one among the outcome's notes that tells of it. */
  note: string;
}

/** With the runtime that it was found in. */
export interface FoundWeight {
  readonly metadata: Metadata;
  readonly wrong: WrongWeight;
}

/** How an extrinsic ended. It is the commands' result, so its fields are a contract. */
export interface Outcome {
  /**
   * `failed`: in a block, but it or a call inside it failed. `rejected`: never in a block.
   * `unknown`: contact was lost or the time ran out first, or its events do not decode.
   */
  status: 'success' | 'failed' | 'rejected' | 'unknown';
  hash?: string;
  block?: number;
  fee?: string;
  events: ChainEvent[];
  errors: Failure[];
  /** Errors that the call itself handled, and other remarks that do not change the status. */
  notes?: string[];
  changes?: StorageChange[];
  logs?: string[];
  cost?: { weight: Value; reads: number; writes: number };
  wrongWeights?: WrongWeight[];
  /** In a network: the messages that it caused, hop by hop. */
  deliveries?: Delivery[];
}

/** One of our own extrinsics on its way. Each step is announced as a new object with the same `id`. */
export interface Submission {
  readonly id: number;
  /** As it was asked for, with `call` as the metadata spells it and `args` in the value form. */
  readonly request: CallFields & { args: Fields };
  /** The signer's address, which outlasts its name; null where it is not signed. */
  readonly signer: string | null;
  /** The call that was sent, which is a sudo call where `request` asked for one. */
  readonly sent: CallValue;
  readonly stage: 'signing' | 'ready' | 'inBlock' | 'retracted' | 'finalized' | 'ended';
  readonly hash: Hex;
  readonly blockHash?: Hex;
  /** Known from `inBlock` on, and at `ended` for one that reached no block. A fork may replace it. */
  readonly outcome?: Outcome;
}

export function withNotes(outcome: Outcome, notes: readonly string[]): Outcome {
  return notes.length ? { ...outcome, notes: [...(outcome.notes ?? []), ...notes] } : outcome;
}
