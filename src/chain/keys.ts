/** Keys and signatures. This loads large libraries, so it is imported only when it is needed. */
import { setImmediate } from 'node:timers/promises';
import { Keyring } from '@polkadot/keyring';
import { decodePair } from '@polkadot/keyring/pair/decode';
import type { KeyringPair, KeyringPair$Json } from '@polkadot/keyring/types';
import {
  cryptoWaitReady,
  keyExtractSuri,
  mnemonicGenerate,
  mnemonicValidate,
  sr25519PairFromSeed,
} from '@polkadot/util-crypto';
import { sr25519Sign } from '@polkadot/wasm-crypto';
import { blake2, fromHex, InputError, isHex, isObject, PalletscopeError, toHex, type Hex } from '../base';
import type { Scheme } from '../protocol';
import type { Secret } from './accounts';

export interface Key {
  readonly scheme: Scheme;
  readonly account: Hex;
  readonly sign: (message: Uint8Array) => Uint8Array;
}

const ETHEREUM_PATH = "/m/44'/60'/0'/0/0";

function fromUri(given: string, scheme: Scheme): KeyringPair {
  const uri = given.trim().replace(/^[^/]+/, (phrase) => phrase.trim().toLowerCase().split(/\s+/).join(' '));
  const { phrase, path } = keyExtractSuri(uri.startsWith('/') ? `0x00${uri}` : uri);
  // The library would take any other short text as a raw seed, and so a typing mistake as another account.
  if (!uri.startsWith('/') && !isHex(phrase) && !mnemonicValidate(phrase))
    throw new InputError('this is no mnemonic.');
  const needsPath = scheme === 'ethereum' && !isHex(phrase) && !path.length;
  return new Keyring({ type: scheme }).createFromUri(needsPath ? uri + ETHEREUM_PATH : uri);
}

function fromJson(json: string, password: string): KeyringPair {
  let pair: KeyringPair;
  try {
    const file: unknown = JSON.parse(json);
    if (!isObject(file) || !file.encoded || !file.address) throw new InputError('this is no key file.');
    pair = new Keyring().createFromJson(file as unknown as KeyringPair$Json);
  } catch {
    throw new PalletscopeError(
      'bad-file',
      'This is not the JSON file of one polkadot-js account. Export a single account, and choose that file.',
    );
  }
  try {
    pair.decodePkcs8(password || undefined);
  } catch {
    throw new PalletscopeError('bad-input', 'The password does not open this file.');
  }
  return pair;
}

/** The keyring signs sr25519 in JavaScript, which takes longer than the rest of a transaction. */
function signerOf(pair: KeyringPair): Key['sign'] {
  if (pair.type !== 'sr25519') return (message) => pair.sign(message);
  const { secretKey } = decodePair(undefined, pair.encodePkcs8(), 'none');
  return (message) => sr25519Sign(pair.publicKey, secretKey, message);
}

/** No error repeats any of the secret, as the libraries' own do. A key file names its own scheme. */
export async function openKey(secret: Secret, scheme: Scheme): Promise<Key> {
  // Loading the libraries, starting their wasm and deriving the key each hold the thread for a while.
  await setImmediate();
  await cryptoWaitReady();
  await setImmediate();
  // The first use of the curve builds its tables, so that gets a turn of its own.
  if (scheme === 'sr25519') sr25519PairFromSeed(new Uint8Array(32));
  await setImmediate();
  let pair: KeyringPair;
  if ('json' in secret) {
    pair = fromJson(secret.json, secret.password);
  } else {
    try {
      pair = fromUri(secret.uri, scheme);
    } catch {
      throw new PalletscopeError(
        'bad-input',
        `This is no secret of an ${scheme} key. Give a mnemonic of 12 to 24 words, a 32-byte hex seed, or a URI such as //Name.`,
      );
    }
  }
  const account =
    pair.type === 'ethereum'
      ? fromHex(pair.address)
      : pair.type === 'ecdsa'
        ? blake2(pair.publicKey)
        : pair.publicKey;
  return { scheme: pair.type, account: toHex(account), sign: signerOf(pair) };
}

export async function newMnemonic(): Promise<string> {
  await cryptoWaitReady();
  return mnemonicGenerate(12);
}
