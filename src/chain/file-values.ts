import { resolve } from 'node:path';
import { checkedStats, hashOfFile, LIMITS, readLimited } from '../base';
import type { Format } from '../codec';

/** A format in which `{"file": path}` and `{"hashOf": path}` start from a folder. */
export function withFilesFrom(folder: string, format: Format): Format {
  return {
    ...format,
    readFile: (path, limit) => readLimited(resolve(folder, path), limit),
    hashFile: (path) => hashOfFile(resolve(folder, path)),
  };
}

/** The same for checks that run at every keystroke: a file must be there, and zeros stand for its bytes. */
export function withFileSizesFrom(folder: string, format: Format): Format {
  const sizeOf = (path: string, limit: number): number => checkedStats(resolve(folder, path), limit).size;
  return {
    ...format,
    readFile: (path, limit) => new Uint8Array(sizeOf(path, limit)),
    hashFile(path) {
      sizeOf(path, LIMITS.chainFileBytes);
      return new Uint8Array(32);
    },
  };
}
