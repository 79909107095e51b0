/** What a pallet's source says of weights. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { palletNamed, type Metadata, type Pallet } from '../codec';
import { folderAbove, workspaceRoot } from './cargo';
import type { Place } from './facts';
import type { SourceIndex } from './workspace';

/** The items that a pallet of the workspace marks with `#[pallet::whitelist_storage]`. Undefined for any other pallet. */
export async function whitelistedInSource(index: SourceIndex, pallet: Pallet): Promise<string[] | undefined> {
  const storage = (await index.locateOwn(pallet))?.pallet.storage;
  return storage?.filter(({ isWhitelisted }) => isWhitelisted).map(({ name }) => name);
}

/** The `#[pallet::weight]` of `Pallet.call`, or the call's name where it has none of its own. */
export async function weightPlace(
  index: SourceIndex,
  metadata: Metadata,
  qualified: string,
): Promise<Place | undefined> {
  const [palletName = '', name] = qualified.split('.');
  const pallet = palletNamed(metadata, palletName);
  const call = pallet && (await index.locate(pallet))?.pallet.calls.find((each) => each.name === name);
  return call && (call.weight ?? call.place);
}

/** The Cargo workspace, or else the crate, that this folder lies in. The wasm builder's own project is none. */
export function projectAround(folder: string): string | undefined {
  const builder = folderAbove(folder, (each) => /[\\/]wbuild$/.test(each));
  const from = builder ? dirname(builder) : folder;
  return workspaceRoot(from) ?? folderAbove(from, (each) => existsSync(join(each, 'Cargo.toml')));
}
