/** A keystore in memory. Its libraries are large, so it loads only for offchain workers, or when a benchmark first asks for a key. */
import { ed25519, ristretto255 } from '@noble/curves/ed25519.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bytesToNumberLE } from '@noble/curves/utils.js';
import { DEV_PHRASE, DEV_SEED } from '@polkadot/keyring/defaults';
import {
  ed25519PairFromSeed,
  hdEthereum,
  keyExtractSuri,
  keyFromPath,
  mnemonicToLegacySeed,
  mnemonicToMiniSecret,
  secp256k1PairFromSeed,
  sr25519PairFromSeed,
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
import { scale } from '../../../codec';
import type { KeyScheme, Keystore } from './keystore';
import { Transcript } from './transcript';

const FROM_SEED = {
  sr25519: sr25519PairFromSeed,
  ed25519: ed25519PairFromSeed,
  ecdsa: secp256k1PairFromSeed,
};
const KEPT_PAIRS = 10_000;
const SCHNORRKEL_MARK = 1n << 255n;

/** A benchmark makes the same keys in each of its runs, and deriving one takes milliseconds. */
const derived = new Map<string, Keypair>();

let ethereumSeed: Uint8Array | undefined;

function derive(scheme: KeyScheme, uri: string): Keypair {
  try {
    if (scheme === 'ecdsa' && uri.startsWith("/m/44'/"))
      return hdEthereum((ethereumSeed ??= mnemonicToLegacySeed(DEV_PHRASE, '', true, 64)), uri.slice(1));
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

export function pairOf(scheme: KeyScheme, uri: string): Keypair {
  const pair = derived.get(`${scheme} ${uri}`) ?? derive(scheme, uri);
  setNewest(derived, `${scheme} ${uri}`, pair, KEPT_PAIRS);
  return pair;
}

/** The libraries sign with a random nonce. This one follows from the key and the message, so a run can be repeated. */
function sr25519Sign(message: Uint8Array, { secretKey, publicKey }: Keypair): Uint8Array {
  const { BASE, Fn } = ristretto255.Point;
  const scalarOf = (bytes: Uint8Array): bigint => Fn.create(bytesToNumberLE(bytes));
  // The secret is stored as ed25519 stores one: times the cofactor, and followed by the seed of nonces.
  const secret = bytesToNumberLE(secretKey.subarray(0, 32)) / 8n;
  const nonce = scalarOf(blake2(concat(secretKey.subarray(32), message), 64));
  const commitment = BASE.multiply(nonce).toBytes();
  const challenge = new Transcript('SigningContext')
    .append('', utf8('substrate'))
    .append('sign-bytes', message)
    .append('proto-name', utf8('Schnorr-sig'))
    .append('sign:pk', publicKey)
    .append('sign:R', commitment)
    .challenge('sign:c');
  const response = Fn.create(scalarOf(challenge) * secret + nonce);
  return concat(commitment, scale.integer(response | SCHNORRKEL_MARK, 32));
}

export function signWith(
  scheme: KeyScheme,
  pair: Keypair,
  message: Uint8Array,
  isHashed: boolean,
): Uint8Array {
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
    const pair = pairOf(scheme, uri);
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
