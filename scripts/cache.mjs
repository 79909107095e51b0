// Where the scripts and tests keep what is slow to get or to build.

import { mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

export function cacheFolder(...parts) {
  const base = process.env.PALLETSCOPE_CACHE ?? join(homedir(), '.cache', 'palletscope');
  const folder = join(base, ...parts);
  mkdirSync(folder, { recursive: true });
  return folder;
}
