/** Which folders hold the crates of some open folders, and those that they depend on. */
import { dirname } from 'node:path';
import { slicer } from '../base';
import type { Cargo } from './ask-cargo';
import { cargoHome, filesBelow, lockFileOf, rustName } from './cargo';
import {
  directDependency,
  nearestDependency,
  type DependencyGraph,
  type GraphNode,
} from './dependency-graph';
import { isIn, Packages, type Dependency } from './packages';
import { kindOf } from './runtime-packages';
import { inWorker } from './worker-client';

export interface Layout {
  /** The crates in the open folders. A folder without a manifest counts as one. */
  readonly own: readonly string[];
  readonly runtimes: readonly string[];
  /** The runtimes, and the crates in any local folder that go into them. */
  readonly used: readonly string[];
}

/** It lasts until a manifest or a lock file changes. */
export class Dependencies {
  readonly packages: Packages;
  private readonly locks = new Map<string, Promise<DependencyGraph>>();
  private readonly downloads = new Map<GraphNode, string>();
  private surveyed?: Promise<Layout>;

  constructor(
    private readonly roots: readonly string[],
    private readonly workerFolder: string,
    private readonly cargo?: Cargo,
  ) {
    this.packages = new Packages(cargo);
  }

  /** From the manifests alone, since everything waits for it. */
  layout(): Promise<Layout> {
    return (this.surveyed ??= this.survey());
  }

  /** What the manifest of the local package in `folder` gives for a name in its code. */
  async declared(folder: string, name: string): Promise<Dependency | undefined> {
    const { packages } = this;
    const root = packages.root(folder);
    await packages.askAbout(root);
    const found = packages
      .at(folder)
      .dependencies.find(
        ({ kind, rename, folder: own, package: spelt }) =>
          kind !== 'build-dependencies' &&
          (rename ?? (own ? packages.library(own) : rustName(spelt))) === name,
      );
    return found && packages.patched(found, root);
  }

  /** The dependency of the package in `folder` that its code spells so, as the workspace of `origin` has it. */
  direct(origin: string, folder: string, spelt: string, wanted?: string): Promise<string | undefined> {
    const from = this.packages.name(folder) ?? '';
    return this.find(origin, (graph) => directDependency(graph, from, spelt, wanted));
  }

  /** A crate of this name that the packages in these folders depend on, however indirectly. */
  async nearest(origins: readonly string[], crate: string): Promise<string | undefined> {
    const { packages } = this;
    const names = origins.flatMap((folder) => packages.name(folder) ?? []);
    const oneOfEach = new Map(origins.map((folder) => [packages.root(folder), folder]));
    for (const origin of oneOfEach.values()) {
      const folder = await this.find(origin, (graph) => nearestDependency(graph, names, crate));
      if (folder) return folder;
    }
    return undefined;
  }

  /** Cargo's graph lacks what only a feature brings in, so the lock file's comes after it. */
  private async find(
    origin: string,
    search: (graph: DependencyGraph) => GraphNode | undefined,
  ): Promise<string | undefined> {
    const node =
      search((await this.cargo?.graph(this.packages.root(origin))) ?? []) ??
      search(await this.locked(origin));
    if (!node) return undefined;
    if (typeof node.source === 'string') return node.source;
    // A miss is not kept, so that a later "cargo fetch" counts.
    const folder =
      this.downloads.get(node) ??
      (await inWorker(this.workerFolder, {
        name: 'downloadedFolder',
        args: [node.source, cargoHome(process.env)],
        failure: `The source of ${node.name} cannot be looked for`,
      }));
    if (folder) this.downloads.set(node, folder);
    return folder;
  }

  private async locked(origin: string): Promise<DependencyGraph> {
    const file = lockFileOf(origin);
    if (!file) return [];
    const graph =
      this.locks.get(file) ??
      inWorker(this.workerFolder, { name: 'lockGraph', args: [file], failure: `${file} cannot be read` });
    this.locks.set(file, graph);
    return graph;
  }

  private async survey(): Promise<Layout> {
    const [{ packages, roots }, pause] = [this, slicer()];
    const [own, used, runtimes] = [new Set<string>(), new Set<string>(), [] as string[]];
    for (const root of roots) {
      const manifests = await filesBelow(root, /^Cargo\.toml$/);
      for (const folder of manifests.length ? manifests.map(dirname) : [root]) own.add(folder);
    }
    for (const folder of own) {
      if (kindOf(packages, folder)) runtimes.push(folder);
      await pause();
    }
    for (const runtime of runtimes)
      for (const folder of await packages.reach([runtime], packages.root(runtime))) used.add(folder);
    // The search for manifests follows no link, and a path in a manifest may.
    for (const folder of used) if (roots.some((root) => isIn(folder, root))) own.add(folder);
    return { own: [...own], runtimes, used: [...used] };
  }
}
