/** Watches the storage while an extrinsic runs, and makes its `Trace`. */
import { sameBytes, toHex } from '../../base';
import { BLOCK_NUMBER, CODE, EVENT_COUNT, isBookkeeping, PENDING_CODE } from '../../protocol';
import type { RawChange, Trace } from '../contract';
import type { Observer, Overlay } from '../state/overlay';
import type { State } from '../state/state';
import { DatabaseMeter } from './database-meter';
import { numberIn } from './stored-values';

/** A little more than an outcome lists, so that it can tell that there were more. */
const KEPT_CHANGES = 1200;
const KEPT_CALL_CHANGES = 100;

export type Ending = Pick<Trace, 'result' | 'panic' | 'problem' | 'poolCode' | 'index' | 'isUnweighed'>;

/** The trace of an extrinsic that never ran. */
export function refusedTrace(ending: Ending): Trace {
  return { ...ending, changes: [], logs: [], reads: 0, writes: 0, byCall: { changes: [], events: [0, 0] } };
}

export class Tracer {
  /** The entries that the call itself read and wrote. */
  readonly byCall = { read: new Set<string>(), write: new Set<string>() };
  readonly meter = new DatabaseMeter();
  hasCallReadBlockNumber = false;
  private readonly touched = new Set<string>();
  private before: State;
  private callStart?: State;
  private callEnd?: State;

  constructor(private readonly storage: Overlay) {
    this.before = storage.state;
  }

  /** Leaves out what has happened so far. */
  restart(): void {
    this.before = this.storage.state;
  }

  readonly observe: Observer = (access, space, key, isInCall) => {
    this.hasCallReadBlockNumber ||= isInCall && key === BLOCK_NUMBER;
    if (space === undefined && isBookkeeping(key)) return;
    if (access === 'write' && space === undefined && this.touched.size < KEPT_CHANGES) this.touched.add(key);
    // Reading back what the call wrote does not reach the database.
    const id = space === undefined ? key : `${space}/${key}`;
    if (isInCall && !this.byCall.write.has(id)) this.byCall[access].add(id);
  };

  /** Is told the states between which the call itself ran. */
  readonly noteCall = (start: State, end: State): void => {
    [this.callStart, this.callEnd] = [this.callStart ?? start, end];
  };

  /** Of an extrinsic that got into the block. */
  trace(ending: Ending, logs: Trace['logs']): Trace {
    const { before, byCall, touched, storage } = this;
    const [start, end] = [this.callStart ?? before, this.callEnd ?? before];
    const eventCount = (state: State): number => numberIn(storage.valueIn(state, undefined, EVENT_COUNT));
    const callKeys = [...touched].filter(
      (key) => key !== CODE && key !== PENDING_CODE && byCall.write.has(key),
    );
    return {
      ...ending,
      changes: this.changesBetween(before, storage.state, [...touched]),
      logs,
      reads: byCall.read.size,
      writes: byCall.write.size,
      database: this.meter.use,
      byCall: {
        changes: this.changesBetween(start, end, callKeys.slice(0, KEPT_CALL_CHANGES)),
        events: [eventCount(start), eventCount(end)],
      },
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
}
