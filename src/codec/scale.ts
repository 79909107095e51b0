/** SCALE's primitives, as bytes. */
import { concat } from '../base';

/** A little-endian integer, in two's complement when negative. */
export function integer(value: number | bigint, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) {
    for (let rest = value, at = 0; rest && at < length; rest = Math.floor(rest / 256))
      bytes[at++] = rest % 256;
    return bytes;
  }
  for (let rest = BigInt.asUintN(length * 8, BigInt(value)), at = 0; rest; rest >>= 8n) {
    bytes[at++] = Number(rest & 0xffn);
  }
  return bytes;
}

export function compact(value: number | bigint): Uint8Array {
  if (value < 2 ** 6) return integer(Number(value) * 4, 1);
  if (value < 2 ** 14) return integer(Number(value) * 4 + 1, 2);
  if (value < 2 ** 30) return integer(Number(value) * 4 + 2, 4);
  const length = Math.ceil(BigInt(value).toString(16).length / 2);
  return concat(Uint8Array.of(((length - 4) << 2) | 3), integer(value, length));
}

export function sized(bytes: Uint8Array): Uint8Array {
  return concat(compact(bytes.length), bytes);
}

export function vector(items: readonly Uint8Array[]): Uint8Array {
  return Buffer.concat([compact(items.length), ...items]);
}

export function option(bytes: Uint8Array | undefined): Uint8Array {
  return bytes ? concat(Uint8Array.of(1), bytes) : Uint8Array.of(0);
}
