import { join } from 'node:path';

/** Where the installed package keeps the files that are not code of this thread. */
export interface Assets {
  readonly worker: string;
  readonly bundledRuntime: string;
  /** The folder of the scenarios that make the sample. */
  readonly samples: string;
}

export function assetsIn(packageFolder: string): Assets {
  return {
    worker: join(packageFolder, 'dist', 'worker.js'),
    bundledRuntime: join(packageFolder, 'media', 'sandbox.wasm'),
    samples: join(packageFolder, 'runtime', 'scenarios'),
  };
}
