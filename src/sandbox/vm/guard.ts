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

const context = createContext({ work: undefined });
const script = new Script('work()');
let guarding = false;
let entryPoint = '';

/** Notes which of the runtime's functions is about to run, for the message of a timeout. */
export function entering(name: string): void {
  entryPoint = name;
}

/**
 * Runs `work`, and interrupts it after `seconds`, even inside wasm. An interruption runs no `finally`
 * inside `work`. A guard starts a thread, so one should go around many calls; inner ones are then free.
 */
export function guarded<T>(seconds: number, work: () => T): T {
  if (guarding) return work();
  guarding = true;
  context.work = work;
  try {
    return script.runInContext(context, { timeout: Math.ceil(seconds * 1000) }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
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
  try {
    return guarded(Math.min(seconds, BRIEF_SECONDS), work);
  } catch (error) {
    if (error instanceof Timeout) return undefined;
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
