import { join } from 'node:path';

/** Where the installed package keeps the files that are not code of this thread. */
export interface Assets {
  readonly worker: string;
  readonly bundledRuntime: string;
  /** The same source, built for debugging, and the folder of that source. */
  readonly bundledDebugBuild: string;
  readonly bundledSources: string;
  /** The same source, built with `runtime-benchmarks`, `try-runtime` and debug information. */
  readonly bundledChecksBuild: string;
  /** The folder of the scenarios that make the sample. */
  readonly samples: string;
  /** The scenario of two parachains. */
  readonly networkSample: string;
}

export function assetsIn(packageFolder: string): Assets {
  return {
    worker: join(packageFolder, 'dist', 'worker.js'),
    bundledRuntime: join(packageFolder, 'media', 'sandbox.wasm'),
    bundledDebugBuild: join(packageFolder, 'media', 'sandbox-debug.wasm'),
    bundledSources: join(packageFolder, 'runtime'),
    bundledChecksBuild: join(packageFolder, 'media', 'sandbox-checks.wasm'),
    samples: join(packageFolder, 'runtime', 'scenarios'),
    networkSample: join(packageFolder, 'samples', 'network', 'teleport.scenario.json'),
  };
}
