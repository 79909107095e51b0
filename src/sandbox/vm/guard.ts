import { createContext, Script } from 'node:vm';
import { PalletscopeError } from '../../base';
import type { Panic } from '../contract';

/** A runtime call that ended without a result. */
export class Trap extends PalletscopeError {
  constructor(
    readonly panic: Panic,
    options?: { cause: unknown },
  ) {
    super(
      'runtime-failed',
      panic.file ? `The runtime panicked at ${panic.file}:${panic.line}: ${panic.message}` : panic.message,
      options,
    );
  }
}

/** A runtime call that was stopped at a time limit. */
class Timeout extends Trap {}

/** A fork cannot read its state. That is no fault of the runtime, and must not become a call's result. */
export class StateUnavailable extends PalletscopeError {}

/** A time limit ran out, but the time went into waiting for a fork's node. */
class Stalled extends StateUnavailable {
  constructor(readonly waitedSeconds: number) {
    super(
      'timeout',
      `The time ran out in ${entryPoint}, while the fork waited for its node. What came is kept, so try again.`,
    );
  }
}

/** A run that has had this much of its time limit for itself has had its chance. */
const OWN_SHARE = 0.9;

const context = createContext({ work: undefined });
const script = new Script('work()');
let guarding = false;
let entryPoint = '';
/** Under the present guard: the milliseconds spent on fetching, and when the fetch that is under way began. */
let waited = 0;
let waitingSince: number | undefined;
/** Within `patiently`: the seconds that each guard adds for fetching, and why a fetch has failed. */
let allowance = 0;
let unavailable: StateUnavailable | undefined;

/** Notes which of the runtime's functions is about to run, for the message of a timeout. */
export function entering(name: string): void {
  entryPoint = name;
}

/** The runtime's function that is running, where one is. */
export function runningEntryPoint(): string | undefined {
  return guarding ? entryPoint : undefined;
}

/** For work that gets a fork's state. Its time is not the runtime's. */
export function fetching<T>(work: () => T): T {
  if (waitingSince !== undefined) return work();
  const since = (waitingSince = performance.now());
  try {
    return work();
  } catch (error) {
    if (error instanceof StateUnavailable) unavailable = error;
    throw error;
  } finally {
    waited += performance.now() - since;
    waitingSince = undefined;
  }
}

/**
 * For work that may read a fork's state. A guard's clock cannot be stopped, so where waiting has used up a time
 * limit, `work` is done again, with what has come meanwhile and with more time. So it must be fit to start over.
 * Where the state could not be had, that is the error, whatever `work` made of it.
 */
export function patiently<T>(work: () => T): T {
  if (guarding) return work();
  const outer = { allowance, unavailable };
  try {
    for (;;) {
      unavailable = undefined as StateUnavailable | undefined;
      try {
        const result = work();
        if (!unavailable) return result;
      } catch (error) {
        if (!unavailable) throw error;
      }
      if (!(unavailable instanceof Stalled)) throw unavailable;
      allowance = Math.max(2 * allowance, 4 * unavailable.waitedSeconds);
    }
  } finally {
    ({ allowance, unavailable } = outer);
  }
}

/**
 * Runs `work`, and interrupts it after `seconds`, even inside wasm. An interruption runs no `finally`
 * inside `work`. A guard starts a thread, so one should go around many calls; inner ones are then free.
 */
export function guarded<T>(seconds: number, work: () => T): T {
  if (guarding) return work();
  guarding = true;
  context.work = work;
  waited = 0;
  const limit = seconds + allowance;
  try {
    return script.runInContext(context, { timeout: Math.ceil(limit * 1000) }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    const waitedSeconds =
      (waited + (waitingSince === undefined ? 0 : performance.now() - waitingSince)) / 1000;
    waitingSince = undefined;
    if (limit - waitedSeconds < seconds * OWN_SHARE) throw (unavailable = new Stalled(waitedSeconds));
    throw new Timeout({
      message: `The runtime ran for more than ${seconds} seconds in ${entryPoint}, and was stopped. Look for an endless loop.`,
      isTimeout: true,
    });
  } finally {
    guarding = false;
    context.work = undefined;
  }
}

/** Nearly every block is made in this time. */
const BRIEF_SECONDS = 1;

/**
 * Runs `work`, which guards each of its runtime calls, under one guard for all of them. Where that is too brief,
 * it gives undefined, and `work` has to be done again with each call's own limit. So it must change nothing.
 */
export function briefly<T>(seconds: number, work: () => T): T | undefined {
  if (guarding) return work();
  const before = unavailable;
  try {
    return guarded(Math.min(seconds, BRIEF_SECONDS), work);
  } catch (error) {
    if (error instanceof Stalled) unavailable = before;
    if (error instanceof Timeout || error instanceof Stalled) return undefined;
    throw error;
  }
}

export function orTrap<T>(work: () => T): T | Trap {
  try {
    return work();
  } catch (error) {
    if (error instanceof Trap) return error;
    throw error;
  }
}
