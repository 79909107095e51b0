import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { LIMITS, readText, slicer } from '../base';
import type { Pallet } from '../codec';
import { folderAbove, rustName } from './cargo';
import { Crate, type Reader } from './crate';
import { Dependencies } from './dependencies';
import type { RuntimeEntry, SourceRuntime } from './facts';
import { palletDeclaredAt, PathSearch, type Located, type OtherCrates } from './pallet-path';

export type { Located };

/**
 * What is known of a pallet whose source is sought. Before v14, metadata gives no true `path`, and nor does it for a
 * pallet without calls, events and errors.
 */
export type PalletRef = Pick<Pallet, 'name' | 'path'> & Partial<Pick<Pallet, 'index'>>;

/** Whether to look only in local folders, or also in what Cargo has downloaded. */
type Reach = 'local' | 'all';

/** The Rust of some folders, and of the crates that they depend on. Nothing is read before it is asked for. */
export class SourceIndex {
  private readonly crates = new Map<string, Crate>();
  private known?: Dependencies;
  private readonly pause = slicer();
  private searching: Promise<unknown> = Promise.resolve();
  private real?: Promise<SourceRuntime[]>;

  constructor(
    private readonly roots: readonly string[],
    private readonly reader: Reader,
  ) {}

  /** To be called when a Rust file, a manifest or a lock file has changed, come or gone. */
  changed(file: string): void {
    this.real = undefined;
    if (/^Cargo\.(toml|lock)$/i.test(basename(file))) {
      this.known = undefined;
      this.crates.delete(dirname(file));
    }
    for (const crate of this.crates.values()) if (file.startsWith(crate.folder)) crate.forget(file);
  }

  /** A file as the user sees it: with its unsaved changes, and without a byte-order mark. */
  text(file: string): string {
    return this.reader.unsaved?.(file) ?? readText(file, LIMITS.fileBytes);
  }

