/** The files of the workspace that go into a runtime, and which of them have changed since it was built. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, realpath, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { decodeText, slicer } from '../../base';
import type { Feature } from '../../protocol';
import { isInModule, rustName, type RuntimePackage, type SourceIndex } from '../../rust';
import { filesBuiltInto, profileFolderOf } from './dep-info';

export interface BuildInputs {
  readonly files: readonly string[];
  /** A closer look, which is taken only at a file that is newer than the build. */
  readonly counts?: (file: string) => Promise<boolean>;
}

export const NO_INPUTS: BuildInputs = { files: [] };

/** Rust in a package that is no part of its library. */
const NO_LIBRARY = /^(examples|tests|benches|fuzz|src.bin)\W|^src.main\.rs$/;

/** The path of `file` in `folder`, if it is there. */
export function pathBelow(folder: string, file: string): string | undefined {
  const path = relative(folder, file);
  return path.split(sep)[0] === '..' || isAbsolute(path) ? undefined : path;
}

/** The nearest folder from `start` up that has this file, within `top`. */
function folderWith(name: string, start: string, top: string): string | undefined {
  if (pathBelow(top, start) === undefined) return undefined;
  if (existsSync(join(start, name))) return start;
  return dirname(start) === start ? undefined : folderWith(name, dirname(start), top);
}

/** By Cargo's own list, with the manifests of those files' packages and of their workspace. */
export async function listedInputs(wasm: string, folders: readonly string[]): Promise<BuildInputs> {
  const listed = await filesBuiltInto(wasm);
  const output = dirname(profileFolderOf(await realpath(wasm).catch(() => wasm)));
  const [files, pause] = [new Set<string>(), slicer()];
  for (const folder of folders) {
    // Cargo knows a folder by its real path, and the editor by the one that was opened.
    const real = await realpath(folder).catch(() => folder);
    for (const each of listed) {
      await pause();
      const path = pathBelow(real, each);
      // A README gets into a crate as its docs, and a build script may watch git.
      if (!path || pathBelow(output, each) || /\.md$|(^|[\\/])(target|\.git)[\\/]/i.test(path)) continue;
      const file = join(folder, path);
      files.add(file);
      for (const mark of ['Cargo.toml', 'Cargo.lock']) {
        const owner = folderWith(mark, dirname(file), folder);
        if (owner) files.add(join(owner, 'Cargo.toml'));
      }
    }
  }
  return { files: [...files] };
}

/** By the manifests, for a wasm that was built in another place, as in a container. */
export async function packageInputs(
  runtime: RuntimePackage,
  index: SourceIndex,
  feature?: Feature,
): Promise<BuildInputs> {
  const hasBenchmarks = feature === 'runtime-benchmarks';
  const { root, folder, localCrates } = runtime;
  const names = new Set(localCrates.map(rustName));
  const named = (await index.workspaceCrates()).filter(
    (crate) =>
      names.has(crate.name) &&
      pathBelow(root, crate.folder) !== undefined &&
      (folderWith('Cargo.lock', crate.folder, root) ?? root) === root,
  );
  const certain = named.filter(
    (crate) => !named.some((other) => other !== crate && other.name === crate.name),
  );
  const files = [join(root, 'Cargo.toml')];
  for (const crate of new Set([index.crateOf(join(folder, 'Cargo.toml')), ...certain])) {
    const isLibrary = (file: string): boolean =>
      !(hasBenchmarks ? crate.isUnitTestFile(file) : crate.isTestFile(file)) &&
      !NO_LIBRARY.test(relative(crate.folder, file));
    files.push(join(crate.folder, 'Cargo.toml'), ...(await crate.files()).filter(isLibrary));
  }
  const counts = async (file: string): Promise<boolean> => {
    if (!file.endsWith('.rs')) return true;
    const crate = index.crateOf(file);
    const { module } = await crate.facts(file);
    for (const other of await crate.files())
      for (const test of (await crate.facts(other)).testModules) if (isInModule(module, test)) return false;
    return true;
  };
  // The closer look takes a module for benchmarks to be one for tests.
  return { files: [...new Set(files)], counts: hasBenchmarks ? undefined : counts };
}

/** An installed file's date says nothing, so a copy of the bundled runtime's source is compared by its hashes. */
export async function bundledInputs(wasm: string, copy: string): Promise<BuildInputs> {
  const list = await readFile(wasm.replace(/\.wasm$/, '-sources.json'), 'utf8');
  const hashes = new Map(
    Object.entries(JSON.parse(list) as Record<string, string>).map(([path, hash]) => [
      join(copy, path),
      hash,
    ]),
  );
  const hashOf = async (file: string): Promise<string> =>
    createHash('sha256')
      .update(decodeText(await readFile(file), file).replaceAll('\r\n', '\n'))
      .digest('hex');
  return {
    files: [...hashes.keys()],
    counts: async (file) => (await hashOf(file).catch(() => '')) !== hashes.get(file),
  };
}

/** A clock elsewhere may have dated a file in the future. This machine's tells when it last changed. */
export async function changedAt(file: string): Promise<number | undefined> {
  const stats = await stat(file).catch(() => undefined);
  return stats && (stats.isFile() ? Math.min(stats.mtimeMs, stats.ctimeMs) : 0);
}

/** Those that have changed since `time`, or are gone. */
export async function changedSince({ files, counts }: BuildInputs, time: number): Promise<string[]> {
  const changed: string[] = [];
  for (const file of files) {
    // A build script may watch for a file that was never there.
    const at = (await changedAt(file)) ?? (file.endsWith('.rs') ? Infinity : 0);
    if (at > time && (!counts || (await counts(file)))) changed.push(file);
  }
  return changed;
}
