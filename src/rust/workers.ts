import type { Metadata } from '../codec';
import { isInModule } from './facts';
import type { SourceIndex } from './workspace';

/** The name of a chain's first pallet whose source is in the open folders, and has an `offchain_worker`. */
export async function palletWithWorker(
  index: SourceIndex,
  { pallets }: Metadata,
): Promise<string | undefined> {
  for (const pallet of pallets) {
    if (!(await index.isOwn(pallet))) continue;
    const [crateName, ...module] = pallet.path;
    const named = (await index.workspaceCrates()).find(({ name }) => name === crateName);
    const crate = named ?? (await index.locateOwn(pallet))?.crate;
    const workers = (await crate?.workers()) ?? [];
    // A crate may hold several pallets, and one whose module is not known is taken as a whole.
    const root = named ? module.filter((name, at) => name !== 'pallet' || at < module.length - 1) : [];
    if (workers.some((worker) => isInModule(worker.module, root))) return pallet.name;
  }
  return undefined;
}
