/**
 * What a fork has fetched, in memory and in a file for its block. The file is a run of batches, each its length,
 * a checksum, and then names and values. Several processes may add to it. It is only a cache, so a disk that fails
 * or a file that is damaged costs just the fetching.
 */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { asBuffer, concat, sameBytes, utf8 } from '../../base';
import { Reader, scale } from '../../codec';

/** It starts each file's name. */
const VERSION = 'v1';
const CHECKSUM_BYTES = 8;

export const CACHE_LIMITS = { bytes: 512 * 2 ** 20, fileBytes: 128 * 2 ** 20, files: 200 };

function checksum(bytes: Uint8Array): Uint8Array {
  return createHash('sha256').update(bytes).digest().subarray(0, CHECKSUM_BYTES);
}

function ifPossible<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export class ForkCache {
  private readonly known = new Map<string, Uint8Array>();
  private readonly file?: string;
  private hasRoom = false;

  /** Without `place`, it is in memory alone. */
  constructor(
    private readonly place?: { readonly folder: string; readonly name: string },
    private readonly limits = CACHE_LIMITS,
  ) {
    const file = (this.file = place && join(place.folder, `${VERSION}-${place.name}.cache`));
    if (file) ifPossible(() => this.load(file));
  }

  get(name: string): Uint8Array | undefined {
    return this.known.get(name);
  }

  json(name: string): unknown {
    const bytes = this.get(name);
    return bytes && JSON.parse(asBuffer(bytes).toString());
  }

  addJson(name: string, value: unknown): void {
    const bytes = utf8(JSON.stringify(value));
    if (!sameBytes(this.get(name), bytes)) this.write([[name, bytes]]);
  }

  /** A name that is known keeps the bytes that it has. */
  add(entries: readonly (readonly [string, Uint8Array])[]): void {
    this.write(entries.filter(([name]) => !this.known.has(name)));
  }

  private write(entries: readonly (readonly [string, Uint8Array])[]): void {
    for (const [name, bytes] of entries) this.known.set(name, bytes);
    const { file, place } = this;
    if (!file || !place || !entries.length) return;
    ifPossible(() => {
      if (!this.hasRoom) this.makeRoom(place.folder);
      const batch = Buffer.concat(entries.flatMap(([name, bytes]) => [utf8(name), bytes].map(scale.sized)));
      const framed = concat(scale.integer(batch.length, 4), checksum(batch), batch);
      const size = fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
      if (size + framed.length <= this.limits.fileBytes) fs.appendFileSync(file, framed, { mode: 0o600 });
    });
  }

  private load(file: string): void {
    const reader = new Reader(fs.readFileSync(file));
    while (reader.remaining) {
      const start = reader.offset;
      const batch = ifPossible(() => {
        const [length, sum] = [reader.u32(), reader.take(CHECKSUM_BYTES)];
        const bytes = reader.take(length);
        return sameBytes(checksum(bytes), sum) ? new Reader(bytes) : undefined;
      });
      // What is added after a damaged batch could never be found.
      if (!batch) return fs.truncateSync(file, start);
      while (batch.remaining) this.known.set(batch.text(), batch.sized());
    }
    fs.utimesSync(file, new Date(), new Date());
  }

  /** Removes the files that were used longest ago, so that this one can grow to its limit. */
  private makeRoom(folder: string): void {
    fs.mkdirSync(folder, { recursive: true });
    const others = fs
      .readdirSync(folder)
      .map((name) => join(folder, name))
      .filter((file) => file.endsWith('.cache') && file !== this.file)
      .flatMap((file) => ifPossible(() => ({ file, stat: fs.statSync(file) })) ?? [])
      .sort((a, b) => b.stat.mtimeMs - a.stat.mtimeMs);
    let bytes = this.limits.fileBytes;
    for (const [at, { file, stat }] of others.entries())
      if ((bytes += stat.size) > this.limits.bytes || at + 1 >= this.limits.files)
        fs.rmSync(file, { force: true });
    this.hasRoom = true;
  }
}
