import type { Listener, Watcher } from './watcher';

/** Calls `visit` at each of these moments, and halts the run at the last. `error` is a trap's. */
export function atMoments(
  watcher: Watcher,
  moments: Iterable<number>,
  visit: (error?: unknown) => void,
): Listener {
  const left = [...new Set(moments)].sort((a, b) => b - a);
  let next = left.pop() ?? Infinity;
  const check = (error?: unknown): void => {
    if (watcher.moment !== next) return;
    visit(error);
    next = left.pop() ?? watcher.halt();
  };
  const now = (): void => check();
  return { probe: now, access: now, log: now, begin: now, end: now, trap: (_, error) => check(error) };
}
