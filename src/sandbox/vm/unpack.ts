/** Unpacks zstd, in wasm. `prepareUnpacking` must have finished first. */
import { ZSTDDecoder } from 'zstddec/stream';
import { PalletscopeError } from '../../base';

const decoder = new ZSTDDecoder();

export function prepareUnpacking(): Promise<void> {
  // Where there is a `fetch`, the library reads its own wasm through it, and loading that takes 40 ms.
  const fetch = Object.getOwnPropertyDescriptor(globalThis, 'fetch');
  Reflect.deleteProperty(globalThis, 'fetch');
  try {
    return decoder.init();
  } finally {
    if (fetch) Object.defineProperty(globalThis, 'fetch', fetch);
  }
}

/** Gives nothing if the result would be longer than `limit`, and stops as soon as that is clear. */
export function unpack(packed: Uint8Array, limit: number): Uint8Array | undefined {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for (const chunk of decoder.decodeStreaming([packed])) {
    // The library's only sign of damage is that it gives empty chunks without end.
    if (!chunk.length && chunks.at(-1)?.length === 0)
      throw new PalletscopeError('undecodable', 'invalid zstd data');
    if ((length += chunk.length) > limit) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
