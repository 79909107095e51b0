/** Unpacks zstd, in wasm. `prepareUnpacking` must have finished first. */
import { ZSTDDecoder } from 'zstddec/stream';
import { LIMITS, PalletscopeError } from '../../base';
import { checkedLength, Pieces, type Bytes } from '../../wasm';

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

/** It throws a 'bad-file' as soon as the wasm proves to be past a limit. */
export function unpack(packed: Uint8Array): Bytes {
  const wasm = new Pieces();
  let [allowed, wasEmpty]: [number, boolean] = [LIMITS.unpackedWasmBytes, false];
  for (const chunk of decoder.decodeStreaming([packed])) {
    // The library's only sign of damage is that it gives empty chunks without end.
    if (!chunk.length && wasEmpty) throw new PalletscopeError('undecodable', 'invalid zstd data');
    wasEmpty = !chunk.length;
    wasm.add(chunk);
    if (wasm.length > allowed) allowed = checkedLength(wasm);
  }
  return wasm;
}
