import { base58 } from '@scure/base';
import { blake2, concat, fromHex, InputError, isHex, quote, sameBytes, toHex, utf8 } from '../base';
import type { Format } from './value';

const CONTEXT = utf8('SS58PRE');
const REMEMBERED = 20_000;
const remembered = new Map<string, string>();

function checksum(body: Uint8Array): Uint8Array {
  return blake2(concat(CONTEXT, body), 64).subarray(0, 2);
}

function prefixBytes(prefix: number): Uint8Array {
  return prefix < 64
    ? Uint8Array.of(prefix)
    : Uint8Array.of(((prefix & 0xfc) >> 2) | 0x40, (prefix >> 8) | ((prefix & 3) << 6));
}

/** SS58 for a 32-byte account, and hex for a 20-byte one. */
export function toAddress(account: Uint8Array, prefix: number): string {
  const hex = toHex(account);
  if (account.length !== 32) return hex;
  let address = remembered.get(hex + prefix);
  if (!address) {
    const body = concat(prefixBytes(prefix), account);
    address = base58.encode(concat(body, checksum(body)));
    if (remembered.size >= REMEMBERED) remembered.clear();
    remembered.set(hex + prefix, address);
  }
  return address;
}

function fromSs58(text: string): Uint8Array | undefined {
  if (!/^[1-9A-HJ-NP-Za-km-z]{44,52}$/.test(text)) return undefined;
  const bytes = base58.decode(text);
  const body = bytes.subarray(0, -2);
  const account = body.subarray((bytes[0] ?? 0) < 64 ? 1 : 2);
  if (account.length !== 32 || !sameBytes(checksum(body), bytes.subarray(-2))) {
    throw new InputError(`${quote(text)} has a bad checksum. Copy the address again.`);
  }
  return account;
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
