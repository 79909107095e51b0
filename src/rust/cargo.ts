/** Cargo's manifests, lock files and downloaded sources, read without Cargo. */
import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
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

export interface Dependency {
  readonly package: string;
  readonly folder?: string;
}

/** What a crate means by this name in its Rust, through renames and the workspace's table. */
export function dependencyOf(crateFolder: string, name: string): Dependency | undefined {
  const manifest = readToml(join(crateFolder, 'Cargo.toml'));
  const all = { ...tableAt(manifest, 'dev-dependencies'), ...tableAt(manifest, 'dependencies') };
  const key = Object.keys(all).find((each) => rustName(each) === name);
  if (!key) return undefined;
  const root = tableAt(all, key).workspace ? workspaceRoot(crateFolder) : undefined;
  const entry = root
    ? tableAt(readToml(join(root, 'Cargo.toml')), 'workspace', 'dependencies', key)
    : tableAt(all, key);
  return {
    package: typeof entry.package === 'string' ? entry.package : key,
    folder: typeof entry.path === 'string' ? resolve(root ?? crateFolder, entry.path) : undefined,
  };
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

/** Where Cargo has unpacked a locked package, if it has. */
export async function downloadedFolder({ name, version, source }: Locked): Promise<string | undefined> {
  const home = cargoHome(process.env);
  const [, commit] = /^git\+.*#(\w{7})/.exec(source ?? '') ?? [];
  if (!commit)
    return (await pathsIn(join(home, 'registry', 'src')))
      .map((registry) => join(registry, `${name}-${version}`))
      .find(existsSync);
  const checkout = (await pathsIn(join(home, 'git', 'checkouts')))
    .map((repository) => join(repository, commit))
    .find(existsSync);
  const manifests = checkout
    ? await filesBelow(checkout, /^Cargo\.toml$/, (folder) => !folder.endsWith('src'))
    : [];
  const names = (file: string): boolean =>
    readText(file, LIMITS.fileBytes).includes(`"${name}"`) &&
    tableAt(readToml(file), 'package').name === name;
  const manifest = manifests.find(names);
  return manifest && dirname(manifest);
}
