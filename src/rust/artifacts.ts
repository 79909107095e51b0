/** The runtimes that a workspace has built, its chain specs, and its scenarios. */
import { open, readdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { filesBelow } from './cargo';

export interface Artifact {
  readonly kind: 'runtime' | 'spec';
  readonly file: string;
  readonly modified: number;
}

/** A spec holds a runtime, so smaller JSON is something else. */
const SMALLEST_SPEC = 100_000;

async function pathsIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).map((name) => join(folder, name));
}

async function wasmIn(target: string): Promise<string[]> {
  const found: string[] = [];
  for (const profile of await pathsIn(target)) {
    if (/wasm32[^\\/]*$/.test(profile))
      found.push(...(await pathsIn(join(profile, 'release'))).filter((file) => file.endsWith('.wasm')));
    for (const crate of await pathsIn(join(profile, 'wbuild'))) {
      // The builder leaves up to three forms of one runtime, and the one with the longest name is the finished one.
      found.push(
        ...(await pathsIn(crate))
          .filter((file) => file.endsWith('.wasm'))
          .sort((a, b) => b.length - a.length)
          .slice(0, 1),
      );
    }
  }
  return found;
}

async function isSpec(file: string): Promise<boolean> {
  if ((await stat(file)).size < SMALLEST_SPEC) return false;
  const handle = await open(file);
  const { buffer } = await handle.read().finally(() => handle.close());
  // Without its zero bytes, UTF-16 reads as well as UTF-8 here.
  return /"(bootNodes|chainType|genesis)"/i.test(buffer.toString('latin1').replaceAll('\0', ''));
}

/** Newest first. */
export async function findArtifacts(roots: readonly string[]): Promise<Artifact[]> {
  const files = (await Promise.all(roots.map((root) => filesBelow(root, /^Cargo\.lock$|\.json$/i)))).flat();
  const locks = files.filter((file) => file.endsWith('.lock'));
  const targets = new Set([
    ...[...roots, ...locks.map(dirname)].map((folder) => join(folder, 'target')),
    ...(process.env.CARGO_TARGET_DIR ? [process.env.CARGO_TARGET_DIR] : []),
  ]);
  const artifacts: Artifact[] = [];
  const add = async (kind: Artifact['kind'], file: string): Promise<unknown> =>
    artifacts.push({ kind, file, modified: (await stat(file)).mtimeMs });
  // A build may remove a file between its listing and its reading.
  const ignore = (): undefined => undefined;
  for (const target of targets)
    for (const file of await wasmIn(target)) await add('runtime', file).catch(ignore);
  for (const file of files)
    if (!locks.includes(file) && (await isSpec(file).catch(ignore))) await add('spec', file).catch(ignore);
  return artifacts.sort((a, b) => b.modified - a.modified);
}

export async function findScenarioFiles(roots: readonly string[]): Promise<string[]> {
  return (await Promise.all(roots.map((root) => filesBelow(root, /\.scenario\.json$/i)))).flat();
}
