/** A keystore in memory. Its libraries are large, so it loads only when a benchmark first asks for a key. */
import { ed25519 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { DEV_SEED } from '@polkadot/keyring/defaults';
import {
  ed25519PairFromSeed,
  keyExtractSuri,
  keyFromPath,
  mnemonicToMiniSecret,
  secp256k1PairFromSeed,
  sr25519PairFromSeed,
  sr25519Sign,
} from '@polkadot/util-crypto';
import type { Keypair } from '@polkadot/util-crypto/types';
import {
  bareHex,
  blake2,
  concat,
  fromHex,
  isHex,
  PalletscopeError,
  setNewest,
  toHex,
  utf8,
} from '../../../base';
import type { KeyScheme, Keystore } from './keystore';

const FROM_SEED = {
  sr25519: sr25519PairFromSeed,
  ed25519: ed25519PairFromSeed,
  ecdsa: secp256k1PairFromSeed,
};
const KEPT_PAIRS = 10_000;

/** A benchmark makes the same keys in each of its runs, and deriving one takes milliseconds. */
const derived = new Map<string, Keypair>();

function derive(scheme: KeyScheme, uri: string): Keypair {
  try {
    const { phrase, path, password } = keyExtractSuri(uri.startsWith('/') ? DEV_SEED + uri : uri);
    const seed = isHex(phrase) ? fromHex(phrase) : mnemonicToMiniSecret(phrase, password);
    return keyFromPath(FROM_SEED[scheme](seed), path, scheme);
  } catch {
    throw new PalletscopeError(
      'runtime-failed',
      `The runtime asked for an ${scheme} key from a seed that is no secret URI. Give it one such as "//Alice", or none.`,
    );
  }
}

function signWith(scheme: KeyScheme, pair: Keypair, message: Uint8Array, isHashed: boolean): Uint8Array {
  if (scheme === 'sr25519') return sr25519Sign(message, pair);
  if (scheme === 'ed25519') return ed25519.sign(message, pair.secretKey.subarray(0, 32));
  const signature = secp256k1.sign(isHashed ? message : blake2(message), pair.secretKey);
  return concat(signature.toBytes('compact'), Uint8Array.of(signature.recovery));
}

export class MemoryKeystore implements Keystore {
  /** By scheme and type, and then by the public key. */
  private readonly pairs = new Map<string, Map<string, Keypair>>();
  private unseeded = 0;

  publicKeys(scheme: KeyScheme, type: string): Uint8Array[] {
    return [...this.pairsOf(scheme, type).values()].map(({ publicKey }) => publicKey);
  }

  /** Where the SDK makes a random key, this makes the next of a fixed row, so that a run can be repeated. */
  generate(scheme: KeyScheme, type: string, secretUri?: string): Uint8Array {
    const uri = secretUri ?? toHex(blake2(utf8(`key ${++this.unseeded}`)));
    const pair = derived.get(`${scheme} ${uri}`) ?? derive(scheme, uri);
    setNewest(derived, `${scheme} ${uri}`, pair, KEPT_PAIRS);
    this.pairsOf(scheme, type).set(bareHex(pair.publicKey), pair);
    return pair.publicKey;
  }

  sign(
    scheme: KeyScheme,
    type: string,
    key: Uint8Array,
    message: Uint8Array,
    isHashed = false,
  ): Uint8Array | undefined {
    const pair = this.pairsOf(scheme, type).get(bareHex(key));
    return pair && signWith(scheme, pair, message, isHashed);
  }

  private pairsOf(scheme: KeyScheme, type: string): Map<string, Keypair> {
    const pairs = this.pairs.get(`${scheme} ${type}`) ?? new Map<string, Keypair>();
    this.pairs.set(`${scheme} ${type}`, pairs);
    return pairs;
  }
}
