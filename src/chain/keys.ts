/** Keys and signatures. This loads large libraries, so it is imported only when it is needed. */
import { setImmediate } from 'node:timers/promises';
import { decodePair } from '@polkadot/keyring/pair/decode';
import type { KeyringPair } from '@polkadot/keyring/types';
import { cryptoWaitReady, mnemonicGenerate, sr25519PairFromSeed } from '@polkadot/util-crypto';
import { sr25519Sign } from '@polkadot/wasm-crypto';
import { blake2, fromHex, PalletscopeError, toHex, type Hex } from '../base';
import type { Scheme } from '../protocol';
import type { Secret } from './accounts';
import { pairFromFile } from './key-file';
import { pairFromUri, polkadotJsPair } from './secret-uri';

export interface Key {
  readonly scheme: Scheme;
  readonly account: Hex;
  readonly sign: (message: Uint8Array) => Uint8Array;
}

export interface NewKey extends Key {
  /** The account that polkadot-js derives from the same secret, where that is another. */
  readonly inPolkadotJs?: Hex;
  readonly notes: string[];
}

/** The keyring signs sr25519 in JavaScript, which takes longer than the rest of a transaction. */
function signerOf(pair: KeyringPair): Key['sign'] {
  if (pair.type !== 'sr25519') return (message) => pair.sign(message);
  const { secretKey } = decodePair(undefined, pair.encodePkcs8(), 'none');
  return (message) => sr25519Sign(pair.publicKey, secretKey, message);
}

function accountOf({ type, address, publicKey }: KeyringPair): Hex {
  return toHex(type === 'ethereum' ? fromHex(address) : type === 'ecdsa' ? blake2(publicKey) : publicKey);
}

function keyOf(pair: KeyringPair): Key {
  return { scheme: pair.type, account: accountOf(pair), sign: signerOf(pair) };
}

/** Loading the libraries, starting their wasm and deriving a key each hold the thread for a while. */
async function prepare(scheme: Scheme): Promise<void> {
  await setImmediate();
  await cryptoWaitReady();
  await setImmediate();
  // The first use of the curve builds its tables, so that gets a turn of its own.
  if (scheme === 'sr25519') sr25519PairFromSeed(new Uint8Array(32));
  await setImmediate();
}

/** The key that the SDK gives this secret. A key file names its own scheme. */
export async function openKey(secret: Secret, scheme: Scheme): Promise<NewKey> {
  await prepare(scheme);
  if ('json' in secret) return { ...keyOf(await pairFromFile(secret.json, secret.password)), notes: [] };
  const { pair, notes } = pairFromUri(secret.uri, scheme);
  const [key, other] = [keyOf(pair), await setImmediate().then(() => polkadotJsPair(secret.uri, scheme))];
  return {
    ...key,
    notes,
    inPolkadotJs: other && accountOf(other) !== key.account ? accountOf(other) : undefined,
  };
}

/** The key of a stored account. The first release derived keys as polkadot-js does, and those accounts keep theirs. */
export async function reopenKey(secret: Secret, scheme: Scheme, account: Hex): Promise<Key> {
  await prepare(scheme);
  const old = 'uri' in secret ? polkadotJsPair(secret.uri, scheme) : undefined;
  if (old && accountOf(old) === account) return keyOf(old);
  await setImmediate();
  const pair =
    'json' in secret
      ? await pairFromFile(secret.json, secret.password)
      : pairFromUri(secret.uri, scheme).pair;
  if (accountOf(pair) === account) return keyOf(pair);
  throw new PalletscopeError(
    'not-allowed',
    'The stored secret is not that of this account. Remove the account, and add it again.',
  );
}

export async function newMnemonic(): Promise<string> {
  await cryptoWaitReady();
  return mnemonicGenerate(12);
}
