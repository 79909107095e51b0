import { fromBufferToBase58 } from '@polkadot-api/substrate-bindings';
import { base58 } from '@scure/base';
import {
  blake2,
  concat,
  fromHex,
  InputError,
  isHex,
  quote,
  sameBytes,
  toHex,
  unwrapPasted,
  utf8,
} from '../base';
import { listedBytes } from './byte-list';
import { Reader } from './reader';
import type { Format } from './value';

const REMEMBERED = 20_000;
/** The library forgets its addresses as soon as it is idle, and the views show the same ones at every block. */
const remembered = new Map<string, string>();
const accounts = new Map<string, string>();
const writers = new Map<number, (account: Uint8Array) => string>();

export function toSs58(account: Uint8Array, prefix: number): string {
  let write = writers.get(prefix);
  if (!write) writers.set(prefix, (write = fromBufferToBase58(prefix)));
  // It needs a copy: its cache reads from the start of the buffer, and so confuses two views of one buffer.
  return write(new Uint8Array(account));
}

/** SS58 for a 32-byte account, and hex for a 20-byte one. */
export function toAddress(account: Uint8Array, prefix: number): string {
  const hex = toHex(account);
  if (account.length !== 32) return hex;
  let address = remembered.get(hex + prefix);
  if (!address) {
    address = toSs58(account, prefix);
    if (remembered.size >= REMEMBERED) remembered.clear();
    remembered.set(hex + prefix, address);
  }
  return address;
}

/** By the length of what an address holds, that of its checksum. The short ones are indices of accounts. */
const CHECKSUMS = new Map([
  [32, 2],
  [33, 2],
  [20, 2],
  [1, 1],
  [2, 1],
  [4, 1],
  [8, 1],
]);
/** Leading zeros take fewer letters, as in an account of mostly zeros with the prefix 0. */
const KEY_LIKE = /^(?:\w{44,52}|11\w{33,41})$/;

/** What an SS58 address holds. It throws for text that can only be one, and is mistyped. */
function fromSs58(text: string): Uint8Array | undefined {
  if (!/^[1-9A-HJ-NP-Za-km-z]{3,52}$/.test(text)) return undefined;
  const bytes = base58.decode(text);
  const start = (bytes[0] ?? 0) & 0x40 ? 2 : 1;
  const [length, checksum = 0] =
    [...CHECKSUMS].find(([own, sum]) => start + own + sum === bytes.length) ?? [];
  const hash = blake2(concat(utf8('SS58PRE'), bytes.subarray(0, -checksum)), 64);
  if (length && (bytes[0] ?? 0) < 0x80 && sameBytes(hash.subarray(0, checksum), bytes.subarray(-checksum)))
    return bytes.subarray(start, start + length);
  if (!KEY_LIKE.test(text)) return undefined;
  const problem = length ? 'has a bad checksum' : 'has a letter too many or too few for an address';
  throw new InputError(`${quote(text)} ${problem}. Copy the address again.`);
}

/** The key in an SS58 address with any prefix. */
export function keyInAddress(text: string): Uint8Array | undefined {
  const known = accounts.get(text);
  if (known) return fromHex(known);
  const key = fromSs58(text);
  if (!key || key.length < 32) return undefined;
  if (accounts.size >= REMEMBERED) accounts.clear();
  accounts.set(text, toHex(key));
  return key;
}

function noAccount(text: string): InputError {
  const held = fromSs58(text);
  if (held?.length === 20)
    return new InputError(
      `${quote(text)} holds 20 bytes. Such an account is written as hex: ${toHex(held)}.`,
    );
  if (held)
    return new InputError(
      `${quote(text)} holds no account, but the index ${new Reader(held).unsigned(held.length)} of one. Look it up in the storage of the Indices pallet.`,
    );
  if (/\w(…|\.\.\.)\w/.test(text) && !/\s|\/\//.test(text))
    return new InputError(`${quote(text)} is a shortened address. Copy all of it.`);
  // A secret pasted into the wrong box must not travel on in a message.
  const shown = /[\s,].*[\s,].*[\s,]|\/\/|[\da-f]{24}/is.test(text.slice(0, 100)) ? 'this' : quote(text);
  return new InputError(
    `${shown} is neither an address nor the name of an account. See the Accounts view for names.`,
  );
}

function accountInText(given: string, format: Format): Uint8Array {
  const text = unwrapPasted(given);
  if (isHex(text)) return fromHex(text);
  const named = format.accountByName?.(given.trim()) ?? format.accountByName?.(text);
  const hex = /^(?:[\da-f]{40}|[\da-f]{64})$/i.test(text) ? fromHex(`0x${text}`) : undefined;
  const account = named ?? hex ?? keyInAddress(text);
  if (!account) throw noAccount(text);
  return account;
}

/** Reads a name, an SS58 address with any prefix, or a key's bytes. */
export function parseAccount(input: unknown, format: Format, length?: number): Uint8Array {
  const account = typeof input === 'string' ? accountInText(input, format) : listedBytes(input);
  if (!account) throw new InputError('an account is needed: its name or its address, as text.');
  if (account.length === 33 && (account[0] === 2 || account[0] === 3)) {
    const own =
      length === 20
        ? "Give the account's own address, which has 20 bytes."
        : `Its account is ${toAddress(blake2(account), format.ss58Prefix)}.`;
    throw new InputError(`this is an ecdsa public key of 33 bytes, and no account. ${own}`);
  }
  if (length ? account.length !== length : account.length !== 20 && account.length !== 32) {
    throw new InputError(
      `this account has ${account.length} bytes, but one needs ${length ?? '32 or 20'} here.`,
    );
  }
  return account;
}
