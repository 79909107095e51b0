/** The hashes that a block needs many of, in wasm. `prepareHashing` must have finished before they are used. */
import { createBLAKE2b, createXXHash64, type IHasher } from 'hash-wasm';

let blake256: IHasher;
let blake128: IHasher;
let twoxRounds: IHasher[];

export async function prepareHashing(): Promise<void> {
  [blake256, blake128, ...twoxRounds] = await Promise.all([
    createBLAKE2b(256),
    createBLAKE2b(128),
    ...[0, 1, 2, 3].map((seed) => createXXHash64(seed)),
  ]);
}

export function blake2_256(data: Uint8Array): Uint8Array {
  return blake256.init().update(data).digest('binary');
}

export function blake2_128(data: Uint8Array): Uint8Array {
  return blake128.init().update(data).digest('binary');
}

export function twox(data: Uint8Array, length: 8 | 16 | 32): Uint8Array {
  const hash = new Uint8Array(length);
  for (let round = 0; round * 8 < length; round++) {
    // The library gives the big-endian form, and Substrate uses the little-endian one.
    hash.set((twoxRounds[round] as IHasher).init().update(data).digest('binary').reverse(), round * 8);
  }
  return hash;
}
