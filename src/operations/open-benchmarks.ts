/** Finds the build whose benchmarks are meant, and opens it. */
import { fromHex, InputError, isObject, optionalText, type Hex } from '../base';
import { Benchmarks, entriesOf, select, type Entry, type ListedBenchmark } from '../bench';
import { CODE, MissingFeatureError } from '../protocol';
import { loadedBuild, readBuild, sourceOf, type LoadedBuild } from '../session';
import { buildWithFeature } from './feature-build';
import type { Context } from './operation';

export interface BenchmarkListing {
  /** The build's file; absent for the running code. */
  readonly runtime: string | undefined;
  readonly specName: string;
  readonly benchmarks: ListedBenchmark[];
  /** Where genesis is not just what the build says. */
  readonly notes: string[];
}

interface Given {
  readonly runtime?: unknown;
  readonly preset?: unknown;
  readonly pallet?: unknown;
  /** A launch configuration has its pallet in here. */
  readonly benchmark?: unknown;
}

interface Opened {
  readonly build: LoadedBuild;
  /** Null for an empty state. */
  readonly preset: string | null | undefined;
  readonly listing: BenchmarkListing;
  readonly entries: Entry[];
  readonly benchmarks: Benchmarks;
}

/** It goes by the name of the sandbox's last file, beside which its debug information may be. */
async function runningBuild({ chain }: Context): Promise<LoadedBuild> {
  const code = await chain.use(({ rpc }) => rpc.request<Hex>('state_getStorage', [`0x${CODE}`]));
  return loadedBuild(chain.sandbox?.source.history.builds.at(-1)?.file ?? "the chain's code", fromHex(code));
}

/** Tells whether a build has benchmarks of the pallet that is asked for, if one is. */
function palletTest(context: Context, given: Given): ((file: string) => Promise<boolean>) | undefined {
  const { pallet } = isObject(given.benchmark) ? given.benchmark : given;
  if (typeof pallet !== 'string') return undefined;
  return (runtime) =>
    withBenchmarks(context, { runtime, preset: given.preset }, ({ entries, benchmarks }) => {
      select(entries, benchmarks.catalog, pallet);
      return true;
    }).catch((error: unknown) => {
      if (error instanceof InputError) return false;
      throw error;
    });
}

export async function withBenchmarks<T>(
  context: Context,
  given: Given,
  work: (opened: Opened) => T | Promise<T>,
): Promise<T> {
  const { environment } = context.session;
  const { assets } = environment;
  const preset = given.preset === null ? null : optionalText(given.preset, 'preset');
  const runtime = await buildWithFeature(
    context,
    'runtime-benchmarks',
    given.runtime,
    palletTest(context, given),
  );
  const build = await (runtime === undefined ? runningBuild(context) : readBuild(runtime, assets));
  const source = sourceOf(build, assets);
  return Benchmarks.open(
    { assets, settings: environment.sandboxSettings(), source, preset },
    context,
    (benchmarks) => {
      if (!benchmarks) throw new MissingFeatureError('runtime-benchmarks', source.file);
      const [{ specName, notes }, entries] = [benchmarks.catalog, entriesOf(benchmarks.catalog)];
      const listing = { runtime, specName, notes, benchmarks: entries.map(({ listed }) => listed) };
      return work({ build, preset, listing, entries, benchmarks });
    },
  );
}

export function listBenchmarks(context: Context, given: Given): Promise<BenchmarkListing> {
  return withBenchmarks(context, given, ({ listing }) => listing);
}
