/** The packages of Cargo workspaces, and how they depend on each other, from their manifests alone. */
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { slicer } from '../base';
import {
  filesBelow,
  folderAbove,
  pathsIn,
  readToml,
  tableAt,
  wordsOf,
  type Dependency,
  type Table,
} from './cargo';

/** Names go on command lines and into keys of Cargo's configuration, where no other character is only text. */
const PACKAGE_NAME = /^\w[\w-]*$/;

function isIn(folder: string, outer: string): boolean {
  return join(folder, sep).startsWith(join(outer, sep));
}

/** The folders that an entry of `workspace.members` stands for. */
async function expand(folder: string, [part, ...rest]: readonly string[]): Promise<string[]> {
  if (part === undefined) return [folder];
  if (!/[*?[]/.test(part)) return expand(join(folder, part), rest);
  if (part === '**') return (await filesBelow(folder, /^Cargo\.toml$/)).map(dirname);
  const pattern = part.replace(/\[[^\]]+\]|\W/g, (mark) =>
    mark === '*' ? '.*' : mark === '?' || mark.length > 1 ? '.' : `\\${mark}`,
  );
  const matches = (await pathsIn(folder)).filter((path) => new RegExp(`^${pattern}$`).test(basename(path)));
  return (await Promise.all(matches.map((path) => expand(path, rest)))).flat();
}

/** A package is known by its folder. Each manifest is read once, so an instance is for one question. */
export class Packages {
  private readonly manifests = new Map<string, Table>();
  private readonly pause = slicer();

  manifest(folder: string): Table {
    const manifest = this.manifests.get(folder) ?? readToml(join(folder, 'Cargo.toml'));
    this.manifests.set(folder, manifest);
    return manifest;
  }

  name(folder: string): string | undefined {
    const { name } = tableAt(this.manifest(folder), 'package');
    return typeof name === 'string' && PACKAGE_NAME.test(name) ? name : undefined;
  }

  /** A package outside any workspace is its own root. */
  root(folder: string): string {
    const { workspace } = tableAt(this.manifest(folder), 'package');
    if (typeof workspace === 'string') return resolve(folder, workspace);
    const holds = (above: string): boolean => {
      const lists = (key: string): boolean =>
        wordsOf(tableAt(this.manifest(above), 'workspace')[key]).some((path) =>
          isIn(folder, resolve(above, path)),
        );
      return 'workspace' in this.manifest(above) && (!lists('exclude') || lists('members'));
    };
    return folderAbove(folder, holds) ?? folder;
  }

  /** Through renames, the workspace's table and its patches. Those of every platform count. */
  dependencies(
    folder: string,
    kind: 'dependencies' | 'build-dependencies',
    patchRoot?: string,
  ): Dependency[] {
    const [manifest, root] = [this.manifest(folder), this.root(folder)];
    const tables = [manifest, ...Object.values(tableAt(manifest, 'target'))].map((each) =>
      tableAt(each, kind),
    );
    return tables.flatMap((table) =>
      Object.keys(table).map((key) => {
        const isShared = tableAt(table, key).workspace === true;
        const entry = tableAt(
          isShared ? tableAt(this.manifest(root), 'workspace', 'dependencies') : table,
          key,
        );
        const name = typeof entry.package === 'string' ? entry.package : key;
        const own =
          typeof entry.path === 'string' ? resolve(isShared ? root : folder, entry.path) : undefined;
        return { package: name, folder: own ?? (patchRoot && this.patchOf(patchRoot, name)) };
      }),
    );
  }

  /** The listed ones, and those of the workspace that they depend on. */
  async members(root: string): Promise<string[]> {
    const patterns = wordsOf(tableAt(this.manifest(root), 'workspace').members);
    const listed = await Promise.all(patterns.map((pattern) => expand(root, pattern.split('/'))));
    const reached = await this.reach([root, ...listed.flat().map((folder) => resolve(folder))]);
    return reached.filter((folder) => this.root(folder) === root);
  }

  /** These packages, and all in local folders that they depend on, however indirectly. */
  async reach(folders: readonly string[], patchRoot?: string): Promise<string[]> {
    const reached = new Set(folders);
    for (const folder of reached) {
      for (const dependency of this.dependencies(folder, 'dependencies', patchRoot))
        if (dependency.folder && existsSync(dependency.folder)) reached.add(dependency.folder);
      await this.pause();
    }
    return [...reached].filter((folder) => this.name(folder));
  }

  private patchOf(root: string, name: string): string | undefined {
    const paths = Object.values(tableAt(this.manifest(root), 'patch')).map(
      (source) => tableAt(source, name).path,
    );
    const path = paths.find((each) => typeof each === 'string');
    return path && resolve(root, path);
  }
}
