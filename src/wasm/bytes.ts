/** Bytes that need not be in memory at once. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { asBuffer, checkedStats, PalletscopeError } from '../base';
import { lastAtMost } from './cursor';

export interface Bytes {
  readonly length: number;
  /** It gives fewer than `length` where they end. */
  read(offset: number, length: number): Buffer;
}

export function inMemory(bytes: Uint8Array): Bytes {
  const buffer = asBuffer(bytes);
  return { length: buffer.length, read: (offset, length) => buffer.subarray(offset, offset + length) };
}

export function partOf(whole: Bytes, start: number, end: number): Bytes {
  return {
    length: end - start,
    read: (offset, length) => whole.read(start + offset, Math.max(0, Math.min(length, end - start - offset))),
  };
}

/** A read fails once the file has changed. */
export function inFile(path: string, limit: number): Bytes {
  const { size, mtimeMs } = checkedStats(path, limit);
  return {
    length: size,
    read(offset, length) {
      const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
      const file = openSync(path, 'r');
      try {
        const now = fstatSync(file);
        const isSame = now.size === size && now.mtimeMs === mtimeMs;
        if (isSame && readSync(file, buffer, 0, buffer.length, offset) === buffer.length) return buffer;
        throw new PalletscopeError('bad-file', `${path} has changed while it was in use. Try again.`);
      } finally {
        closeSync(file);
      }
    },
  };
}

/** Pieces that come one after another, as from a decompressor. */
export class Pieces implements Bytes {
  length = 0;
  private readonly pieces: { readonly start: number; readonly bytes: Uint8Array }[] = [];

  add(bytes: Uint8Array): void {
    if (bytes.length) this.pieces.push({ start: this.length, bytes });
    this.length += bytes.length;
  }

  read(offset: number, length: number): Buffer {
    const { pieces } = this;
    const parts: Uint8Array[] = [];
    const first = lastAtMost(pieces.length, (at) => pieces[at]?.start ?? 0, offset);
    for (let at = first, piece = pieces[at]; piece && piece.start < offset + length; piece = pieces[++at])
      parts.push(piece.bytes.subarray(Math.max(0, offset - piece.start), offset + length - piece.start));
    return Buffer.concat(parts);
  }
}
