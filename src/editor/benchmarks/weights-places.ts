/** Where a pallet's weights belong. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { weightsFileName } from '../../bench';
import { packageOfWasm, type SourceIndex } from '../../rust';
import { workspacePackages } from '../runtime/build-request';
import { sampleFolder } from '../runtime/sample-source';
import type { Catalog, Known } from './catalog';
import type { KnownPallet } from './pallets';

export interface WeightsPlace {
  readonly file: string;
  readonly owner: 'pallet' | 'runtime';
}

export function hasInstances({ crate }: KnownPallet, { pallets }: Known): boolean {
  return pallets.filter((each) => each.isBuilt && each.crate === crate).length > 1;
}

/** The folder of the runtime's package. `file` is its wasm. */
async function runtimeFolder(
  file: string | undefined,
  catalog: Catalog,
  { crate }: KnownPallet,
): Promise<string | undefined> {
  const packages = await workspacePackages();
  const built = file ? packageOfWasm(packages, [file]) : undefined;
  if (built) return built.folder;
  const { lists } = await catalog.index.inWorkspace();
  const [only, other] = lists.filter(({ entries }) => entries.some((entry) => entry.crate === crate));
  return other ? sampleFolder() : only?.folder;
}

/** Only for a pallet that is a crate of the workspace, and whose benchmarks are not the runtime's own. */
async function palletFolder(
  { crate, pallet, suites }: KnownPallet,
  index: SourceIndex,
): Promise<string | undefined> {
  if (crate.includes('::') || suites.some(({ subject }) => subject)) return undefined;
  const [first] = suites;
  if (first && suites.every((suite) => !suite.module.length || suite.crate.name === crate))
    return first.crate.folder;
  const folder = (await index.locateOwn({ name: pallet, path: [crate] }))?.crate.folder;
  return suites.every((suite) => suite.crate.folder === folder) ? folder : undefined;
}

/** The likeliest first. Instances have figures of their own, so each has its own file in the runtime. */
export async function weightsPlaces(
  pallet: KnownPallet,
  known: Required<Known>,
  catalog: Catalog,
  index: SourceIndex,
): Promise<WeightsPlace[]> {
  const [own, runtime] = [
    await palletFolder(pallet, index),
    await runtimeFolder(known.build.file, catalog, pallet),
  ];
  const isInstance = hasInstances(pallet, known);
  const name = weightsFileName(pallet, isInstance);
  const places: WeightsPlace[] = [];
  // Rust refuses a module that has both files.
  const inCrate = (folder: string): string =>
    [join(folder, 'src', 'weights', 'mod.rs')].find(existsSync) ?? join(folder, 'src', 'weights.rs');
  if (own && own !== runtime) places.push({ file: inCrate(own), owner: 'pallet' });
  if (runtime) places.push({ file: join(runtime, 'src', 'weights', name), owner: 'runtime' });
  return isInstance ? places.toReversed() : places;
}
