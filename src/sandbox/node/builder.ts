import { toHex, type Hex } from '../../base';
import {
  APPLY,
  BLOCK_USAGE,
  decodeHeader,
  decodeOriginCall,
  encodeHeader,
  EVENTS,
  FINALIZE,
  HEAP_PAGES,
  INITIALIZE,
  takesOnlyInherents,
  validityErrorOf,
  type Header,
  type OriginCall,
} from '../../protocol';
import { LOG_LEVELS, type LogLevel, type LogLine, type Trace } from '../contract';
import { blake2_256 } from '../state/hashing';
import { Overlay, type Observer, type Remote } from '../state/overlay';
import type { State } from '../state/state';
import { guarded, orTrap, Trap } from '../vm/guard';
import { Indexing, type IndexedWrite } from '../vm/host/indexing';
import { NO_INPUT, type Runtime } from '../vm/runtime';
import type { Clock } from './clock';
import { blockInputs } from './consensus/inputs';
import type { Neighbours } from './consensus/neighbours';
import { applyInherents, endInherents } from './inherents';
import { dispatchFromOrigin } from './origin/dispatch';
import { numberIn } from './stored-values';
import { refusedTrace, Tracer, type Ending } from './tracing';

/** What a block was built from, which is all that it takes to run it again. */
export interface BlockStart {
  readonly runtime: Runtime;
  /** The parent's, with what the sandbox wrote for its consensus or for an upgrade. */
  readonly state: State;
  /** Encoded, as the runtime got it. */
  readonly header: Uint8Array;
}

export interface Block {
  readonly hash: Hex;
  readonly number: number;
  readonly header: Header;
  readonly extrinsics: readonly Hex[];
  readonly state: State;
  /** Genesis has none. */
  readonly start?: BlockStart;
  /** How many of its extrinsics are inherents, where it was built on a parent. */
  readonly inherents?: number;
  /** Something was rolled back in it, as a call that fails is. */
  readonly hasRollback?: boolean;
  /** What it wrote for offchain workers, where it did. */
  readonly indexed?: readonly IndexedWrite[];
}

export interface Settings {
  logLevel: LogLevel;
  /** Seconds that one extrinsic, or a block's own work, may take. */
  timeLimit: number;
  onLog(line: LogLine): void;
}

export const NO_EVENTS: Hex = '0x00';

const NO_ROOT: Hex = `0x${'00'.repeat(32)}`;
const KEPT_LOGS = 1000;

/** Where a block is built. */
export interface Base {
  /** Makes the block. */
  readonly runtime: Runtime;
  /** Validates transactions for it. It is the older one while there is `:pending_code`. */
  readonly poolRuntime: Runtime;
  readonly parent: Pick<Block, 'hash' | 'header' | 'state'>;
  readonly clock: Clock;
  /** In a network. */
  readonly neighbours?: Neighbours;
  /** Has what the parent's state lacks. */
  readonly remote?: Remote;
  /** Whether a recent block holds this extrinsic. A node does not tell. */
  readonly hasLately?: (extrinsic: Hex) => boolean;
  /** The base for the block after one that was built on this. */
  next(block: Block): Base;
}

export interface BuilderOptions {
  /** They go into the header after those of the consensus. */
  readonly ownDigests?: readonly Hex[];
  /** Sees what the hooks at the block's start read and write. */
  readonly hooksObserver?: Observer;
}

/** Of a block that has been made. Its inherents are applied as its other extrinsics are. */
export type KnownStart = BlockStart & Pick<Base, 'remote'>;

/** Builds one block, as a node's proposer does. */
export class BlockBuilder {
  /** False while a multi-block migration runs. */
  takesTransactions = true;
  /** The state so far. */
  readonly storage: Overlay;
  private readonly extrinsics: Hex[] = [];
  private readonly indexing = new Indexing();
  private logs: LogLine[] = [];
  private readonly runtime: Runtime;
  private readonly heapPages: number | undefined;
  /** What the block started from. */
  private start!: BlockStart;
  private readonly inherents: number;

  constructor(
    base: Base | KnownStart,
    private readonly settings: Settings,
    { ownDigests = [], hooksObserver }: BuilderOptions = {},
  ) {
    const runtime = (this.runtime = base.runtime);
    const storage = (this.storage = new Overlay(
      'parent' in base ? base.parent.state : base.state,
      base.remote,
    ));
    const pages = storage.get(undefined, HEAP_PAGES);
    this.heapPages = pages && pages.length >= 8 ? numberIn(pages) : undefined;
    const initialize = (header: Uint8Array): void => {
      this.start = { runtime, state: storage.state, header };
      storage.observer = hooksObserver;
      this.takesTransactions = !takesOnlyInherents(this.call(INITIALIZE, header));
      storage.observer = undefined;
    };
    guarded(settings.timeLimit, () => {
      if (!('parent' in base)) return initialize(base.header);
      const { parent, clock, neighbours } = base;
      const number = Number(parent.header.number) + 1;
      const { digests, inherentData } = blockInputs(runtime, storage, parent.header, clock, neighbours);
      initialize(
        encodeHeader({
          parentHash: parent.hash,
          number: `0x${number.toString(16)}`,
          stateRoot: NO_ROOT,
          extrinsicsRoot: NO_ROOT,
          digest: { logs: [...digests, ...ownDigests] },
        }),
      );
      this.extrinsics.push(...applyInherents({ storage, call: this.call, log: this.log }, inherentData));
    });
    this.inherents = this.extrinsics.length;
  }

