/** What a person can do with a pallet's benchmarks, besides running them. */
import { dirname } from 'node:path';
import { PalletscopeError, quote, suggest, named } from '../../base';
import { omniBencherArguments } from '../../bench';
import { FULL_RUN, planWeights, type BenchmarkRun } from '../../operations';
import { MissingFeatureError } from '../../protocol';
import { rustName } from '../../rust';
import type { Args } from '../commands';
import type { DebugSessions } from '../debug/sessions';
import type { Editor } from '../editor';
import type { FeatureBuilds } from '../runtime/feature-builds';
import { UnoptimisedBuildError } from '../runtime/feature-errors';
import { requireTrust } from '../settings';
import type { Sources } from '../source/sources';
import { notify, whenSlow } from '../ui/notify';
import { pick } from '../ui/prompts';
import { FEATURE, isUnoptimised, type Purpose } from './build-choice';
import type { Catalog, Known, ListedBuild } from './catalog';
import { cautionsOf } from './cautions';
import { offerOmniBencher } from './omni-bencher';
import { builtPallets, targetOf, type KnownPallet, type Target } from './pallets';
import type { Proposals } from './proposals';
import type { Results } from './results';
import { listedFor, whyMissing, type Runner } from './runner';
import type { BenchmarkTests } from './testing';
import { hasInstances, weightsPlaces, type WeightsPlace } from './weights-places';
import { askWeights, type WeightsChoice } from './weights-prompts';

export interface ActionParts {
  readonly catalog: Catalog;
  readonly results: Results;
  readonly runner: Runner;
  readonly tests: BenchmarkTests;
  readonly proposals: Proposals;
  readonly sources: Sources;
  readonly featureBuilds: FeatureBuilds;
  readonly debugSessions: DebugSessions;
}

function askPallet(title: string, pallets: readonly KnownPallet[], likely?: string): Promise<KnownPallet> {
  const choices = pallets
    .toSorted((a, b) => Number(!a.suites.length) - Number(!b.suites.length))
    .map((value) => ({
      label: value.pallet,
      description: value.crate,
      group: value.suites.length ? 'in the workspace' : 'dependencies',
      value,
    }));
  const active = ({ pallet }: KnownPallet): boolean => pallet === likely;
  return pick({ title }, { placeholder: 'Which pallet?', choices, active });
}

export class Actions {
  private readonly lastChoices = new Map<string, WeightsChoice>();
  private lastPallet?: string;

  constructor(
    private readonly editor: Editor,
    private readonly parts: ActionParts,
  ) {}

  /** The pallet that a target or an argument means in the build. It asks where that leaves a choice. */
  async palletOf(
    title: string,
    target: Target | undefined,
    { runtime }: Args = {},
    purpose: Purpose = 'run',
  ): Promise<{ known: Required<Known>; pallet: KnownPallet }> {
    const { catalog } = this.parts;
    const known = await whenSlow('Reading the benchmarks', async () =>
      catalog[purpose === 'debug' ? 'read' : 'use'](
        await catalog.choose(purpose, target && [target], runtime),
      ),
    );
    const all = known.pallets.filter(({ isBuilt }) => isBuilt);
    if (!all.length)
      throw new PalletscopeError(
        'unsupported',
        `The runtime ${known.build.specName} lists no benchmark. Add its pallets to define_benchmarks!.`,
      );
    const meant = !target ? all : target.file ? builtPallets(target, all) : palletsNamed(target.pallet, all);
    if (target && !meant.length) throw new PalletscopeError('unsupported', whyMissing(target, known));
    const pallet =
      (target && meant.length === 1 && meant[0]) || (await askPallet(title, meant, this.lastPallet));
    this.lastPallet = pallet.pallet;
    return { known, pallet };
  }

  /** With the values at which it last failed, if it did. */
  async debug(target: Target, argument: Args = {}): Promise<void> {
    requireTrust('debug');
    const { known, pallet } = await this.palletOf('Debug a Benchmark', target, argument, 'debug');
    const [listed] = listedFor(targetOf(pallet, target.name), known);
    if (!listed) throw new PalletscopeError('unsupported', whyMissing(target, known));
    const { runtime, specName } = known.build;
    const { ending } = this.parts.results.of(specName, listed.pallet, listed.name);
    const components = ending?.status === 'failed' ? ending.benchmark.at : undefined;
    await this.parts.debugSessions.start({
      benchmark: { pallet: listed.pallet, name: listed.name, components },
      runtime,
    });
  }

