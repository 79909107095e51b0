import { sameBytes, toHex, type Hex } from '../../base';
import { Reader, scale } from '../../codec';
import {
  CODE,
  decodeHeader,
  encodeHeader,
  EVENT_COUNT,
  EVENTS,
  isBookkeeping,
  validityErrorOf,
  type Header,
} from '../../protocol';
import { LOG_LEVELS, type LogLevel, type LogLine, type RawChange, type Trace } from '../contract';
import { blake2_256 } from '../state/hashing';
import { Overlay, type Remote } from '../state/overlay';
import type { ChildKey, State } from '../state/state';
import { guarded, Trap } from '../vm/guard';
import { NO_INPUT, type Runtime } from '../vm/runtime';
import type { Clock } from './clock';
import { blockInputs } from './inherents';
import { numberIn } from './stored-numbers';

export interface Block {
  readonly hash: Hex;
  readonly number: number;
  readonly header: Header;
  readonly extrinsics: readonly Hex[];
  readonly state: State;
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
/** A little more than an outcome lists, so that it can tell that there were more. */
const KEPT_CHANGES = 1200;
const KEPT_CALL_CHANGES = 100;

/** Where a block is built. */
export interface Base {
  readonly runtime: Runtime;
  readonly parent: Pick<Block, 'hash' | 'header' | 'state'>;
  readonly clock: Clock;
  /** Has what the parent's state lacks. */
  readonly remote?: Remote;
}

/** The trace of an extrinsic that never ran. */
export function refusedTrace(ending: Pick<Trace, 'result' | 'panic'>): Trace {
  return { ...ending, changes: [], logs: [], reads: 0, writes: 0, byCall: { changes: [], events: [0, 0] } };
}

/** Builds one block, as a node's proposer does. */
export class BlockBuilder {
  private readonly storage: Overlay;
  private readonly extrinsics: Hex[] = [];
  private logs: LogLine[] = [];
  private readonly runtime: Runtime;

  /** `ownDigests` go into the header after those of the consensus. */
  constructor(
    { runtime, parent, clock, remote }: Base,
    private readonly settings: Settings,
    ownDigests: readonly Hex[] = [],
  ) {
    this.runtime = runtime;
    this.storage = new Overlay(parent.state, remote);
    guarded(settings.timeLimit, () => {
      const { digests, inherentData } = blockInputs(runtime, this.storage, parent.header, clock);
      const number: Hex = `0x${(Number(parent.header.number) + 1).toString(16)}`;
      const header = {
        parentHash: parent.hash,
        number,
        stateRoot: NO_ROOT,
        extrinsicsRoot: NO_ROOT,
        digest: { logs: [...digests, ...ownDigests] },
      };
      this.call('Core_initialize_block', encodeHeader(header));
      // What the runtime writes while it makes its inherents is thrown away.
      const before = this.storage.state;
      const inherents = new Reader(this.call('BlockBuilder_inherent_extrinsics', inherentData));
      this.storage.reset(before);
      for (const inherent of inherents.list(() => scale.sized(inherents.sized()))) {
        const refusal = validityErrorOf(this.call('BlockBuilder_apply_extrinsic', inherent));
        if (refusal)
          throw new Trap({
            message: `The runtime refused its own inherent ${this.extrinsics.length} as ${refusal.variant}.`,
          });
        this.extrinsics.push(toHex(inherent));
      }
    });
  }

  /** The state so far. */
  get state(): State {
    return this.storage.state;
  }

  get events(): Hex {
    const events = this.storage.get(undefined, EVENTS);
    return events ? toHex(events) : NO_EVENTS;
  }

  /** An extrinsic that panics or is invalid leaves the block as it was. */
  apply(extrinsic: Uint8Array, allowForged: boolean): Trace {
    const before = this.storage.state;
    const touched = new Set<string>();
    const byCall = { read: new Set<string>(), write: new Set<string>() };
    let [callStart, callEnd]: (State | undefined)[] = [];
    this.logs = [];
    this.storage.observer = (access, space: ChildKey, key, nested) => {
      if (space === undefined && isBookkeeping(key)) return;
      if (access === 'write' && space === undefined && touched.size < KEPT_CHANGES) touched.add(key);
      // Reading back what the call wrote does not reach the database.
      const id = space === undefined ? key : `${space}/${key}`;
      if (nested && !byCall.write.has(id)) byCall[access].add(id);
    };
    this.storage.onTransaction = (start, end) => ([callStart, callEnd] = [callStart ?? start, end]);
    let ending: Pick<Trace, 'result' | 'panic' | 'index'>;
    try {
      const result = guarded(this.settings.timeLimit, () =>
        this.call('BlockBuilder_apply_extrinsic', extrinsic, allowForged),
      );
      ending = { result: toHex(result), index: validityErrorOf(result) ? undefined : this.extrinsics.length };
    } catch (error) {
      if (!(error instanceof Trap)) throw error;
      ending = { panic: error.panic };
    }
    this.storage.observer = this.storage.onTransaction = undefined;
    if (ending.index === undefined) {
      this.storage.reset(before);
      return { ...refusedTrace(ending), logs: this.logs };
    }
    this.extrinsics.push(toHex(extrinsic));
    const [start, end] = [callStart ?? before, callEnd ?? before];
    const eventCount = (state: State): number =>
      numberIn(this.storage.valueIn(state, undefined, EVENT_COUNT));
    const callKeys = [...touched].filter((key) => key !== CODE && byCall.write.has(key));
    return {
      ...ending,
      changes: this.changesBetween(before, this.storage.state, [...touched]),
      logs: this.logs,
      reads: byCall.read.size,
      writes: byCall.write.size,
      byCall: {
        changes: this.changesBetween(start, end, callKeys.slice(0, KEPT_CALL_CHANGES)),
        events: [eventCount(start), eventCount(end)],
      },
    };
  }

  seal(): Block {
    const encoded = guarded(this.settings.timeLimit, () =>
      this.call('BlockBuilder_finalize_block', NO_INPUT),
    );
    const header = decodeHeader(encoded);
    return {
      hash: toHex(blake2_256(encoded)),
      number: Number(header.number),
      header,
      extrinsics: this.extrinsics,
      state: this.storage.state,
    };
  }

  private changesBetween(before: State, after: State, keys: readonly string[]): RawChange[] {
    return keys.flatMap((key): RawChange[] => {
      const [old, current] = [before, after].map((state) => this.storage.valueIn(state, undefined, key));
      return sameBytes(old, current)
        ? []
        : [[`0x${key}`, old ? toHex(old) : null, current ? toHex(current) : null]];
    });
  }

  private call(name: string, input: Uint8Array, allowForged = false): Uint8Array {
    const { logLevel } = this.settings;
    const log = (line: LogLine): void => {
      if (LOG_LEVELS.indexOf(line.level) > LOG_LEVELS.indexOf(logLevel) || this.logs.length >= KEPT_LOGS)
        return;
      this.logs.push(line);
      this.settings.onLog(line);
    };
    return this.runtime.executor.call(name, input, { storage: this.storage, logLevel, log, allowForged });
  }
}
