import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { LIMITS, readText } from '../base';
import type { Pallet } from '../codec';
import {
  dependencyOf,
  downloadedFolder,
  filesBelow,
  folderAbove,
  lockFileOf,
  readLock,
  rustName,
  type Locked,
} from './cargo';
import { Crate, type Reader } from './crate';
import type { RuntimeEntry, SourcePallet, SourceRuntime } from './facts';

/** A pallet's source. */
export interface Located {
  readonly crate: Crate;
  readonly pallet: SourcePallet;
}

/** What is known of a pallet whose source is sought. Before v14, metadata gives no true `path`. */
export type PalletRef = Pick<Pallet, 'name' | 'path'>;

interface Target {
  readonly crate: Crate;
  readonly module: readonly string[];
}

function bare(module: readonly string[]): string {
  return module.filter((name) => !/^(pallet|Pallet|Module|crate|self|super)$/.test(name)).join('::');
}

/** The Rust of some folders, and of the crates that they depend on. Nothing is read before it is asked for. */
export class SourceIndex {
  private readonly crates = new Map<string, Crate>();
  private readonly locks = new Map<string, Locked[]>();
  private readonly downloads = new Map<Locked, string>();
  private own?: Promise<Crate[]>;

  constructor(
    private readonly roots: readonly string[],
    private readonly reader: Reader,
  ) {}

  /** To be called when a Rust file, a manifest or a lock file has changed, come or gone. */
  changed(file: string): void {
    if (/^Cargo\.(toml|lock)$/i.test(basename(file))) {
      this.own = undefined;
      this.locks.clear();
      this.downloads.clear();
      this.crates.delete(dirname(file));
    }
    for (const crate of this.crates.values()) if (file.startsWith(crate.folder)) crate.forget(file);
  }

  /** A file as the user sees it: with its unsaved changes, and without a byte-order mark. */
  text(file: string): string {
    return this.reader.unsaved?.(file) ?? readText(file, LIMITS.fileBytes);
  }

  workspaceCrates(): Promise<Crate[]> {
    return (this.own ??= Promise.all(this.roots.map((root) => filesBelow(root, /^Cargo\.toml$/))).then(
      (found) =>
        found
          .flatMap((manifests, at) =>
            manifests.length ? manifests.map(dirname) : [this.roots[at] as string],
          )
          .map((folder) => this.crateAt(folder)),
    ));
  }

  async hasRust(): Promise<boolean> {
    for (const crate of await this.workspaceCrates()) if ((await crate.files()).length) return true;
    return false;
  }

  crateOf(file: string): Crate {
    const folder = folderAbove(
      dirname(file),
      (each) => existsSync(join(each, 'Cargo.toml')) || this.roots.includes(each),
    );
    return this.crateAt(folder ?? dirname(file));
  }

  async runtimes(): Promise<SourceRuntime[]> {
    const runtimes: SourceRuntime[] = [];
    for (const crate of await this.workspaceCrates()) runtimes.push(...(await crate.runtimes()));
    return runtimes;
  }

  /** The source of a pallet of a chain. With `within`, only if it is in that crate, which spares parsing others. */
  async locate({ name, path }: PalletRef, within?: Crate): Promise<Located | undefined> {
    const [crateName = '', ...module] = path;
    const crates = await this.workspaceCrates();
    const own = [...(within ? [within] : []), ...crates].find((crate) => crate.name === crateName);
    let target = own && { crate: own, module: module as readonly string[] };
    for (const runtime of target || module.length ? [] : await this.runtimes()) {
      const entry = runtime.isMock ? undefined : runtime.entries.find((each) => each.name === name);
      target ??= entry && (await this.targetOf(runtime, entry));
    }
    for (const from of target || within ? [] : crates) {
      const crate = await this.downloaded(from, crateName);
      if (crate) return this.palletIn({ crate, module });
    }
    return target && (!within || target.crate === within) ? this.palletIn(target) : undefined;
  }

  /** The source of a pallet that a runtime in the source names. */
  async locateEntry(runtime: SourceRuntime, entry: RuntimeEntry): Promise<Located | undefined> {
    const target = await this.targetOf(runtime, entry);
    return target && this.palletIn(target);
  }

  private crateAt(folder: string): Crate {
    if (!this.crates.has(folder)) this.crates.set(folder, new Crate(folder, this.reader));
    return this.crates.get(folder) as Crate;
  }

  private async targetOf({ file }: SourceRuntime, entry: RuntimeEntry): Promise<Target | undefined> {
    const from = this.crateOf(file);
    const { aliases } = await from.facts(file);
    const [spelt = '', ...rest] = entry.path;
    // The SDK's umbrella crate exports each pallet under its crate's name.
    const [first = '', ...module] = [...(aliases.get(spelt) ?? [spelt]), ...rest].filter(
      (name) => name !== 'polkadot_sdk',
    );
    const dependency = dependencyOf(from.folder, first);
    const isLocal = /^(crate|self|super)$/.test(first) || first === from.name;
    if (!dependency && (isLocal || (await from.pallets()).some((pallet) => pallet.module.includes(first)))) {
      return { crate: from, module: isLocal ? module : [first, ...module] };
    }
    const name = rustName(dependency?.package ?? first);
    const crate = dependency?.folder
      ? this.crateAt(dependency.folder)
      : ((await this.workspaceCrates()).find((each) => each.name === name) ??
        (await this.downloaded(from, name)));
    return crate && { crate, module };
  }

  /** The crate at the version in the lock file, where Cargo has downloaded it. */
  private async downloaded(from: Crate, name: string): Promise<Crate | undefined> {
    const lock = lockFileOf(from.folder);
    if (lock && !this.locks.has(lock)) this.locks.set(lock, readLock(lock));
    const locked = this.locks.get(lock ?? '')?.findLast((each) => rustName(String(each.name)) === name);
    const folder = locked && (this.downloads.get(locked) ?? (await downloadedFolder(locked)));
    if (locked && folder) this.downloads.set(locked, folder);
    return folder ? this.crateAt(folder) : undefined;
  }

  private async palletIn({ crate, module }: Target): Promise<Located | undefined> {
    const pallets = await crate.pallets();
    const wanted = bare(module);
    const pallet =
      pallets.find((each) => bare(each.module) === wanted) ??
      pallets.find((each) => wanted && bare(each.module).endsWith(wanted)) ??
      (pallets.length === 1 ? pallets[0] : undefined);
    return pallet && { crate, pallet };
  }
}
