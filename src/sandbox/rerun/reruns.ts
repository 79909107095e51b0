/** What can be run again: a block, an extrinsic in one, an attempt that got into none, or a benchmark. */
import { fromHex, toHex, type Hex } from '../../base';
import { Reader } from '../../codec';
import { decodeOriginCall, eventRecordShape, EVENTS, readEventRecord } from '../../protocol';
import type { BenchmarkCall } from '../benchmark-contract';
import { runBenchmark } from '../benchmark/api';
import type { DryRun } from '../contract';
import type { Attempt } from '../node/attempts';
import { BlockBuilder, NO_EVENTS, type Base, type KnownStart, type Settings } from '../node/builder';
import { lacksRoom } from '../node/drafting';
import { PLAIN_FORMAT } from '../node/stored-values';
import { validate } from '../node/validation';
import { whenThereIsRoom } from '../node/waiting';
import type { State } from '../state/state';
import { orTrap, Trap } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import type { Watcher } from './watcher';

export interface RunEnding {
  /** Of a run of one extrinsic. */
  readonly trace?: DryRun & { extrinsic: Hex };
  /** The encoded `System.Events` at its end. */
  readonly events?: Hex;
  /** The text of the error that a benchmark returned. */
  readonly benchmarkError?: string;
}

/** Runs the part that is watched, from the same state each time. It throws a `Trap` where a block's own work panics. */
export type Perform = (watcher: Watcher) => RunEnding;

/** Does work within the limits of a watched run. Undefined where it was cut. */
export type Bounded = <T>(work: () => T) => T | undefined;

export interface Rerun {
  /** The chain's. */
  readonly runtime: Runtime;
  /** The number of the block that it is of. */
  readonly block?: number;
  /** The encoded `System.Events` of the block, as the chain has them. */
  readonly events?: Hex;
  /** What else there is to know of it. */
  readonly notes?: readonly string[];
  /** Runs what comes before the part that is watched, on `runtime` in the place of the chain's. */
  prepare(runtime: Runtime, settings: Settings, bounded: Bounded): Perform;
}

/** A block as it was made. */
export interface MadeBlock {
  readonly number: number;
  readonly start: KnownStart;
  /** As they were sent. */
  readonly extrinsics: readonly Uint8Array[];
  readonly events?: Hex;
}

/** The last record in a block's events. */
function lastEvent(builder: BlockBuilder, { metadata }: Runtime): Uint8Array {
  const [reader, shape] = [new Reader(fromHex(builder.events)), eventRecordShape(metadata)];
  for (let left = reader.count(); left > 1; left--) readEventRecord(shape, reader, PLAIN_FORMAT);
  return reader.take(reader.remaining);
}

function apply(builder: BlockBuilder, extrinsic: Uint8Array, runtime: Runtime, watcher: Watcher): RunEnding {
  const trace = builder.apply(extrinsic, true);
  // The sandbox itself writes the event that ends a call from a chosen origin.
  if (trace.index !== undefined && decodeOriginCall(extrinsic)) {
    watcher.reset();
    watcher.storage = builder.storage;
    watcher.access('write', undefined, EVENTS, () => undefined, lastEvent(builder, runtime));
  }
  const { events } = builder;
  return { trace: { ...trace, events, extrinsic: toHex(extrinsic) }, events };
}

/** Applies one extrinsic to the block as it is now, each time anew. */
function applying(builder: BlockBuilder, extrinsic: Uint8Array, runtime: Runtime, withEnd = false): Perform {
  if (decodeOriginCall(extrinsic)) builder.endInherents();
  const goBack = builder.mark();
  return (watcher) => {
    goBack();
    const ending = apply(builder, extrinsic, runtime, watcher);
    if (!withEnd) return ending;
    watcher.part('end');
    builder.seal();
    return ending;
  };
}

