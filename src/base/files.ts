/** The one place that reads users' files. */
import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { asBuffer } from './bytes';
import { messageOf, PalletscopeError } from './errors';
import { megabytes } from './limits';

export function readLimited(path: string, limit: number): Buffer {
  let problem: string;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= limit) return readFileSync(path);
    problem = stats.isFile()
      ? `it has ${megabytes(stats.size)}, and the limit is ${megabytes(limit)}`
      : 'it is not a file';
  } catch (error) {
    problem = (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : messageOf(error);
  }
  throw new PalletscopeError('bad-file', `Cannot read ${path}: ${problem}.`);
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const buffer = asBuffer(bytes);
  const [first, second, third, fourth] = buffer;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const utf32 = (first === 0 && second === 0) || (little && third === 0 && fourth === 0);
  let text: string;
  if (!utf32 && (little || big) && buffer.length % 2 === 0) {
    text = (big ? Buffer.from(buffer).swap16() : buffer).toString('utf16le');
  } else if (!utf32 && isUtf8(buffer)) {
    text = buffer.toString('utf8');
  } else {
    const loose = buffer.toString('utf8');
    const line = loose.slice(0, Math.max(0, loose.indexOf('\ufffd'))).split('\n').length;
    throw new PalletscopeError(
      'bad-file',
      `${name}:${line}: this is neither UTF-8 nor UTF-16 text. Save the file as UTF-8.`,
    );
  }
  return text.replace(/^\ufeff+/, '');
}

export function readText(path: string, limit: number): string {
  return decodeText(readLimited(path, limit), path);
}