  get events(): Hex {
    const events = this.storage.get(undefined, EVENTS);
    return events ? toHex(events) : NO_EVENTS;
  }

  /** An extrinsic that panics or is invalid leaves the block as it was. `isOwn` allows what only the sandbox's owner may send. */
  apply(extrinsic: Uint8Array, isOwn: boolean, tracer = new Tracer(this.storage)): Trace {
    const { storage } = this;
    const [before, indexed] = [storage.state, this.indexing.writes.length];
    const originCall = isOwn ? decodeOriginCall(extrinsic) : undefined;
    this.logs = [];
    const ran = orTrap(() =>
      guarded(this.settings.timeLimit, () =>
        originCall ? this.dispatch(originCall, tracer) : this.run(extrinsic, isOwn, tracer),
      ),
    );
    const ending: Ending = ran instanceof Trap ? { panic: ran.panic } : ran;
    storage.observer = storage.onTransaction = storage.meter = undefined;
    if (ending.index !== undefined) return tracer.trace(ending, this.logs);
    storage.reset(before);
    this.indexing.reset(indexed);
    return { ...refusedTrace(ending), logs: this.logs };
  }

  /** Whether an extrinsic that this block has no room for would fit into one with nothing else in it. */
  wouldFitAlone(extrinsic: Uint8Array, allowForged: boolean): boolean {
    const storage = this.storage.copy();
    for (const key of BLOCK_USAGE) storage.set(undefined, key, undefined);
    const environment = { storage, logLevel: 'off', log: () => undefined, allowForged } as const;
    const result = orTrap(() =>
      guarded(this.settings.timeLimit, () =>
        this.runtime.executor.call(APPLY, extrinsic, { ...environment, heapPages: this.heapPages }),
      ),
    );
    // One that panics got as far as running.
    return result instanceof Trap || validityErrorOf(result)?.variant !== 'ExhaustsResources';
  }

  seal(): Block {
    const encoded = guarded(this.settings.timeLimit, () => this.call(FINALIZE, NO_INPUT));
    const header = decodeHeader(encoded);
    return {
      hash: toHex(blake2_256(encoded)),
      number: Number(header.number),
      header,
      extrinsics: this.extrinsics,
      state: this.storage.state,
      start: this.start,
      inherents: this.inherents,
      hasRollback: this.storage.rollbacks > 0,
      ...(this.indexing.writes.length && { indexed: this.indexing.writes }),
    };
  }

  /** Returns a function that takes the block back to how it is now, wherever its making was stopped. */
  mark(): () => void {
    const { storage, extrinsics } = this;
    const [state, count, indexed] = [storage.state, extrinsics.length, this.indexing.writes.length];
    return () => {
      storage.observer = storage.onTransaction = storage.meter = undefined;
      storage.reset(state);
      extrinsics.length = count;
      this.indexing.reset(indexed);
    };
  }

  /** Runs the hooks that follow the inherents, unless they have run. */
  endInherents(): void {
    endInherents({ storage: this.storage, call: this.call }, this.runtime.metadata);
  }

  private run(extrinsic: Uint8Array, allowForged: boolean, tracer: Tracer): Ending {
    this.storage.observer = tracer.observe;
    this.storage.onTransaction = tracer.noteCall;
    this.storage.meter = tracer.meter;
    const result = this.call(APPLY, extrinsic, this.storage, allowForged);
    const index = validityErrorOf(result) ? undefined : this.extrinsics.push(toHex(extrinsic)) - 1;
    return { result: toHex(result), index };
  }

  private dispatch(originCall: OriginCall, tracer: Tracer): Ending {
    const { runtime, storage, start, extrinsics, heapPages, log, indexing } = this;
    const { logLevel, timeLimit } = this.settings;
    this.endInherents();
    tracer.restart();
    const block = {
      runtime,
      storage,
      start,
      index: extrinsics.length,
      logLevel,
      timeLimit,
      heapPages,
      log,
      indexing,
    };
    const dispatched = dispatchFromOrigin(block, originCall, tracer);
    if ('problem' in dispatched) return dispatched;
    const { extrinsic, ...ending } = dispatched;
    return { ...ending, index: extrinsics.push(toHex(extrinsic)) - 1 };
  }

  private readonly log = (line: LogLine): void => {
    const { logLevel } = this.settings;
    if (LOG_LEVELS.indexOf(line.level) > LOG_LEVELS.indexOf(logLevel) || this.logs.length >= KEPT_LOGS)
      return;
    this.logs.push(line);
    this.settings.onLog(line);
  };

  private readonly call = (
    name: string,
    input: Uint8Array,
    storage = this.storage,
    allowForged = false,
  ): Uint8Array => {
    const { heapPages, log } = this;
    const { logLevel } = this.settings;
    const indexing = storage === this.storage ? this.indexing : undefined;
    return this.runtime.executor.call(name, input, {
      storage,
      logLevel,
      log,
      allowForged,
      heapPages,
      indexing,
    });
  };
}
