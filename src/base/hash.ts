import { blake2b } from '@noble/hashes/blake2.js';

export function blake2(bytes: Uint8Array, length = 32): Uint8Array {
  return blake2b(bytes, { dkLen: length });
}
