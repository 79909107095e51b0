/** The owner's methods that check invariants and migrations. */
import type { Hex } from '../base';
import type { Value } from '../codec';
import type { Breach, Failure } from '../errors';
import type { Weight } from '../protocol';
import type { DebugOptions } from './debug-contract';

export interface CheckOptions {
  /** A build with `try-runtime`, to run in the place of the chain's code. */
  build?: string;
  /** It serves only while the chain's own code lacks the feature. */
  isFallback?: boolean;
  debug: DebugOptions;
}

export interface InvariantReport {
  errors: Failure[];
  /** Why the result may mislead. */
  notes: string[];
}

/** How things stand after a block or an edit. It is told when that changes. */
export interface InvariantStatus {
  /** One for each pallet whose invariants do not hold. */
  broken: Breach[];
  /** Those of them that held before. */
  fresh: Breach[];
  /** Why nothing was checked. */
  problem?: string;
  notes: string[];
}

/** What the checks after a block have to say of one of its extrinsics. */
export interface CallVerdict {
  errors: Failure[];
  notes: string[];
}

export interface WatchOptions extends CheckOptions {
  /** What to say while no build has the feature. */
  lacking: string;
  /** Why the results may mislead. */
  notes: string[];
}

export interface StorageVersion {
  pallet: string;
  /** Null for a pallet that the upgrade has added. */
  before: number | null;
  after: number;
  /** The one that the new code declares, where the runtime tells it. */
  inCode?: number;
}

/** Some entries of one storage item. */
export interface ListedEntries {
  /** `Pallet.Name`, or the start of a raw key. */
  storage: string;
  count: number;
  /** The keys of the first entries: decoded, or else raw. */
  keys: (Value[] | Hex)[];
}

/** A list that would be empty is left out. */
export interface UpgradeChecks {
  passed: boolean;
  errors: Failure[];
  /** The new code has the feature, without which only `storageVersions` and `undecodable` are known. */
  hasTryRuntime: boolean;
  storageVersions: StorageVersion[];
  /** What decoded before the upgrade, or was written by it, and does not decode now. */
  undecodable?: (ListedEntries & { problem: string })[];
  /** Of the migrations in the upgrade's own block: what they return, and the bytes of proof that their accesses take. */
  weight?: { used: Weight; limit: Weight; measuredProofSize: number };
  /** What those migrations change when they run again. */
  secondRun?: ListedEntries[];
  notes?: string[];
}

export interface CheckMethods {
  /** Whether the file has the feature. It throws where that is no build of the runtime of this block. */
  dev_canCheck(build: string, at: Hex): boolean;
  /** Runs every pallet's `try_state` on a block's state. */
  dev_checkInvariants(at: Hex, options: CheckOptions): InvariantReport;
  /** From now on, checks after each block and each edit. Null ends that. */
  dev_watchInvariants(options: WatchOptions | null): null;
  /** Of the last upgrade in place, on the chain as it is now. */
  dev_checkUpgrade(options: DebugOptions): UpgradeChecks;
  /** Of a block that a multi-block migration's check has kept from being made. */
  dev_failedCheck(noBlock: Hex, options: DebugOptions): Failure | null;
}

/** Notifies with an `InvariantStatus`. */
export const INVARIANT_SUBSCRIPTION = {
  open: 'dev_subscribeInvariants',
  close: 'dev_unsubscribeInvariants',
} as const;
