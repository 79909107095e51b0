/** A built runtime's name and APIs, from the sections in which the SDK's macros leave them. Nothing is run. */
import { toHex, type Hex } from '../base';
import { plainTwinOf } from './build-result';
import { readCustomSection } from './wasm-sections';

export interface BuiltVersion {
  readonly specName: string;
  readonly apis: readonly (readonly [Hex, number])[];
}

/** An id of eight bytes, and a version of four. */
const API_BYTES = 12;

/** Undefined where only running it tells: it is compressed and alone, or lacks these sections. */
export async function builtVersion(file: string): Promise<BuiltVersion | undefined> {
  const plain = (await plainTwinOf(file)) ?? file;
  const version = await readCustomSection(plain, 'runtime_version');
  const apis = await readCustomSection(plain, 'runtime_apis');
  const [prefix = 1] = version ?? [];
  // The name comes first. Up to 63 bytes, its length takes one byte whose two low bits are clear.
  if (!version || !apis || prefix % 4) return undefined;
  return {
    specName: version.toString('utf8', 1, 1 + prefix / 4),
    apis: Array.from({ length: Math.floor(apis.length / API_BYTES) }, (_, at) => {
      const start = at * API_BYTES;
      return [toHex(apis.subarray(start, start + 8)), apis.readUInt32LE(start + 8)] as const;
    }),
  };
}
