/** The benchmarks in a workspace's source, and which of them a runtime means by a pallet's name. */
import { relative, sep } from 'node:path';
import type { Crate, Reader } from './crate';
import type { BenchmarkFacts, ListEntry, SuiteFacts } from './read-benchmarks';
import { inWorker } from './worker-client';
import type { SourceIndex } from './workspace';

export interface Suite extends SuiteFacts {
  readonly crate: Pick<Crate, 'name' | 'folder'>;
  /** The modules that it lies in, without those that are named for benchmarks. */
  readonly module: readonly string[];
}

interface CrateBenchmarks {
  readonly suites: Suite[];
  readonly entries: ListEntry[];
}

export interface WorkspaceBenchmarks {
  readonly suites: Suite[];
  /** One for each crate that lists any, as a runtime does. */
  readonly lists: { readonly folder: string; readonly entries: ListEntry[] }[];
}

const OF_NO_PALLET = /^(src|lib|mod|benchmarking|benchmarks?|bench(es)?|inner)$/;

function segmentsOf(path: string): string[] {
  return path.replace(/(::)?<.*/s, '').split('::');
}

function endsWith(path: readonly string[], end: readonly string[]): boolean {
  return end.length <= path.length && end.every((name, at) => path[path.length - end.length + at] === name);
}

/** How surely a runtime's entry means this suite, by names alone. It is 0 where it does not. */
function closeness({ crate, pallet }: ListEntry, suite: Suite): number {
  const own = [suite.crate.name, ...suite.module];
  const [named = [], located = []] = [crate, pallet].map((path) =>
    segmentsOf(path).filter((name) => !OF_NO_PALLET.test(name) && !/^(crate|[A-Z].*)$/.test(name)),
  );
  // ORML's lie in the runtime, which names them by their module: `[orml_tokens, benchmarking::tokens]`.
  if (located.length && endsWith(own, located)) return suite.subject === crate ? 6 : 5;
  if (suite.subject)
    return suite.subject === crate && !/^\w+$/.test(pallet) ? 4 : Number(suite.subject === crate);
  // The first half of an entry is only a label, and may join a crate and a module: `xcm_benchmarks_generic`.
  if (suite.module.length && own.join('_').endsWith(crate) && crate.endsWith(`_${suite.module.join('_')}`))
    return 1;
  const [first, ...modules] = named;
  if (first !== suite.crate.name && `${first}_benchmarking` !== suite.crate.name) return 0;
  if (modules.join() === suite.module.join()) return 3;
  return modules.every((name, at) => suite.module[at] === name) ? 2 : 0;
}

/** The suites that an entry means most surely: several where each of several runtimes has its own. */
export function suitesNamed(entry: ListEntry, suites: readonly Suite[]): Suite[] {
  const scores = suites.map((suite) => closeness(entry, suite));
  const best = Math.max(1, ...scores);
  return suites.filter((_, at) => scores[at] === best);
}

/** Each crate is read once, in the worker, until a file in it changes. */
export class BenchmarkIndex {
  private readonly known = new Map<string, Promise<CrateBenchmarks>>();

  constructor(
    private readonly index: () => SourceIndex,
    private readonly reader: Reader,
  ) {}

  /** Without a file, all may have. */
  changed(file: string | undefined): void {
    for (const folder of this.known.keys()) if (!file || file.startsWith(folder)) this.known.delete(folder);
  }

  async inWorkspace(): Promise<WorkspaceBenchmarks> {
    const { suites, lists }: WorkspaceBenchmarks = { suites: [], lists: [] };
    for (const crate of await this.index().workspaceCrates()) {
      const { suites: own, entries } = await this.inCrate(crate);
      suites.push(...own);
      if (entries.length) lists.push({ folder: crate.folder, entries });
    }
    return { suites, lists };
  }

  /** The file may also be one that Cargo has downloaded. */
  async inFile(file: string): Promise<Suite[]> {
    const crate = this.index().crateOf(file);
    return (await this.read(crate, [file])).suites;
  }

  /** Also through a crate that the runtime has renamed. With `all`, it looks in Cargo's downloads too. */
  async suitesOf(
    entry: ListEntry,
    suites: readonly Suite[],
    reach: 'local' | 'all' = 'local',
  ): Promise<Suite[]> {
    const named = suitesNamed(entry, suites);
    if (named.length) return named;
    const [index, [first = '', ...modules]] = [this.index(), segmentsOf(entry.crate)];
    const pallet = { name: entry.pallet, path: [first] };
    const located = await (reach === 'all' ? index.locate(pallet) : index.locateOwn(pallet));
    if (!located) return [];
    const renamed = { ...entry, crate: [located.crate.name, ...modules].join('::') };
    return suitesNamed(renamed, (await this.inCrate(located.crate)).suites);
  }

  private inCrate(crate: Crate): Promise<CrateBenchmarks> {
    const found = this.known.get(crate.folder) ?? crate.files().then((files) => this.read(crate, files));
    this.known.set(crate.folder, found);
    found.catch(() => this.known.get(crate.folder) === found && this.known.delete(crate.folder));
    return found;
  }

  private async read(crate: Crate, files: readonly string[]): Promise<CrateBenchmarks> {
    const { grammarFolder, unsaved } = this.reader;
    const facts: BenchmarkFacts[] = await inWorker(grammarFolder, {
      name: 'benchmarksIn',
      args: [files.map((file) => [file, unsaved?.(file)] as const)],
      failure: `The benchmarks of ${crate.folder} cannot be read`,
    });
    const suiteOf = (suite: SuiteFacts): Suite => ({
      ...suite,
      crate: { name: crate.name, folder: crate.folder },
      module: relative(crate.folder, suite.place.file)
        .replace(/\.rs$/i, '')
        .split(sep)
        .filter((name) => !OF_NO_PALLET.test(name)),
    });
    return {
      suites: facts.flatMap(({ suites }) => suites.map(suiteOf)),
      entries: facts.flatMap(({ entries }) => entries),
    };
  }
}