  /** The pallet is run first, unless its last run was a full one of this build. */
  async writeWeights(target: Target | undefined, argument: Args = {}): Promise<void> {
    const { runner, tests } = this.parts;
    const { known, pallet } = await this.palletOf('Write weights.rs', target, argument, 'weights');
    if (isUnoptimised(known.build.file)) throw new UnoptimisedBuildError(FEATURE);
    const key = JSON.stringify([known.build.specName, pallet.pallet]);
    const choice = await askWeights(
      pallet.pallet,
      await this.placesOf(pallet, known),
      this.lastChoices.get(key),
    );
    this.lastChoices.set(key, choice);
    const run =
      runner.wholeRun(known.build, pallet.pallet) ??
      (await tests.run({ targets: [targetOf(pallet)], argument: { runtime: known.build.runtime } }));
    if (run) await this.propose(known.build, run, choice);
  }

  /** The build to give a run whose weights are wanted. */
  async buildForWeights({ runtime, pallet }: Args): Promise<ListedBuild> {
    const { catalog } = this.parts;
    const file = await catalog.choose('weights', typeof pallet === 'string' ? [{ pallet }] : [], runtime);
    const { build } = await catalog.read(file);
    if (isUnoptimised(build.file)) throw new UnoptimisedBuildError(FEATURE);
    return build;
  }

  /** Resolves to the notes on the files. */
  async propose(
    build: ListedBuild,
    run: BenchmarkRun,
    choice: { output: unknown; template?: unknown },
  ): Promise<string[]> {
    const { files, notes } = await planWeights(this.editor.commands.context, run, choice);
    const told = [...(await cautionsOf(build, this.parts.featureBuilds)), ...notes];
    const again = (): Promise<unknown> => this.propose(build, run, choice);
    if (!files.length)
      notify('warning', notes.join(' ') || 'No weights were written, since no benchmark ran.');
    for (const { file, text } of files) await this.parts.proposals.show(file, text, told, again);
    return notes;
  }

  async forProduction(target: Target | undefined, argument: Args = {}): Promise<void> {
    const { known, pallet } = await this.palletOf('Benchmark for Production', target, argument, 'weights');
    const runtime = known.build.file;
    if (!runtime || !/\.wasm$/i.test(runtime) || isUnoptimised(runtime))
      throw Object.assign(new MissingFeatureError(FEATURE), {
        message: `Production figures need the wasm file of an optimised build with "${FEATURE}".`,
      });
    const places = await this.placesOf(pallet, known);
    const file = places.find(({ owner }) => owner === 'runtime')?.file;
    // That tool runs all of a crate's instances, and names a file for each.
    const output =
      file &&
      (hasInstances(pallet, known)
        ? { path: dirname(file), isFolder: true }
        : { path: file, isFolder: false });
    await offerOmniBencher(pallet.pallet, runtime, output || undefined, (path) =>
      omniBencherArguments({ runtime, crate: pallet.crate, ...FULL_RUN, output: path }),
    );
  }

  private placesOf(pallet: KnownPallet, known: Required<Known>): Promise<WeightsPlace[]> {
    const { catalog, sources } = this.parts;
    return weightsPlaces(pallet, known, catalog, sources.index);
  }
}

/** By its name in the runtime, or its crate's. */
function palletsNamed(name: string, pallets: readonly KnownPallet[]): KnownPallet[] {
  const own = named(
    pallets.map((value) => ({ name: value.pallet, value })),
    name,
  );
  const found = own ? [own.value] : pallets.filter(({ crate }) => crate === rustName(name));
  if (found.length) return found;
  const names = pallets.map(({ pallet }) => pallet);
  throw new PalletscopeError(
    'bad-input',
    `No pallet with benchmarks is named ${quote(name)}. ${suggest(name, names)}`,
  );
}
