/** Joins the benchmarks that a build lists with those in the source. */
import { foldName } from '../../base';
import type { ListedBenchmark } from '../../bench';
import {
  rustName,
  type BenchmarkIndex,
  type ListEntry,
  type Place,
  type Suite,
  type WorkspaceBenchmarks,
} from '../../rust';

export interface KnownBenchmark {
  readonly name: string;
  readonly isExtra: boolean;
  /** Where it is in the workspace. */
  readonly place?: Place;
  /** Absent for one that only the source has. */
  readonly listed?: ListedBenchmark;
}

export interface KnownPallet extends ListEntry {
  /** Its source in the workspace. */
  readonly suites: readonly Suite[];
  readonly isBuilt: boolean;
  readonly benchmarks: readonly KnownBenchmark[];
}

/** What a test or a lens stands for: a pallet, or with `name` one of its benchmarks. */
export interface Target {
  readonly pallet: string;
  /** Of its source. Before the first build, the name that the runtime will give the pallet may not be known. */
  readonly file?: string;
  readonly name?: string;
}

export function targetOf({ pallet, suites }: KnownPallet, name?: string): Target {
  return { pallet, file: suites[0]?.place.file, name };
}

export function builtPallets({ pallet, file }: Target, pallets: readonly KnownPallet[]): KnownPallet[] {
  const built = pallets.filter(({ isBuilt }) => isBuilt);
  const named = built.filter((each) => each.pallet === pallet);
  return named.length ? named : built.filter(({ suites }) => suites.some(({ place }) => place.file === file));
}

/** Whether a pallet of a build is the target's: by its source, or else by its name or its crate's. */
export function isMeant({ isBuilt, pallet, crate, suites }: KnownPallet, target: Target): boolean {
  if (!isBuilt) return false;
  if (suites.some(({ place }) => place.file === target.file)) return true;
  return [pallet, crate].map(foldName).includes(foldName(rustName(target.pallet)));
}

function palletOf(
  entry: ListEntry,
  suites: readonly Suite[],
  listed: readonly ListedBenchmark[],
): KnownPallet {
  const benchmarks = new Map<string, KnownBenchmark>(
    listed.map((each) => [each.name, { name: each.name, isExtra: !!each.isExtra, listed: each }]),
  );
  for (const own of suites.flatMap((suite) => suite.benchmarks))
    benchmarks.set(own.name, { ...own, ...benchmarks.get(own.name) });
  const { crate, pallet } = entry;
  return { crate, pallet, suites, isBuilt: listed.length > 0, benchmarks: [...benchmarks.values()] };
}

/** The build's pallets, or without a build those of the runtimes' lists; and then each suite that is in neither. */
export async function knownPallets(
  index: BenchmarkIndex,
  { suites, lists }: WorkspaceBenchmarks,
  listed: readonly ListedBenchmark[] | undefined,
): Promise<KnownPallet[]> {
  const entries = lists.flatMap((list) => list.entries);
  const pallets = new Map<string, KnownPallet>();
  for (const entry of listed ?? entries) {
    // Only the build can tell the pallet that a type such as `benchmarking::tokens::Benchmark` stands for.
    const name = listed || /^\w+$/.test(entry.pallet) ? entry.pallet : entry.crate;
    if (pallets.has(name)) continue;
    // The source has a pallet's whole path, which tells where its benchmarks lie.
    const alike = entries.filter(({ crate }) => crate === entry.crate);
    const written = alike.some(({ pallet }) => pallet === entry.pallet) ? entry : (alike[0] ?? entry);
    const own = suites.length ? await index.suitesOf(written, suites) : [];
    const built = listed?.filter(({ pallet }) => pallet === entry.pallet) ?? [];
    if (own.length || built.length) pallets.set(name, palletOf({ ...entry, pallet: name }, own, built));
  }
  const claimed = new Set([...pallets.values()].flatMap((pallet) => pallet.suites));
  for (const suite of suites.filter((each) => !claimed.has(each))) {
    const path = [suite.crate.name, ...suite.module].join('::');
    const others = pallets.get(path)?.suites ?? [];
    if (!pallets.get(path)?.isBuilt)
      pallets.set(path, palletOf({ crate: suite.subject ?? path, pallet: path }, [...others, suite], []));
  }
  return [...pallets.values()];
}
