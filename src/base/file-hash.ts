/** The BLAKE2-256 of a file, for `{"hashOf": path}`. */
import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { checkedStats, readLimited } from './files';
import { blake2 } from './hash';
import { LIMITS } from './limits';
import { foldName } from './names';

const KEPT = 64;
const known = new Map<string, Uint8Array>();

function versionOf(path: string): string {
  const { size, mtimeMs, ctimeMs } = checkedStats(path, LIMITS.chainFileBytes);
  return `${size} ${mtimeMs} ${ctimeMs} ${path}`;
}

export function hashOfFile(path: string): Uint8Array {
  return known.get(versionOf(path)) ?? blake2(readLimited(path, LIMITS.chainFileBytes));
}

function hashedPaths(value: unknown, depth: number): string[] {
  if (typeof value !== 'object' || !value || depth > LIMITS.depth) return [];
  return Object.entries(value).flatMap(([key, inner]) =>
    typeof inner === 'string'
      ? key.length < 9 && foldName(key) === 'hashof'
        ? inner
        : []
      : hashedPaths(inner, depth + 1),
  );
}

/**
 * Encoding is synchronous, and a large file takes seconds to hash. This hashes the files that `value` names
 * piece by piece beforehand. One that cannot be read is left for the encoding to report, with its path in the value.
 */
export async function hashFilesIn(value: unknown, folder: string): Promise<void> {
  for (const path of new Set(hashedPaths(value, 0).map((each) => resolve(folder, each)))) {
    try {
      const version = versionOf(path);
      if (known.has(version)) continue;
      const hasher = await (await import('./wasm-blake2')).createBLAKE2b(256);
      for await (const piece of createReadStream(path)) hasher.update(piece as Buffer);
      if (known.size >= KEPT) known.clear();
      known.set(version, hasher.digest('binary'));
    } catch {
      continue;
    }
  }
}
