import { PalletscopeError } from './errors';
import { quote } from './text';

export type Hex = `0x${string}`;

const HEX = /^0x[0-9a-f]*$/i;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function bareHex(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('hex');
}

export function toHex(bytes: Uint8Array): Hex {
  return `0x${asBuffer(bytes).toString('hex')}`;
}

export function isHex(text: unknown): text is Hex {
  return typeof text === 'string' && text.length % 2 === 0 && HEX.test(text);
}

export function fromHex(hex: string): Uint8Array {
  // Buffer stops in silence at the first bad digit, so the length tells whether all were read.
  const bytes = Buffer.from(hex.slice(2), 'hex');
  if (!/^0x/i.test(hex) || bytes.length * 2 + 2 !== hex.length) {
    throw new PalletscopeError(
      'bad-input',
      `${quote(hex)} is not hex: write 0x and then two digits for each byte.`,
    );
  }
  return bytes;
}

export function concat(...parts: Uint8Array[]): Uint8Array {
  return Buffer.concat(parts);
}

export function utf8(text: string): Uint8Array {
  return Buffer.from(text, 'utf8');
}

export function sameBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  return a === b || (a !== undefined && b !== undefined && Buffer.compare(a, b) === 0);
}
