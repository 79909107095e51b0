/** Ways to keep work from running too often. */

/** Wraps `work` so that one run is under way at a time, with at most one more waiting behind it. */
export function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let running: Promise<unknown> = Promise.resolve();
  let queued: Promise<void> | undefined;
  return () => {
    queued ??= running.then(() => {
      queued = undefined;
      return work();
    });
    running = queued.catch(() => undefined);
    return queued;
  };
}

/** Calls `work` at once, and then at most once in every `milliseconds` for as long as it is asked for. */
export function throttled(milliseconds: number, work: () => void): () => void {
  let state: 'idle' | 'resting' | 'wanted' = 'idle';
  const run = (): void => {
    if (state !== 'idle') return void (state = 'wanted');
    state = 'resting';
    setTimeout(() => {
      const isWanted = state === 'wanted';
      state = 'idle';
      if (isWanted) run();
    }, milliseconds);
    work();
  };
  return run;
}

/** How long work may hold the thread before it lets other work in. */
const SLICE_MS = 10;

/** Returns a function for a long loop to await at each turn. */
export function slicer(): () => Promise<void> | undefined {
  let until = performance.now() + SLICE_MS;
  return () => {
    if (performance.now() < until) return undefined;
    return new Promise((resolve) =>
      setImmediate(() => {
        until = performance.now() + SLICE_MS;
        resolve();
      }),
    );
  };
}

/** How long work tells of its progress, and learns that it is no longer wanted. */
export interface Progress {
  readonly signal?: AbortSignal;
  /** From 0 to 1. */
  readonly report?: (fraction: number) => void;
}
