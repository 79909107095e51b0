import { PalletscopeError } from '../base';

/** `cause` completes "It is damaged: …". */
export function damaged(cause: string): PalletscopeError {
  return new PalletscopeError('undecodable', cause);
}

/** Ten bytes hold 64 bits. */
const LONGEST_NUMBER = 10;

/** Reads the numbers and texts that wasm and DWARF are made of, and never past the end. */
export class Cursor {
  constructor(
    readonly bytes: Buffer,
    public offset = 0,
    readonly end = bytes.length,
  ) {
    if (end > bytes.length) throw damaged('a part reaches past the end of its section');
  }

  get isAtEnd(): boolean {
    return this.offset >= this.end;
  }

  /** Passes over `length` bytes, and returns where they start. */
  skip(length: number): number {
    const start = this.offset;
    if (!(length >= 0 && start + length <= this.end)) throw damaged('a part ends too early');
    this.offset += length;
    return start;
  }

  u8(): number {
    if (this.offset >= this.end) throw damaged('a part ends too early');
    return this.bytes[this.offset++] as number;
  }

  u16(): number {
    return this.bytes.readUInt16LE(this.skip(2));
  }

  u32(): number {
    return this.bytes.readUInt32LE(this.skip(4));
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.offset);
  }

  /** An unsigned LEB128, which is exact up to 53 bits. */
  unsigned(): number {
    for (let value = 0, weight = 1, count = 0; count < LONGEST_NUMBER; count++, weight *= 128) {
      const byte = this.u8();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw damaged('a number has no end');
  }

  /** A signed LEB128, which is exact up to 53 bits. */
  signed(): number {
    const start = this.offset;
    const value = this.unsigned();
    return (this.bytes[this.offset - 1] as number) & 0x40 ? value - 128 ** (this.offset - start) : value;
  }

  /** A LEB128 of up to 64 bits. */
  wide(isSigned: boolean): bigint {
    const start = this.offset;
    this.unsigned();
    const digits = this.bytes.subarray(start, this.offset);
    const value = digits.reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
    return isSigned ? BigInt.asIntN(7 * digits.length, value) : value;
  }

  /** Bytes after their length. */
  sized(): Buffer {
    return this.take(this.unsigned());
  }

  /** A text that a zero ends. */
  text(): string {
    const zero = this.bytes.indexOf(0, this.offset);
    return this.bytes.toString('utf8', this.skip(zero + 1 - this.offset || -1), zero);
  }

  /** Items after their count. */
  list<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let left = this.unsigned(); left > 0; left--) items.push(read());
    return items;
  }
}

/** The place of the last item whose key is at most `wanted`, or -1. */
export function lastAtMost(count: number, keyAt: (index: number) => number, wanted: number): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyAt(middle) <= wanted) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
