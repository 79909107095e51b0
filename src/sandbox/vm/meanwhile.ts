/** A long run holds the worker's one thread, and lets its ports answer what needs no wasm every so often. */

const EVERY_MS = 15;

const attendants = new Set<() => void>();
let lastTime = 0;

/** Returns what ends it. `attend` may throw, which ends the run. */
export function duringLongRuns(attend: () => void): () => void {
  attendants.add(attend);
  return () => void attendants.delete(attend);
}

export function attendToOthers(): void {
  if (performance.now() - lastTime < EVERY_MS) return;
  for (const attend of [...attendants]) attend();
  lastTime = performance.now();
}
