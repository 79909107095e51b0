import { LIMITS, notARuntime } from '../base';
import { inFile } from './bytes';
import { WASM_MAGIC, withoutDebugSections } from './sections';

export const LARGEST_WASM_FILE = LIMITS.unpackedWasmBytes + LIMITS.debugSectionBytes;

/**
 * A wasm that only its debug sections take past the limit, without them: that is what a chain then holds as its code.
 * Undefined for any other file, which is read whole.
 */
export function readLargeDebugBuild(path: string): Buffer | undefined {
  const file = inFile(path, Infinity);
  if (file.length <= LIMITS.unpackedWasmBytes || !WASM_MAGIC.equals(file.read(0, WASM_MAGIC.length)))
    return undefined;
  try {
    return withoutDebugSections(file);
  } catch (error) {
    throw notARuntime(path, error);
  }
}
