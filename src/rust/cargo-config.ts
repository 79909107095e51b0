/** What Cargo's configuration files and variables say to a command that runs in one folder. */
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { cargoHome, readToml, tableAt, wordsOf, type Table } from './cargo';

interface Layer {
  /** What the file's relative paths start from. */
  readonly base: string;
  readonly table: Table;
}

function foldersUp(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUp(dirname(folder))];
}

/** The variable that stands for a key, as `CARGO_BUILD_TARGET_DIR` does for `build.target-dir`. */
export function variableOf(...keys: string[]): string {
  return ['cargo', ...keys].join('_').replace(/[-.]/g, '_').toUpperCase();
}

export class CargoConfig {
  /** The nearest first. */
  private readonly layers: Layer[];

  constructor(
    readonly folder: string,
    readonly env: NodeJS.ProcessEnv,
  ) {
    const homes = [...foldersUp(folder).map((each) => join(each, '.cargo')), resolve(folder, cargoHome(env))];
    this.layers = [...new Set(homes)].flatMap((home) => {
      // Where there are both, Cargo reads the one with the older name.
      const file = ['config', 'config.toml'].map((name) => join(home, name)).find(existsSync);
      return file ? { base: dirname(home), table: readToml(file) } : [];
    });
  }

  /** What each file gives for a key, the nearest first. */
  inFiles(...keys: string[]): unknown[] {
    return this.layers.map(({ table }) => valueAt(table, keys)).filter((value) => value !== undefined);
  }

  /** A key's variable, or else its nearest value. */
  words(...keys: string[]): string[] {
    return wordsOf(this.env[variableOf(...keys)] ?? this.inFiles(...keys)[0]);
  }

  /** A variable as a build script gets it, which `[env]` has a say in. */
  scriptVariable(name: string): string | undefined {
    const [entry] = this.inFiles('env', name);
    const { value = entry, force } = tableAt(entry);
    const configured = typeof value === 'string' ? value : undefined;
    return force === true ? configured : (this.env[name] ?? configured);
  }

  /** Where finished files go. `root` is the workspace's. */
  targetFolder(root: string): string {
    return this.targetFolders()[0] ?? join(root, 'target');
  }

  /** Where build scripts write, and so substrate-wasm-builder. */
  buildFolder(root: string): string {
    return this.buildFolders(root)[0] ?? this.targetFolder(root);
  }

  /** Also those that are overridden here, since a build in a terminal may have had other variables. */
  outputFolders(root: string): string[] {
    return [...this.targetFolders(), ...this.buildFolders(root)];
  }

  /** Whether only Cargo can tell where its output goes: by a hash of its own, or by files that these include. */
  needsCargo(): boolean {
    return this.inFiles('include').length > 0 || this.buildFolders('').some((folder) => folder.includes('{'));
  }

  private targetFolders(): string[] {
    const { CARGO_TARGET_DIR: first } = this.env;
    return [...(first ? [resolve(this.folder, first)] : []), ...this.paths(['build', 'target-dir'])];
  }

  private buildFolders(root: string): string[] {
    return this.paths(['build', 'build-dir'], (text) =>
      text.replace('{workspace-root}', () => root).replace('{cargo-cache-home}', () => cargoHome(this.env)),
    );
  }

  private paths(keys: string[], expand = (text: string): string => text): string[] {
    return [
      { base: this.folder, value: this.env[variableOf(...keys)] },
      ...this.layers.map(({ base, table }) => ({ base, value: valueAt(table, keys) })),
    ].flatMap(({ base, value }) => (typeof value === 'string' && value ? resolve(base, expand(value)) : []));
  }
}

function valueAt(table: Table, keys: readonly string[]): unknown {
  return keys.reduce<unknown>((value, key) => tableAt(value)[key], table);
}
