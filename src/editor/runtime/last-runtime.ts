import { existsSync } from 'node:fs';
import { workspace } from 'vscode';
import type { Store } from '../../base';
import type { RuntimeFile } from '../../session';
import type { ExtensionStorage } from '../storage';

/** The runtime that was last chosen in this workspace. */
export class LastRuntime {
  /** `runtime.json` holds the last choice alone. */
  private readonly store: Store<Required<Pick<RuntimeFile, 'file'>> & RuntimeFile>;

  constructor(storage: ExtensionStorage) {
    this.store = storage.list('workspace', 'runtime.json', ({ file }) => typeof file === 'string');
  }

  get(): RuntimeFile | undefined {
    return workspace.isTrusted ? this.store.items.find(({ file }) => existsSync(file)) : undefined;
  }

  async set(file: string, preset: string | undefined): Promise<void> {
    const [last] = this.store.items;
    if (last?.file !== file || last.preset !== preset) await this.store.update(() => [{ file, preset }]);
  }
}
