/** Every package that a workspace depends on, however indirectly, from Cargo's answer or from its lock file. */
import { readLock, rustName, wordsOf, type Locked } from './cargo';

export interface GraphNode {
  /** Of the package, and of its library. Both are as Rust spells them. */
  readonly name: string;
  readonly library: string;
  readonly isLocal: boolean;
  /** Cargo tells the folder. A lock file tells only what to look for. */
  readonly source: string | Locked;
  /** Places in the graph. */
  readonly dependencies: readonly number[];
  /** Those that its code knows by another name than their library's. */
  readonly renamed?: Readonly<Record<string, number>>;
}

export type DependencyGraph = readonly GraphNode[];

/** A large lock file takes some 100 ms, so this is for the worker. */
export function lockGraph(file: string): DependencyGraph {
  const packages = readLock(file).filter((each) => typeof each.name === 'string');
  // The file spells a dependency as briefly as tells it from the others.
  const places = new Map(
    packages.flatMap(({ name, version, source }, at) =>
      [name, `${name} ${version}`, `${name} ${version} (${String(source).replace(/#.*/, '')})`].map(
        (spelling) => [spelling, at] as const,
      ),
    ),
  );
  // Where a local package has a namesake of its version, the one without a source is meant.
  packages.forEach(({ name, version, source }, at) => source ?? places.set(`${name} ${version}`, at));
  return packages.map(({ name, version, source, dependencies }) => ({
    name: rustName(name),
    library: rustName(name),
    isLocal: !source,
    source: { name, version, source },
    dependencies: wordsOf(dependencies).flatMap(
      (spelling) => places.get(spelling.replace(/#\w+\)$/, ')')) ?? [],
    ),
  }));
}

function nodesNamed(graph: DependencyGraph, packageName: string): GraphNode[] {
  const named = graph.filter(({ name }) => name === rustName(packageName));
  return named.some(({ isLocal }) => isLocal) ? named.filter(({ isLocal }) => isLocal) : named;
}

/** What the code of the package `from` means by `spelt`. `wanted` is the package that its manifest gives for that. */
export function directDependency(
  graph: DependencyGraph,
  from: string,
  spelt: string,
  wanted = spelt,
): GraphNode | undefined {
  const [start] = nodesNamed(graph, from);
  const renamed = start?.renamed && Object.hasOwn(start.renamed, spelt) ? start.renamed[spelt] : undefined;
  if (renamed !== undefined) return graph[renamed];
  const hidden = Object.values(start?.renamed ?? {});
  return start?.dependencies
    .flatMap((at) => (hidden.includes(at) ? [] : (graph[at] ?? [])))
    .find(({ name, library }) => name === rustName(wanted) || library === wanted);
}

/** Of the versions of a crate, the one that is fewest steps from these packages, or else the newest. */
export function nearestDependency(
  graph: DependencyGraph,
  from: readonly string[],
  crate: string,
): GraphNode | undefined {
  const versions = graph.filter(({ name, library }) => library === crate || name === crate);
  if (versions.length < 2) return versions[0];
  const reached = new Set(from.flatMap((name) => nodesNamed(graph, name)));
  for (const node of reached) {
    if (versions.includes(node)) return node;
    for (const at of node.dependencies) reached.add(graph[at] as GraphNode);
  }
  return versions.at(-1);
}
