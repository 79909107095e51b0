/** Cargo's manifests, lock files and downloaded sources, read without Cargo. */
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { isObject, LIMITS, PalletscopeError, readText } from '../base';

export type Table = Record<string, unknown>;

/** Build output, and folders that hold no source of the workspace. */
export const SKIPPED = /^(target|node_modules|\..*)$/;

export function tableAt(value: unknown, ...keys: string[]): Table {
  const found = keys.reduce((table, key) => (isObject(table) ? table[key] : undefined), value);
  return isObject(found) ? found : {};
}

/** The strings in a list, or the words of a string: Cargo takes either for flags and aliases. */
export function wordsOf(value: unknown): string[] {
  if (typeof value === 'string') return value.split(/\s+/).filter(Boolean);
  return Array.isArray(value) ? value.filter((each) => typeof each === 'string') : [];
}

/** A file that is missing, or half typed, counts as empty. */
export function readToml(file: string): Table {
  try {
    return parse(readText(file, LIMITS.fileBytes));
  } catch {
    return {};
  }
}

/** For a file that is about to be edited, where half-typed text must not pass for empty. */
export function parseToml(text: string, file: string): Table {
  try {
    return parse(text);
  } catch (cause) {
    const place = cause instanceof TomlError ? `${file}:${cause.line}` : file;
    throw new PalletscopeError('bad-file', `${place}: this is not valid TOML. Correct it first.`, { cause });
  }
}

export function rustName(name: string): string {
  return name.replaceAll('-', '_');
}

/** The files below a folder that `wanted` accepts. `enters` may keep the search out of a folder. */
export async function filesBelow(
  folder: string,
  wanted: RegExp,
  enters: (folder: string) => boolean = () => true,
): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const found: string[] = [];
  for (const entry of entries) {
    const path = join(folder, entry.name);
    if (entry.isDirectory() && !SKIPPED.test(entry.name) && enters(path))
      found.push(...(await filesBelow(path, wanted, enters)));
    else if (entry.isFile() && wanted.test(entry.name)) found.push(path);
  }
  return found;
}

/** The nearest folder, from `folder` up, that `test` accepts. */
export function folderAbove(folder: string, test: (folder: string) => boolean): string | undefined {
  return test(folder) ? folder : dirname(folder) === folder ? undefined : folderAbove(dirname(folder), test);
}

export function workspaceRoot(crateFolder: string, manifestAt = readToml): string | undefined {
  return folderAbove(crateFolder, (folder) => 'workspace' in manifestAt(join(folder, 'Cargo.toml')));
}

export interface Locked {
  readonly name: string;
  readonly version: string;
  readonly source?: string;
  readonly dependencies?: unknown;
}

export function lockFileOf(crateFolder: string): string | undefined {
  const folder = folderAbove(crateFolder, (each) => existsSync(join(each, 'Cargo.lock')));
  return folder && join(folder, 'Cargo.lock');
}

export function readLock(file: string): Locked[] {
  const { package: packages } = readToml(file);
  return Array.isArray(packages) ? (packages as Locked[]) : [];
}

export async function pathsIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).map((name) => join(folder, name));
}

export function cargoHome(env: NodeJS.ProcessEnv): string {
  return env.CARGO_HOME || join(homedir(), '.cargo');
}
