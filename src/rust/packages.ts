/** The packages of Cargo workspaces, and how they depend on each other, from Cargo or else from their manifests. */
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { slicer } from '../base';
import type { Cargo } from './ask-cargo';
import { filesBelow, folderAbove, pathsIn, readToml, rustName, tableAt, wordsOf, type Table } from './cargo';

const DEPENDENCY_KINDS = ['dependencies', 'build-dependencies', 'dev-dependencies'] as const;

export interface Dependency {
  readonly package: string;
  /** Its name in the code, where the manifest gives it one. */
  readonly rename?: string;
  readonly kind: (typeof DEPENDENCY_KINDS)[number];
  readonly folder?: string;
}

export interface Package {
  readonly name?: string;
  /** As Rust spells it. */
  readonly library: string;
  /** These files may be missing. */
  readonly libraryFile?: string;
  readonly buildScript?: string;
  readonly isCdylib: boolean;
  readonly features: Readonly<Record<string, readonly string[]>>;
  /** Those of every platform. */
  readonly dependencies: readonly Dependency[];
}

/** Names go on command lines and into keys of Cargo's configuration, where no other character is only text. */
const PACKAGE_NAME = /^\w[\w-]*$/;

export function isIn(folder: string, outer: string): boolean {
  return join(folder, sep).startsWith(join(outer, sep));
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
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

/** A package is known by its folder. Each manifest is read once, so an instance lasts only until one changes. */
export class Packages {
  private readonly known = new Map<string, Package>();
  private readonly roots = new Map<string, string>();
  private readonly manifests = new Map<string, Table>();
  private readonly pause = slicer();

  constructor(private readonly cargo?: Cargo) {}

  manifest(folder: string): Table {
    const manifest = this.manifests.get(folder) ?? readToml(join(folder, 'Cargo.toml'));
    this.manifests.set(folder, manifest);
    return manifest;
  }

  /** As Cargo has told it, once `askAbout` has had an answer for its workspace. */
  at(folder: string): Package {
    const known = this.known.get(folder) ?? this.read(folder);
    this.known.set(folder, known);
    return known;
  }

  /** The folders of the workspace's members, if Cargo answers. */
  async askAbout(root: string): Promise<string[] | undefined> {
    const { members } = (await this.cargo?.workspace(root)) ?? {};
    for (const [folder, told] of members ?? []) this.known.set(folder, told);
    return members && [...members.keys()];
  }

  name(folder: string): string | undefined {
    const name = this.known.get(folder)?.name ?? textOf(tableAt(this.manifest(folder), 'package').name);
    return name && PACKAGE_NAME.test(name) ? name : undefined;
  }

  /** Its name in Rust. This reads no other manifest than its own. */
  library(folder: string): string {
    const manifest = this.manifest(folder);
    return rustName(
      textOf(tableAt(manifest, 'lib').name ?? tableAt(manifest, 'package').name) ?? basename(folder),
    );
  }

  /** A package outside any workspace is its own root. */
  root(folder: string): string {
    const root = this.roots.get(folder) ?? this.findRoot(folder);
    this.roots.set(folder, root);
    return root;
  }

  /** Through renames and the workspace's table, and with `patchRoot`, through that workspace's patches. */
  dependencies(folder: string, kind: Dependency['kind'], patchRoot?: string): Dependency[] {
    return this.at(folder)
      .dependencies.filter((each) => each.kind === kind)
      .map((each) => (patchRoot ? this.patched(each, patchRoot) : each));
  }

  /** With the folder that the workspace's patches give it, if any. */
  patched(dependency: Dependency, root: string): Dependency {
    if (dependency.folder) return dependency;
    const [manifest, config] = [this.manifest(root), this.config(root)];
    const patches = [config, manifest].flatMap((file) => Object.values(tableAt(file, 'patch')));
    const replaced = Object.entries(tableAt(manifest, 'replace')).filter(
      ([id]) => id.split(/[:@]/)[0] === dependency.package,
    );
    const path = [
      ...patches.map((source) => tableAt(source, dependency.package)),
      ...replaced.map(([, own]) => own),
    ]
      .map((entry) => textOf(tableAt(entry).path))
      .find(Boolean);
    return path ? { ...dependency, folder: resolve(root, path) } : dependency;
  }

  /** The listed ones, and those of the workspace that they depend on. */
  async members(root: string): Promise<string[]> {
    const told = await this.askAbout(root);
    if (told) return told.filter((folder) => this.name(folder));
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

  /** Cargo's configuration in this folder, whose paths start from it too. */
  private config(root: string): Table {
    const file = join(root, '.cargo', 'config.toml');
    const config = this.manifests.get(file) ?? readToml(file);
    this.manifests.set(file, config);
    return config;
  }

  private findRoot(folder: string): string {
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

  private read(folder: string): Package {
    const manifest = this.manifest(folder);
    const [{ name, build }, library] = [tableAt(manifest, 'package'), tableAt(manifest, 'lib')];
    const fileAt = (path: unknown, usual: string): string => resolve(folder, textOf(path) ?? usual);
    return {
      name: textOf(name),
      library: this.library(folder),
      libraryFile: fileAt(library.path, 'src/lib.rs'),
      buildScript: build === false ? undefined : fileAt(build, 'build.rs'),
      isCdylib: wordsOf(library['crate-type'] ?? library.crate_type).includes('cdylib'),
      features: Object.fromEntries(
        Object.entries(tableAt(manifest, 'features')).map(([feature, implied]) => [
          feature,
          wordsOf(implied),
        ]),
      ),
      dependencies: DEPENDENCY_KINDS.flatMap((kind) => this.readDependencies(folder, kind)),
    };
  }

  private readDependencies(folder: string, kind: Dependency['kind']): Dependency[] {
    const [manifest, root] = [this.manifest(folder), this.root(folder)];
    const shared = tableAt(this.manifest(root), 'workspace', 'dependencies');
    return [manifest, ...Object.values(tableAt(manifest, 'target'))]
      .map((each) => tableAt(each, kind))
      .flatMap((table) =>
        Object.keys(table).map((key) => {
          const isShared = tableAt(table, key).workspace === true;
          const entry = tableAt(isShared ? shared : table, key);
          const [name, path] = [textOf(entry.package), textOf(entry.path)];
          return {
            package: name ?? key,
            rename: name && rustName(key),
            kind,
            folder: path === undefined ? undefined : resolve(isShared ? root : folder, path),
          };
        }),
      );
  }
}
