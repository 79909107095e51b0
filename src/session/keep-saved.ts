import { oneAtATime, reportStray, throttled } from '../base';
import type { RunningChain } from './running-chain';
import type { SavedHistories } from './saved-histories';
import type { Opened, SandboxSource } from './source';

/** The least time between two writes. */
const SAVE_MS = { usual: 100, inBurst: 500 };

/**
 * Saves each of the chain's sandboxes as it changes. Returns the function for when the process ends: it
 * writes what is still unwritten, and leaves the sandbox to be offered next time. `onFailure` hears of the first
 * of a run of failures.
 */
export function keepSaved(
  chain: RunningChain,
  saved: SavedHistories,
  onFailure: (error: unknown) => void = reportStray,
): () => Promise<void> {
  /** One sandbox, or all of a network. */
  let current: readonly Opened<SandboxSource>[] = [];
  let isEnding = false;
  let isFailing = false;
  const save = async (sandboxes: typeof current, isRunning: boolean): Promise<void> => {
    const [sandbox] = sandboxes;
    if (!sandbox) return;
    await Promise.all(sandboxes.map(({ source }) => source.recorder.catchUp()));
    try {
      await saved.save(sandbox.source.history, sandbox.connection.head.runtime.specName, {
        wasRunning: isRunning,
        owner: isRunning && !isEnding ? process.pid : undefined,
      });
      isFailing = false;
    } catch (error) {
      if (!isFailing) onFailure(error);
      isFailing = true;
    }
  };
  const saveCurrent = oneAtATime(() => save(current, true));
  const saveSoon = throttled(SAVE_MS.usual, () => void saveCurrent(), SAVE_MS.inBurst);
  chain.follow((_, arrival) => {
    current = chain.all.flatMap(({ sandbox }) => sandbox ?? []);
    if (!current.length) return [];
    if (arrival === 'new')
      chain.onLeave(async () => {
        const left = current;
        current = [];
        await saveCurrent();
        await save(left, isEnding);
      });
    saveSoon();
    return current.map(({ source }) => source.history.changes.on(saveSoon));
  });
  return () => {
    isEnding = true;
    return save(current, true);
  };
}
