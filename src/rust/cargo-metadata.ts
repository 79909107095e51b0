/** The little that is kept of Cargo's answer, which runs to megabytes and so is read in the worker. */
import { dirname } from 'node:path';
import { rustName } from './cargo';
import type { DependencyGraph } from './dependency-graph';
import type { Package } from './packages';
import { cargoMetadata, type CargoRun } from './run-cargo';

export interface CargoWorkspace {
  /** By folder. */
  readonly members: ReadonlyMap<string, Package>;
  readonly targetFolder: string;
  /** Where build scripts write. */
  readonly buildFolder: string;
}

interface ToldPackage {
  id: string;
  name: string;
  source: string | null;
  manifest_path: string;
  features: Record<string, string[]>;
  targets: { name: string; kind: string[]; src_path: string }[];
  dependencies: { name: string; rename: string | null; kind: 'dev' | 'build' | null; path?: string }[];
}

interface Told {
  packages: ToldPackage[];
  resolve: { nodes: { id: string; deps: { name: string; pkg: string }[] }[] } | null;
  target_directory: string;
  build_directory?: string;
}

function libraryOf({ targets }: ToldPackage): ToldPackage['targets'][number] | undefined {
  return targets.find(({ kind }) => kind.some((each) => /lib$|^proc-macro$/.test(each)));
}

function packageOf(told: ToldPackage): Package {
  const library = libraryOf(told);
  return {
    name: told.name,
    library: rustName(library?.name ?? told.name),
    libraryFile: library?.src_path,
    isCdylib: !!library?.kind.includes('cdylib'),
    buildScript: told.targets.find(({ kind }) => kind.includes('custom-build'))?.src_path,
    features: told.features,
    dependencies: told.dependencies.map(({ name, rename, kind, path }) => ({
      package: name,
      rename: rename ? rustName(rename) : undefined,
      kind: kind ? (`${kind}-dependencies` as const) : 'dependencies',
      folder: path,
    })),
  };
}

/** This needs no download and no lock file. */
export async function askWorkspace(run: CargoRun): Promise<CargoWorkspace | undefined> {
  const told = (await cargoMetadata(run, false)) as Told | undefined;
  return (
    told && {
      members: new Map(told.packages.map((each) => [dirname(each.manifest_path), packageOf(each)])),
      targetFolder: told.target_directory,
      buildFolder: told.build_directory ?? told.target_directory,
    }
  );
}

/** This fails unless the lock file is current, and all its packages are at hand. */
export async function askGraph(run: CargoRun): Promise<DependencyGraph | undefined> {
  const told = (await cargoMetadata(run, true)) as Told | undefined;
  if (!told) return undefined;
  const places = new Map(told.packages.map(({ id }, at) => [id, at]));
  const libraries = told.packages.map((each) => rustName(libraryOf(each)?.name ?? each.name));
  const edges = new Map(told.resolve?.nodes.map(({ id, deps }) => [id, deps]));
  return told.packages.map(({ id, name, source, manifest_path: manifest }, at) => {
    const own = (edges.get(id) ?? []).flatMap(({ name: spelt, pkg }) => {
      const place = places.get(pkg);
      return place === undefined ? [] : [[spelt, place] as const];
    });
    const renamed = own.filter(([spelt, place]) => spelt !== libraries[place]);
    return {
      name: rustName(name),
      library: libraries[at] as string,
      isLocal: !source,
      source: dirname(manifest),
      dependencies: own.map(([, place]) => place),
      renamed: renamed.length ? Object.fromEntries(renamed) : undefined,
    };
  });
}
