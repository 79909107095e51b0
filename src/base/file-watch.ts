import { unwatchFile, watchFile, type Stats } from 'node:fs';
import type { Disposable } from './signal';

/** Polling sees a file whose folder was removed and made again, and one that an editor's watcher excludes. */
const POLL_MS = 25;
/** A file that is still being written changes again within this time. */
const SETTLE_MS = 30;

/** Calls `onChange` once the file has changed, and then stayed the same for one look. */
export function watchSettled(file: string, onChange: () => void): Disposable {
  let settling: NodeJS.Timeout | undefined;
  const changed = ({ size }: Stats): void => {
    clearTimeout(settling);
    if (size) settling = setTimeout(onChange, SETTLE_MS);
  };
  watchFile(file, { interval: POLL_MS, persistent: false }, changed);
  return {
    dispose() {
      clearTimeout(settling);
      unwatchFile(file, changed);
    },
  };
}
