/** Finds the storage that the user's own pallets keep out of their benchmarks. */
import { dirname } from 'node:path';
import type { Pallet } from '../codec';
import { projectAround, SourceIndex, whitelistedInSource } from '../rust';
import type { Environment } from './environment';

export class SourceWhitelist {
  private readonly read = new WeakMap<Pallet, Promise<string[] | undefined>>();

  constructor(
    private readonly environment: Environment,
    private readonly runtimeFile: () => string | undefined,
  ) {}

  /** Undefined for a pallet that is not the user's. The editor's index follows edits; any other is read once for each build. */
  async of(pallet: Pallet): Promise<string[] | undefined> {
    const { workspace, assets } = this.environment;

    if (workspace) return whitelistedInSource(workspace.sources(), pallet);
    if (!this.read.has(pallet)) {
      const file = this.runtimeFile();
      const folders = [file && dirname(file), this.environment.folder()];
      const roots = [...new Set(folders.flatMap((folder) => (folder && projectAround(folder)) || []))];
      const index = new SourceIndex(roots, { grammarFolder: dirname(assets.worker) });
      this.read.set(pallet, whitelistedInSource(index, pallet));
    }
    return this.read.get(pallet);
  }
}
