/** Ways to keep work from running too often. */

/** Gives a function that starts each work when the one before has ended, however that ended. */
export function turnTaker(): <T>(work: () => Promise<T>) => Promise<T> {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => undefined);
    return result;
  };
}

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

/** Requests that come closer together than this are a burst. */
const BURST_GAP_MS = 50;

/**
 * Calls `work` at once, and then at most once in every `milliseconds` for as long as it is asked for. While the
 * requests keep coming without a pause, it waits for up to `longest`, so that a burst has the machine to itself.
 */
export function throttled(milliseconds: number, work: () => void, longest = milliseconds): () => void {
  let state: 'idle' | 'resting' | 'wanted' = 'idle';
  let [askedAt, ranAt] = [0, 0];
  const run = (): void => {
    [state, ranAt] = ['resting', performance.now()];
    setTimeout(check, milliseconds);
    work();
  };
  const check = (): void => {
    const now = performance.now();
    if (state !== 'wanted') state = 'idle';
    else if (now - askedAt < BURST_GAP_MS && now - ranAt + BURST_GAP_MS < longest)
      setTimeout(check, BURST_GAP_MS);
    else run();
  };
  return () => {
    askedAt = performance.now();
    if (state === 'idle') run();
    else state = 'wanted';
  };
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
  /** What it is doing, where its length is not known. */
  readonly say?: (text: string) => void;
}
