/** Looks for a custom section by the headers alone, since a wasm with debug information can have 500 MB. */
import { open } from 'node:fs/promises';

const MAGIC = Buffer.from('\0asm');
const FIRST_SECTION = 8;
/** An id, and two lengths of up to five bytes. */
const LONGEST_HEADER = 11;
/** A compiler writes a few dozen. */
const MOST_SECTIONS = 1000;

function numberAt(bytes: Buffer, start: number): { value: number; end: number } {
  let [value, end] = [0, start];
  do value += ((bytes[end] ?? 0) & 0x7f) * 128 ** (end - start);
  while ((bytes[end++] ?? 0) & 0x80);
  return { value, end };
}

/** Its first `most` bytes. */
export async function readCustomSection(
  file: string,
  name: string,
  most = 2 ** 16,
): Promise<Buffer | undefined> {
  const wanted = Buffer.from(name);
  const handle = await open(file);
  const readAt = async (position: number, length: number): Promise<Buffer> => {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, position);
    return buffer.subarray(0, bytesRead);
  };
  try {
    const { size } = await handle.stat();
    if (!MAGIC.equals(await readAt(0, MAGIC.length))) return undefined;
    for (let [at, count] = [FIRST_SECTION, 0]; at < size && count < MOST_SECTIONS; count++) {
      const header = await readAt(at, LONGEST_HEADER + wanted.length);
      const body = numberAt(header, 1);
      const { value: length, end } = numberAt(header, body.end);
      const content = at + end + length;
      at += body.end + body.value;
      if (header[0] === 0 && length === wanted.length && wanted.equals(header.subarray(end, end + length)))
        return at <= size ? await readAt(content, Math.max(0, Math.min(at - content, most))) : undefined;
    }
    return undefined;
  } finally {
    await handle.close();
  }
}

export async function hasCustomSection(file: string, name: string): Promise<boolean> {
  return !!(await readCustomSection(file, name, 0));
}
