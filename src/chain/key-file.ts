/** Opens the JSON file of one polkadot-js account. No error repeats any of the file. */
import { scrypt } from 'node:crypto';
import { Keyring } from '@polkadot/keyring';
import type { KeyringPair, KeyringPair$Json } from '@polkadot/keyring/types';
import { decodeAddress, naclDecrypt } from '@polkadot/util-crypto';
import {
  foldName,
  fromHex,
  isHex,
  isObject,
  JsonError,
  lineAt,
  megabytes,
  PalletscopeError,
  parseJson,
  toHex,
} from '../base';
import { Reader } from '../codec';

const SALT_BYTES = 32;
const NONCE_BYTES = 24;
const KEY_BYTES = 32;
/** What the key takes after it is encrypted: with a secret of 32 bytes or of 64, and a public key of 32 or of 33. */
const SEALED_BYTES = [101, 102, 133, 134];
/** What scrypt may take for one pass, and how many passes. */
const MOST_MEMORY = 2 ** 30;
const MOST_PASSES = 16;

function badFile(message: string): PalletscopeError {
  return new PalletscopeError('bad-file', message);
}

function notAnAccount(why = ''): PalletscopeError {
  return badFile(
    `This is not the JSON file of one polkadot-js account. ${why || 'Export a single account, and choose that file.'}`,
  );
}

function damaged(): PalletscopeError {
  return badFile(
    'This key file is damaged: its "encoded" is cut short or changed. Export the account again.',
  );
}

/** In any letter case. */
function fieldOf(object: unknown, name: string): unknown {
  return Object.entries(isObject(object) ? object : {}).find(([key]) => foldName(key) === name)?.[1];
}

function wordsOf(value: unknown): string[] {
  return [value].flat().flatMap((each) => (typeof each === 'string' ? each.trim().toLowerCase() : []));
}

function parse(json: string): unknown {
  if (!json.trim()) throw badFile('This key file is empty. Export the account again.');
  try {
    return parseJson(json);
  } catch (error) {
    const line = error instanceof JsonError ? lineAt(json, error.span.offset) : 1;
    throw notAnAccount(`It is not JSON, at line ${line}. Export the account again.`);
  }
}

function whatElse(file: unknown): string | undefined {
  if (typeof file === 'string' || fieldOf(file, 'secretseed') !== undefined)
    return 'It holds a secret in the clear, as a keystore or subkey writes it. Add the account from that secret.';
  if (fieldOf(file, 'crypto') !== undefined)
    return 'It is an Ethereum keystore. Export the private key from your wallet, and add the account from that secret.';
  return undefined;
}

/** The library takes only the costs that it has itself written, so the file's own are read here. */
async function stretched(password: string, reader: Reader): Promise<Uint8Array> {
  const [salt, N, p, r] = [reader.take(SALT_BYTES), reader.u32(), reader.u32(), reader.u32()];
  if (N < 2 || N & (N - 1) || !p || !r) throw damaged();
  if (128 * N * r > MOST_MEMORY || p > MOST_PASSES || r > 2 ** 10)
    throw badFile(
      `This key file's scrypt cost is N = ${N}, r = ${r}, p = ${p}, and the limit is ${megabytes(MOST_MEMORY)} and p = ${MOST_PASSES}. Export the account again, with a lower cost.`,
    );
  return new Promise((resolve, reject) =>
    scrypt(password, salt, KEY_BYTES, { N, p, r, maxmem: 2 * MOST_MEMORY }, (error, key) =>
      error ? reject(damaged()) : resolve(key),
    ),
  );
}

async function decrypt(bytes: Uint8Array, types: string[], password: string): Promise<Uint8Array> {
  if (!types.includes('xsalsa20-poly1305')) return bytes;
  const header = NONCE_BYTES + (types.includes('scrypt') ? SALT_BYTES + 12 : 0);
  if (!SEALED_BYTES.includes(bytes.length - header)) throw damaged();
  const reader = new Reader(bytes);
  const key = new Uint8Array(KEY_BYTES);
  key.set(
    types.includes('scrypt')
      ? await stretched(password, reader)
      : Buffer.from(password).subarray(0, KEY_BYTES),
  );
  const nonce = reader.take(NONCE_BYTES);
  const plain = naclDecrypt(reader.take(reader.remaining), nonce, key);
  if (!plain) throw new PalletscopeError('bad-input', 'The password does not open this file.');
  return plain;
}

export async function pairFromFile(json: string, password: string): Promise<KeyringPair> {
  const file = parse(json);
  const [encoded, address, encoding] = ['encoded', 'address', 'encoding'].map((name) => fieldOf(file, name));
  if (typeof encoded !== 'string' || typeof address !== 'string' || !encoding)
    throw notAnAccount(whatElse(file));
  const content = fieldOf(encoding, 'content');
  const bytes = isHex(encoded.trim()) ? fromHex(encoded.trim()) : Buffer.from(encoded, 'base64');
  const plain = await decrypt(bytes, wordsOf(fieldOf(encoding, 'type')), password);
  try {
    if (!isHex(address.trim())) decodeAddress(address.trim());
  } catch {
    throw badFile('This key file is damaged: its "address" is no address. Export the account again.');
  }
  const version = String(fieldOf(encoding, 'version'));
  try {
    const pair = new Keyring().createFromJson({
      address: address.trim(),
      encoded: toHex(plain),
      encoding: { content: Array.isArray(content) ? wordsOf(content) : content, type: 'none', version },
      meta: {},
    } as KeyringPair$Json);
    pair.decodePkcs8();
    return pair;
  } catch {
    throw notAnAccount('Its kind of key, or the key itself, cannot be read. Export the account again.');
  }
}
