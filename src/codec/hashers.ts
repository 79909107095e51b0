import { Twox128, Twox256, Twox64Concat } from '@polkadot-api/substrate-bindings';
import { blake2, concat } from '../base';
import type { Hasher } from './model';

/** Each hasher's function, the length of its hash, and whether the key follows that hash. */
export const HASHERS: Record<
  Hasher,
  { apply(key: Uint8Array): Uint8Array; length: number; readable: boolean }
> = {
  Blake2_128: { apply: (key) => blake2(key, 16), length: 16, readable: false },
  Blake2_256: { apply: (key) => blake2(key), length: 32, readable: false },
  Blake2_128Concat: { apply: (key) => concat(blake2(key, 16), key), length: 16, readable: true },
  // The library reads its input through the underlying buffer, so it gets a copy that starts there.
  Twox128: { apply: (key) => Twox128(new Uint8Array(key)), length: 16, readable: false },
  Twox256: { apply: (key) => Twox256(new Uint8Array(key)), length: 32, readable: false },
  Twox64Concat: { apply: (key) => Twox64Concat(new Uint8Array(key)), length: 8, readable: true },
  Identity: { apply: (key) => key, length: 0, readable: true },
};
