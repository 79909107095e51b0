/** Finds the moment that a step leads to, by running again. */
import type { Run } from './run';
import type { Activation } from './watcher';

/** Where the debugger is: a moment, and when each of the user's functions on the stack began, innermost first. */
export interface Standpoint {
  readonly moment: number;
  readonly born: readonly number[];
}

/** Before a run's first moment. */
export const BEFORE_ALL: Standpoint = { moment: 0, born: [] };

function outermost(activation: Activation): Activation {
  return activation.parent ? outermost(activation.parent) : activation;
}

/** Undefined where the run has no further line. */
export function stepForward(
  run: Run,
  { moment, born }: Standpoint,
  motion: 'in' | 'over' | 'out',
): number | undefined {
  let found: number | undefined;
  const isWanted = (activation: Activation, isFirst: boolean): boolean => {
    const level = born.indexOf(activation.born);
    if (level > 0) return true;
    if (level === 0) return isFirst && motion !== 'out';
    // Once all of the functions on the stack have returned, whichever comes next is the next step.
    return isFirst && (motion === 'in' || outermost(activation).born > moment);
  };
  const watcher = run.watcher();
  run.watch(watcher, {
    step(activation, isFirst) {
      if (watcher.moment <= moment || !isWanted(activation, isFirst)) return;
      found = watcher.moment;
      watcher.halt();
    },
  });
  return found;
}

/** The line before, in the same function or in one that has called it. Undefined where the run has none. */
export function stepBack(run: Run, { moment, born }: Standpoint): number | undefined {
  let [onStack, outer]: [number?, number?] = [];
  const watcher = run.watcher();
  run.watch(watcher, {
    step(activation, isFirst) {
      if (watcher.moment >= moment) watcher.halt();
      if (isFirst && born.includes(activation.born)) onStack = watcher.moment;
      if (isFirst && !activation.parent) outer = watcher.moment;
    },
  });
  return onStack ?? outer;
}
