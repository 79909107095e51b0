import { fromBufferToBase58, getSs58AddressInfo } from '@polkadot-api/substrate-bindings';
import { fromHex, InputError, isHex, quote, toHex } from '../base';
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

function fromSs58(text: string): Uint8Array | undefined {
  const known = accounts.get(text);
  if (known) return fromHex(known);
  // Leading zeros take fewer letters, as in an account of mostly zeros with the prefix 0.
  if (!/^(?:[1-9A-HJ-NP-Za-km-z]{44,52}|11[1-9A-HJ-NP-Za-km-z]{33,41})$/.test(text)) return undefined;
  const info = getSs58AddressInfo(text);
  if (!info.isValid || info.publicKey.length !== 32) {
    throw new InputError(`${quote(text)} has a bad checksum. Copy the address again.`);
  }
  if (accounts.size >= REMEMBERED) accounts.clear();
  accounts.set(text, toHex(info.publicKey));
  return info.publicKey;
}

/** Reads a name, an SS58 address with any prefix, or a hex key. */
export function parseAccount(input: unknown, format: Format, length?: number): Uint8Array {
  if (typeof input !== 'string')
    throw new InputError('an account is needed: its name or its address, as text.');
  const text = input.trim();
  const account = isHex(text) ? fromHex(text) : (format.accountByName?.(text) ?? fromSs58(text));
  if (!account) {
    // A secret pasted into the wrong box must not travel on in a message.
    const shown = /\s.*\s.*\s|\/\//.test(text) ? 'this' : quote(text);
    throw new InputError(
      `${shown} is neither an address nor the name of an account. See the Accounts view for names.`,
    );
  }
  if (length ? account.length !== length : account.length !== 20 && account.length !== 32) {
    throw new InputError(
      `this account has ${account.length} bytes, but one needs ${length ?? '32 or 20'} here.`,
    );
  }
  return account;
}
