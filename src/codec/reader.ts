import { asBuffer, LIMITS, type Hex } from '../base';
import { DecodeError } from './errors';

/** How many more elements than bytes a list may claim. Only lists of `()` really have any. */
const EMPTY_ITEMS = 65_536;

/** Reads SCALE's primitives, and never past the end. */
export class Reader {
  readonly buffer: Buffer;
  offset = 0;
  depth = 0;
  private items = 0;

  constructor(bytes: Uint8Array) {
    this.buffer = asBuffer(bytes);
  }

  get remaining(): number {
    return this.buffer.length - this.offset;
  }

  /** Passes over `length` bytes, and returns where they start. */
  skip(length: number): number {
    if (length > this.remaining) {
      throw new DecodeError(
        `${length} more bytes are needed at byte ${this.offset}, but ${this.remaining} are left`,
      );
    }
    this.offset += length;
    return this.offset - length;
  }

  u8(): number {
    return this.buffer[this.skip(1)] as number;
  }

  u32(): number {
    return this.buffer.readUInt32LE(this.skip(4));
  }

  take(length: number): Buffer {
    return this.buffer.subarray(this.skip(length), this.offset);
  }

  hex(length: number): Hex {
    return `0x${this.buffer.toString('hex', this.skip(length), this.offset)}`;
  }

  /** An unsigned little-endian integer: a number where that is exact, else a bigint. */
  unsigned(length: number): number | bigint {
    const start = this.skip(length);
    let used = length;
    while (used > 1 && this.buffer[start + used - 1] === 0) used--;
    if (used <= 6) return this.buffer.readUIntLE(start, used);
    let value = 0n;
    for (; used % 8; used--) value = (value << 8n) | BigInt(this.buffer[start + used - 1] as number);
    for (; used; used -= 8) value = (value << 64n) | this.buffer.readBigUInt64LE(start + used - 8);
    return value;
  }

  compact(): number | bigint {
    const first = this.u8();
    const mode = first & 3;
    if (mode === 0) return first >>> 2;
    let value: number | bigint;
    let least: number | bigint;
    if (mode === 3) {
      const length = (first >>> 2) + 4;
      value = this.unsigned(length);
      least = length === 4 ? 2 ** 30 : 1n << BigInt(8 * (length - 1));
    } else {
      this.offset--;
      value = Number(this.unsigned(mode * 2)) >>> 2;
      least = mode === 1 ? 2 ** 6 : 2 ** 14;
    }
    if (value < least) throw new DecodeError(`the compact number ${value} is not in its shortest form`);
    return value;
  }

  /** A list's length, refused at once where the bytes cannot hold so many. */
  count(): number {
    const count = Number(this.compact());
    if (count > this.remaining + EMPTY_ITEMS) {
      throw new DecodeError(`a list claims ${count} items, but only ${this.remaining} bytes are left`);
    }
    this.items += count;
    if (this.items > LIMITS.items)
      throw new DecodeError(`it has more than ${LIMITS.items} items, which is the limit`);
    return count;
  }

  /** Bytes behind a length prefix. */
  sized(): Buffer {
    return this.take(Number(this.compact()));
  }

  text(): string {
    return this.sized().toString('utf8');
  }

  list<T>(item: () => T, count = this.count()): T[] {
    const items: T[] = [];
    for (let at = 0; at < count; at++) items.push(item());
    return items;
  }

  finish(): void {
    if (this.remaining) {
      throw new DecodeError(`${this.remaining} of its ${this.buffer.length} bytes are left over`);
    }
  }
}
