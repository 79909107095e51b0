/** The one place that reads and writes users' files. */
import { isUtf8 } from 'node:buffer';
import { accessSync, constants, existsSync, readFileSync, realpathSync, statSync, type Stats } from 'node:fs';
import { mkdir, readFile, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { asBuffer } from './bytes';
import { messageOf, PalletscopeError } from './errors';
import { megabytes } from './limits';

let drafts = 0;

function unreadable(path: string, problem: string): PalletscopeError {
  return new PalletscopeError('bad-file', `Cannot read ${path}: ${problem}.`);
}

function failed(path: string, error: unknown): PalletscopeError {
  return unreadable(
    path,
    (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'there is no such file' : messageOf(error),
  );
}

/** Throws unless `path` is a file of at most `limit` bytes. */
export function checkedStats(path: string, limit: number): Stats {
  let stats: Stats;
  try {
    stats = statSync(path);
  } catch (error) {
    throw failed(path, error);
  }
  if (!stats.isFile()) throw unreadable(path, 'it is not a file');
  if (stats.size > limit)
    throw unreadable(path, `it has ${megabytes(stats.size)}, and the limit is ${megabytes(limit)}`);
  return stats;
}

export function readLimited(path: string, limit: number): Buffer {
  checkedStats(path, limit);
  try {
    return readFileSync(path);
  } catch (error) {
    throw failed(path, error);
  }
}

export async function readLimitedAsync(path: string, limit: number): Promise<Buffer> {
  checkedStats(path, limit);
  return readFile(path).catch((error: unknown) => Promise.reject(failed(path, error)));
}

/** For a check before long work, whose result `writeWhole` is to write. */
export function whyUnwritable(file: string): string | undefined {
  const path = existsSync(file) ? realpathSync(file) : resolve(file);
  if (/[\\/]$/.test(file) || (existsSync(path) && !statSync(path).isFile())) return 'it is not a file';
  // The file is replaced, and the folders that are missing are made.
  let folder = dirname(path);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return `${folder} is not a folder`;
  try {
    accessSync(folder, constants.W_OK);
    return undefined;
  } catch {
    return `${folder} may not be written to`;
  }
}

/** The file is replaced in one step, so a crash leaves the old content or the new. Its folder is made if need be. */
export async function writeWhole(path: string, content: string | Uint8Array): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const draft = `${target}.${process.pid}.${++drafts}.new`;
  try {
    await mkdir(dirname(target), { recursive: true });
    await writeFile(draft, content);
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new PalletscopeError('bad-file', `Cannot write ${path}: ${messageOf(error)}.`, { cause: error });
  }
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
