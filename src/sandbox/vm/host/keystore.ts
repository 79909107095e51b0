/** The functions of `sp_io::crypto` that make keys and sign. */
import { createRequire } from 'node:module';
import { Reader, scale } from '../../../codec';
import type * as library from './key-library';
import type { Host, HostFunctions } from './host';

const KEY_BYTES = { sr25519: 32, ed25519: 32, ecdsa: 33 };

export type KeyScheme = keyof typeof KEY_BYTES;

/** `type` is a key type's four letters, such as `aura`. */
export interface Keystore {
  publicKeys(scheme: KeyScheme, type: string): Uint8Array[];
  /** Gives the public key. */
  generate(scheme: KeyScheme, type: string, secretUri?: string): Uint8Array;
  /** Undefined where it lacks the key. With `isHashed`, the message is what ecdsa would hash it to. */
  sign(
    scheme: KeyScheme,
    type: string,
    key: Uint8Array,
    message: Uint8Array,
    isHashed?: boolean,
  ): Uint8Array | undefined;
}

/** A run cannot wait for an `import()`, so this reads a bundle of its own, beside the worker's. */
export function keyLibrary(): typeof library {
  return createRequire(__filename)('./keystore.js') as typeof library;
}

export function keystoreFunctions(host: Host): HostFunctions {
  const keystore = (): Keystore => host.environment.keystore?.() as Keystore;
  const typeAt = (pointer: number): string => host.memory.at(pointer, 4).toString('latin1');
  const sign = (
    scheme: KeyScheme,
    type: number,
    key: number,
    message: Uint8Array,
    isHashed = false,
  ): bigint => {
    const publicKey = host.memory.at(key, KEY_BYTES[scheme]);
    return host.memory.give(
      scale.option(keystore().sign(scheme, typeAt(type), publicKey, message, isHashed)),
    );
  };
  const functions: HostFunctions = {
    'crypto_ecdsa_sign_prehashed@1': (type: number, key: number, hash: number) =>
      sign('ecdsa', type, key, host.memory.at(hash, 32), true),
  };
  for (const scheme of Object.keys(KEY_BYTES) as KeyScheme[]) {
    functions[`crypto_${scheme}_public_keys@1`] = (type: number) =>
      host.memory.give(scale.vector(keystore().publicKeys(scheme, typeAt(type))));
    functions[`crypto_${scheme}_generate@1`] = (type: number, seed: bigint) => {
      const reader = new Reader(host.memory.view(seed));
      return host.memory.put(
        keystore().generate(scheme, typeAt(type), reader.u8() ? reader.text() : undefined),
      );
    };
    functions[`crypto_${scheme}_sign@1`] = (type: number, key: number, message: bigint) =>
      sign(scheme, type, key, host.memory.copy(message));
  }
  return functions;
}
