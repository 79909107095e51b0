/** Derives a key from a secret URI, as the SDK's `subkey` does. No error repeats any of the secret. */
import { Keyring } from '@polkadot/keyring';
import type { KeyringPair } from '@polkadot/keyring/types';
import {
  ed25519PairFromSeed,
  hdEthereum,
  hdValidatePath,
  keyExtractSuri,
  keyFromPath,
  mnemonicToLegacySeed,
  mnemonicToMiniSecret,
  mnemonicValidate,
  secp256k1PairFromSeed,
  sr25519PairFromSeed,
} from '@polkadot/util-crypto';
import ENGLISH from '@polkadot/util-crypto/mnemonic/wordlists/en';
import type { Keypair } from '@polkadot/util-crypto/types';
import { blake2, fromHex, isHex, PalletscopeError, pastedHex, trimUnseen, unwrapPasted, utf8 } from '../base';
import { scale } from '../codec';
import type { Scheme } from '../protocol';
import { DEV_PHRASE } from './accounts';

type Junction = Parameters<typeof keyFromPath>[1][number];

interface SecretUri {
  /** A mnemonic, or a seed's bytes. */
  readonly root: string | Uint8Array;
  readonly path: string;
  readonly password?: string;
}

const ETHEREUM_PATH = "/m/44'/60'/0'/0/0";
const LONGEST = 4096;
const SEED_BYTES = 32;
const CHAIN_CODE_BYTES = 32;
const WORD_COUNTS = [12, 15, 18, 21, 24];
const FROM_SEED = {
  sr25519: sr25519PairFromSeed,
  ed25519: ed25519PairFromSeed,
  ecdsa: secp256k1PairFromSeed,
};

function noSecret(scheme: Scheme, cause: string): PalletscopeError {
  return new PalletscopeError(
    'bad-input',
    `This is no secret of an ${scheme} key: ${cause}. Give a mnemonic of 12 to 24 words, a 32-byte hex seed, or a URI such as //Name.`,
  );
}

/** Wallets show the words with commas, or numbered, and then often in columns. */
function wordsIn(text: string, scheme: Scheme): string[] {
  const parts = text.split(/[\s,]+|(?<=\d)[.):]/).filter(Boolean);
  if (!parts.some((part) => /^\d+$/.test(part))) return parts;
  const numbered = new Map(
    parts.flatMap((part, at) => (at % 2 ? [] : [[Number(part), parts[at + 1]] as const])),
  );
  const words = Array.from({ length: Math.ceil(parts.length / 2) }, (_, at) => numbered.get(at + 1) ?? '');
  if (words.includes('')) throw noSecret(scheme, 'its words are numbered, but not each once from 1 on');
  return words;
}

function parseRoot(text: string, scheme: Scheme): string | Uint8Array {
  if (!text.trim()) return DEV_PHRASE;
  const hex = pastedHex(text);
  if (hex && fromHex(hex).length === SEED_BYTES) return fromHex(hex);
  if (hex || /^0x/i.test(text)) throw noSecret(scheme, `a seed has ${SEED_BYTES * 2} hex digits`);
  const words = wordsIn(text.toLowerCase(), scheme);
  if (!WORD_COUNTS.includes(words.length))
    throw noSecret(scheme, words.length === 1 ? 'it is one word' : `it has ${words.length} words`);
  const unknown = words.findIndex((word) => !ENGLISH.includes(word));
  if (unknown >= 0) throw noSecret(scheme, `word ${unknown + 1} is not in the English list of BIP-39`);
  if (!mnemonicValidate(words.join(' ')))
    throw noSecret(scheme, "the words' checksum is wrong, so one is mistyped or out of place");
  return words.join(' ');
}

function parseUri(given: string, scheme: Scheme): SecretUri {
  if (given.length > LONGEST) throw noSecret(scheme, `it has more than ${LONGEST} characters`);
  const uri = unwrapPasted(given).replace(/^([^/]*)\sm\/(?=\d)/, '$1/m/');
  if (!uri) throw noSecret(scheme, 'it is empty');
  const [, root = '', path = '', password] = /^([^/]*)((?:\/\/?[^/]+)*)(?:\/\/\/(.*))?$/.exec(uri) ?? [];
  if (!root && !path && password === undefined) throw noSecret(scheme, 'a part of its path is empty');
  return { root: parseRoot(trimUnseen(root), scheme), path, password };
}

/** What fits a u64 is a number, and anything else is text, also a longer number or hex. */
function junction(part: string): Junction {
  const name = part.replace(/^\/+/, '');
  const isNumber = /^\+?\d+$/.test(name) && BigInt(name) < 1n << 64n;
  const encoded = isNumber ? scale.integer(BigInt(name), 8) : scale.sized(utf8(name));
  const chainCode = new Uint8Array(CHAIN_CODE_BYTES);
  chainCode.set(encoded.length > CHAIN_CODE_BYTES ? blake2(encoded) : encoded);
  const isHard = part.startsWith('//');
  return { chainCode, isHard, isSoft: !isHard } as Junction;
}

function ethereumPair({ root, path, password }: SecretUri): Keypair {
  if (typeof root !== 'string') {
    if (path || password) throw noSecret('ethereum', 'a private key takes no path and no password');
    return secp256k1PairFromSeed(root);
  }
  const own = (path || ETHEREUM_PATH).slice(1).replaceAll('’', "'");
  if (!hdValidatePath(own) || /\d{11}/.test(own))
    throw noSecret('ethereum', `its path must be like ${ETHEREUM_PATH}`);
  return hdEthereum(mnemonicToLegacySeed(root, password, true, 64), own);
}

function substratePair({ root, path, password }: SecretUri, scheme: keyof typeof FROM_SEED): Keypair {
  const junctions = (path.match(/\/\/?[^/]+/g) ?? []).map(junction);
  if (scheme !== 'sr25519' && junctions.some(({ isHard }) => !isHard))
    throw noSecret(scheme, 'only sr25519 derives with a single /, so write //');
  const seed = typeof root === 'string' ? mnemonicToMiniSecret(root, password) : root;
  return keyFromPath(FROM_SEED[scheme](seed), junctions, scheme);
}

export function pairFromUri(given: string, scheme: Scheme): { pair: KeyringPair; notes: string[] } {
  const uri = parseUri(given, scheme);
  try {
    const keys = scheme === 'ethereum' ? ethereumPair(uri) : substratePair(uri, scheme);
    const isUnused = typeof uri.root !== 'string' && !!uri.password;
    return {
      pair: new Keyring({ type: scheme }).createFromPair(keys),
      notes: isUnused ? ['A password has no effect on a hex seed, as in the SDK.'] : [],
    };
  } catch (error) {
    // The libraries' own errors may hold the secret.
    throw error instanceof PalletscopeError ? error : noSecret(scheme, 'no key follows from it');
  }
}

/** The key that polkadot-js derives, as the first release did. Undefined where that derives none. */
export function polkadotJsPair(given: string, scheme: Scheme): KeyringPair | undefined {
  const uri = given.trim().replace(/^[^/]+/, (phrase) => phrase.trim().toLowerCase().split(/\s+/).join(' '));
  try {
    const { phrase, path } = keyExtractSuri(uri.startsWith('/') ? `0x00${uri}` : uri);
    if (!uri.startsWith('/') && !isHex(phrase) && !mnemonicValidate(phrase)) return undefined;
    const needsPath = scheme === 'ethereum' && !isHex(phrase) && !path.length;
    return new Keyring({ type: scheme }).createFromUri(needsPath ? uri + ETHEREUM_PATH : uri);
  } catch {
    return undefined;
  }
}
