/** What goes into a wasm for which Cargo has left no list. */
import { resolve, sep } from 'node:path';
import type { Feature } from '../../protocol';
import { packageOfWasm, type RuntimePackage, type SourceIndex } from '../../rust';
import { taskEnvironment } from '../settings';
import { NO_INPUTS, packageInputs, pathBelow, type BuildInputs } from './build-inputs';
import { folderRequests } from './build-request';
import { isFromBuilder } from './dep-info';

/** Another workspace, even one below this one, may have a runtime of the same name. */
function isOutputOf({ root }: RuntimePackage, file: string): boolean {
  const folders = ['target', taskEnvironment().CARGO_TARGET_DIR ?? 'target'];
  return folders.some((folder) => pathBelow(resolve(root, folder), file));
}

/** Only for a wasm in the workspace's own output. A copy tells neither when it was built, nor from what. */
export async function manifestInputs(
  file: string,
  index: SourceIndex,
  feature?: Feature,
): Promise<BuildInputs> {
  if (!isFromBuilder(file) && !file.includes(`${sep}wasm32`)) return NO_INPUTS;
  for (const { packages } of await folderRequests()) {
    const runtime = packageOfWasm(packages, [file]);
    if (runtime && isOutputOf(runtime, file)) return packageInputs(runtime, index, feature);
  }
  return NO_INPUTS;
}