  async workspaceCrates(): Promise<Crate[]> {
    return (await this.dependencies.layout()).own.map((folder) => this.crateAt(folder));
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

  /** With the mocks of all tests, which takes much longer than `realRuntimes`. */
  async runtimes(): Promise<SourceRuntime[]> {
    const [runtimes, real] = [[] as SourceRuntime[], await this.realRuntimes()];
    for (const crate of await this.workspaceCrates())
      for (const runtime of await crate.runtimes())
        runtimes.push(
          runtime.isMock || real.some(({ file }) => file === runtime.file)
            ? runtime
            : { ...runtime, isMock: true },
        );
    return runtimes;
  }

  /** Where some packages are built as runtimes, a crate that goes into none of them holds only mocks. */
  realRuntimes(): Promise<SourceRuntime[]> {
    return (this.real ??= (async () => {
      const { own, used, runtimes } = await this.dependencies.layout();
      const built = await this.declaredIn(own.filter((each) => used.includes(each)));
      if (built.length) return built;
      for (const folder of runtimes) if (await this.crateAt(folder).speaksOfRuntime()) return [];
      return this.declaredIn(own);
    })());
  }

  /** The source of a pallet of a chain. With `within`, only if it is in that crate, which spares parsing others. */
  async locate(pallet: PalletRef, within?: Crate): Promise<Located | undefined> {
    if (!within) return this.inTurn(() => this.search(pallet, 'all'));
    const [crateName, ...module] = pallet.path;
    if (crateName === within.name) return palletDeclaredAt(within, module);
    if (module.length) return undefined;
    const isOwn = (await this.dependencies.layout()).own.includes(within.folder);
    await this.pause();
    const found = await this.search(pallet, isOwn ? 'local' : 'all');
    return found?.crate === within ? found : undefined;
  }

  /** As `locate`, for a pallet in the open folders. It reads no downloaded crate, so it suits a whole chain. */
  async locateOwn(pallet: PalletRef): Promise<Located | undefined> {
    const found = await this.inTurn(() => this.search(pallet, 'local'));
    return found && (await this.dependencies.layout()).own.includes(found.crate.folder) ? found : undefined;
  }

  /** Whether a pallet's source is in the open folders. No Rust is parsed where metadata names the crate. */
  async isOwn(pallet: PalletRef): Promise<boolean> {
    const [name, module] = pallet.path;
    if (!name || !module) return !!(await this.locateOwn(pallet));
    const crate = await this.inTurn(() => this.crateNamed(name, 'local'));
    return !!crate && (await this.dependencies.layout()).own.includes(crate.folder);
  }

  /** The source of a pallet that a runtime in the source names. */
  locateEntry(runtime: SourceRuntime, entry: RuntimeEntry): Promise<Located | undefined> {
    return this.follow(runtime, entry, 'all');
  }

  private async declaredIn(folders: readonly string[]): Promise<SourceRuntime[]> {
    const runtimes: SourceRuntime[] = [];
    for (const folder of folders) runtimes.push(...(await this.crateAt(folder).runtimes(false)));
    return runtimes;
  }

  private get dependencies(): Dependencies {
    return (this.known ??= new Dependencies(this.roots, this.reader.grammarFolder, this.reader.cargo?.()));
  }

  /** Searches for all of a chain's pallets at once would otherwise run as one, with no pause. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.searching.then(this.pause).then(work);
    this.searching = result.catch(() => undefined);
    return result;
  }

  private crateAt(folder: string): Crate {
    if (!this.crates.has(folder))
      this.crates.set(folder, new Crate(folder, this.reader, this.dependencies.packages.library(folder)));
    return this.crates.get(folder) as Crate;
  }

  private async search({ name, path, index }: PalletRef, reach: Reach): Promise<Located | undefined> {
    const [crateName, ...module] = path;
    if (!module.length) {
      const named = (await this.realRuntimes()).flatMap((runtime) =>
        runtime.entries.filter((entry) => entry.name === name).map((entry) => ({ runtime, entry })),
      );
      const likeliest = named.find(({ entry }) => entry.index === index) ?? named[0];
      const found = likeliest && (await this.follow(likeliest.runtime, likeliest.entry, reach));
      if (found) return found;
    }
    const crate = crateName && (await this.crateNamed(crateName, reach));
    return crate ? palletDeclaredAt(crate, module) : undefined;
  }

  private async follow(
    runtime: SourceRuntime,
    { path }: RuntimeEntry,
    reach: Reach,
  ): Promise<Located | undefined> {
    const from = this.crateOf(runtime.file);
    const others: OtherCrates = {
      dependency: (crate, name) => this.dependencyOf(crate, name, from, reach),
      any: (name) => this.crateNamed(name, reach, from),
    };
    const search = new PathSearch(others);
    const found = await search.follow(from, runtime.module, path);
    if (found || (await this.dependencies.declared(from.folder, path[0] ?? ''))) return found;
    // A macro may be used in another crate than its own, and a manifest may be missing.
    const crate = await others.any(path[0] ?? '');
    return crate && search.follow(crate, [], path.slice(1));
  }

  private async dependencyOf(
    crate: Crate,
    name: string,
    origin: Crate,
    reach: Reach,
  ): Promise<Crate | undefined> {
    const { dependencies } = this;
    const { own, used } = await dependencies.layout();
    // Cargo is not to be run in what it has downloaded.
    const isLocal = crate === origin || own.includes(crate.folder) || used.includes(crate.folder);
    const declared = isLocal ? await dependencies.declared(crate.folder, name) : undefined;
    const folder =
      declared?.folder ??
      (reach === 'all'
        ? await dependencies.direct(origin.folder, crate.folder, name, declared?.package)
        : undefined);
    return folder ? this.crateAt(folder) : undefined;
  }

  /** One that goes into a runtime comes before its namesakes. */
  private async crateNamed(name: string, reach: Reach, origin?: Crate): Promise<Crate | undefined> {
    const { dependencies } = this;
    const { packages } = dependencies;
    const { own, used, runtimes } = await dependencies.layout();
    const isIt = (folder: string): boolean => packages.library(folder) === name;
    const isDownloaded = (runtime: string): boolean =>
      packages
        .dependencies(runtime, 'dependencies')
        .some((each) => !each.folder && rustName(each.package) === name);
    const origins = origin ? [origin.folder] : runtimes.length ? runtimes : own;
    const folder =
      used.find(isIt) ??
      (runtimes.some(isDownloaded) ? undefined : own.find(isIt)) ??
      (reach === 'all' ? await dependencies.nearest(origins, name) : undefined);
    return folder ? this.crateAt(folder) : undefined;
  }
}
