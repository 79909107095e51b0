/** The runtimes that a pallet can be added to. */
import { resolve, sep } from 'node:path';
import { InputError, PalletscopeError, slicer } from '../../base';
import { rustName } from '../cargo';
import type { Crate } from '../crate';
import type { SourceRuntime } from '../facts';
import { Packages } from '../packages';
import { findRuntimePackages } from '../runtime-packages';
import type { SourceIndex } from '../workspace';

export interface PalletTarget {
  /** The package's. */
  readonly name: string;
  readonly folder: string;
}

/** A crate's lists of pallets. There is none where a macro that is not FRAME's makes the runtime. */
export async function declarationsIn(crate: Crate): Promise<SourceRuntime[]> {
  return (await crate.runtimes()).filter(({ isMock, entries }) => !isMock && entries.length);
}

async function declaring(crates: readonly Crate[]): Promise<Crate[]> {
  const found: Crate[] = [];
  for (const crate of crates) if ((await declarationsIn(crate)).length) found.push(crate);
  return found;
}

/** Those that are built into wasm, or where none is, all that are declared outside tests. */
export async function palletTargets(index: SourceIndex): Promise<PalletTarget[]> {
  const [crates, packages] = [await index.workspaceCrates(), new Packages()];
  const [roots, pause] = [new Set<string>(), slicer()];
  for (const { folder } of crates) {
    await pause();
    roots.add(packages.root(folder));
  }
  const built = new Set<Crate>();
  for (const root of roots) {
    for (const { folder, localCrates } of await findRuntimePackages(root, process.env)) {
      const crate = crates.find((each) => each.folder === folder);
      if (!crate) continue;
      // A package may only wrap the crate that declares the runtime.
      const inner = crates.filter((each) => localCrates.includes(packages.name(each.folder) ?? ''));
      const [wrapped] = (await declarationsIn(crate)).length ? [] : await declaring(inner);
      built.add(wrapped ?? crate);
    }
  }
  const speaking = await Promise.all([...built].map((crate) => crate.speaksOfRuntime()));
  const others = speaking.includes(true) ? [] : await declaring(crates);
  const found = (others.length ? others : [...built]).map(({ name, folder }) => ({
    name: packages.name(folder) ?? name,
    folder,
  }));
  if (found.length) return found.sort((a, b) => (a.name < b.name ? -1 : 1));
  throw new PalletscopeError(
    'unsupported',
    'The workspace has no runtime to add a pallet to. Open the folder that holds one.',
  );
}

/** `given` is a package's name, or its folder, or the end of that. Without it, there must be only one runtime. */
export function targetNamed(targets: readonly PalletTarget[], given: unknown): PalletTarget {
  const text = typeof given === 'string' ? given.trim() : '';
  const ending = resolve(sep, text).slice(resolve(sep).length - 1);
  const byName = targets.filter(({ name }) => rustName(name).toLowerCase() === rustName(text).toLowerCase());
  const byFolder = targets.filter(({ folder }) => folder === text || folder.endsWith(ending));
  const matches = given === undefined ? targets : byName.length ? byName : byFolder;
  if (matches.length === 1) return matches[0] as PalletTarget;
  const hasTwin = (name: string): boolean => targets.filter((each) => each.name === name).length > 1;
  const list = (matches.length ? matches : targets)
    .map(({ name, folder }) => (hasTwin(name) ? folder : name))
    .join(', ');
  const cause =
    given === undefined
      ? 'the workspace has several runtimes'
      : `${JSON.stringify(given)} names ${matches.length ? 'several runtimes' : 'no runtime of the workspace'}`;
  throw new InputError(`${cause}. Give one of: ${list}.`, ['runtime']);
}