export function blockRerun({ number, start, extrinsics, events }: MadeBlock): Rerun {
  const prepare: Rerun['prepare'] = (runtime, settings) => (watcher) => {
    watcher.part('start');
    const builder = new BlockBuilder({ ...start, runtime }, settings);
    for (const [index, extrinsic] of extrinsics.entries()) {
      watcher.part(index);
      apply(builder, extrinsic, runtime, watcher);
    }
    watcher.part('end');
    builder.seal();
    return { events: builder.events };
  };
  return { runtime: start.runtime, block: number, events, prepare };
}

export function extrinsicRerun({ number, start, extrinsics, events }: MadeBlock, index: number): Rerun {
  const prepare: Rerun['prepare'] = (runtime, settings) => {
    const builder = new BlockBuilder({ ...start, runtime }, settings);
    for (const earlier of extrinsics.slice(0, index)) builder.apply(earlier, true);
    return applying(builder, extrinsics[index] as Uint8Array, runtime);
  };
  return { runtime: start.runtime, block: number, events, prepare };
}

export function genesisRerun(runtime: Runtime, build: (runtime: Runtime) => State): Rerun {
  const prepare: Rerun['prepare'] = (probed) => (watcher) => {
    watcher.part('genesis');
    build(probed);
    return {};
  };
  return { runtime, prepare };
}

export function benchmarkRerun(runtime: Runtime, genesis: State, call: BenchmarkCall): Rerun {
  const prepare: Rerun['prepare'] = (probed, settings) => () => {
    const answer = runBenchmark(probed, genesis, call, settings);
    return 'error' in answer ? { benchmarkError: answer.error } : {};
  };
  return { runtime, prepare };
}

function runningOn(base: Base, runtime: Runtime): Base {
  const poolRuntime = base.poolRuntime === base.runtime ? runtime : base.poolRuntime;
  return { ...base, runtime, poolRuntime, next: (block) => runningOn(base.next(block), runtime) };
}

/** What is watched is the part that fails: the validation, the block's start, or else the extrinsic. `mayEndBadly` adds the block's end, if that panics. */
export function attemptRerun(
  { base: given, extrinsic, earlier, ownDigests }: Attempt,
  mayEndBadly: boolean,
): Rerun {
  const prepare: Rerun['prepare'] = (runtime, settings, bounded) => {
    const base = runningOn(given, runtime);
    const emptyBlock: Perform = (watcher) => {
      watcher.part('start');
      const builder = new BlockBuilder(base, settings, { ownDigests });
      watcher.part('end');
      builder.seal();
      return {};
    };
    if (!extrinsic) return emptyBlock;
    const refusal = (): RunEnding => {
      const validation = validate(base, extrinsic, true, settings);
      return 'refusal' in validation
        ? { trace: { ...validation.refusal, events: NO_EVENTS, extrinsic: toHex(extrinsic) } }
        : {};
    };
    if (refusal().trace)
      return (watcher) => {
        watcher.part('validation');
        return refusal();
      };
    const waited = orTrap(() =>
      whenThereIsRoom(base, settings, (builder) => {
        if (!builder.takesTransactions) return undefined;
        for (const each of earlier) builder.apply(each, true);
        const goBack = builder.mark();
        const trace = bounded(() => builder.apply(extrinsic, true));
        if (trace && !earlier.length && lacksRoom(builder, extrinsic, true, trace)) return undefined;
        const endsBadly =
          mayEndBadly && trace?.index !== undefined && orTrap(() => builder.seal()) instanceof Trap;
        goBack();
        return applying(builder, extrinsic, runtime, endsBadly);
      }),
    );
    if (waited instanceof Trap) return emptyBlock;
    if ('result' in waited)
      return (watcher) => {
        const { trace, events } = waited.result(watcher);
        return { events, trace: trace && { ...trace, waited: waited.earlier.length } };
      };
    return () => ({ trace: { ...waited.refusal, events: NO_EVENTS, extrinsic: toHex(extrinsic) } });
  };
  return { runtime: given.runtime, prepare };
}
