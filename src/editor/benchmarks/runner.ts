/** Runs what a person has chosen, and keeps the results. */
import { suggest, turnTaker, type Progress } from '../../base';
import type { BenchmarkEnding, ListedBenchmark } from '../../bench';
import {
  benchmark,
  FULL_RUN,
  runBenchmarks,
  type BenchmarkResult,
  type BenchmarkRun,
} from '../../operations';
import type { Args } from '../commands';
import type { Editor } from '../editor';
import { isUnoptimised } from './build-choice';
import type { Catalog, Known, ListedBuild } from './catalog';
import { builtPallets, type Target } from './pallets';
import type { Results } from './results';

export interface Selection {
  /** Without them, the argument's `pallet` and `name` choose. */
  readonly targets?: readonly Target[];
  readonly excluded?: readonly Target[];
  /** As the operation takes it. */
  readonly argument?: Args;
}

/** A selection, as far as a build has it. */
export interface Prepared extends Required<Known> {
  readonly argument: Args;
  readonly chosen?: readonly ListedBenchmark[];
  readonly missing: readonly { readonly target: Target; readonly reason: string }[];
}

export interface Observer {
  onStart(listed: ListedBenchmark): void;
  onEnd(ending: BenchmarkEnding): void;
}

/** A whole pallet means all but its `extra` ones. */
export function listedFor(target: Target, { pallets }: Known): ListedBenchmark[] {
  return builtPallets(target, pallets)
    .flatMap(({ benchmarks }) => benchmarks)
    .filter(({ name, isExtra }) => (target.name === undefined ? !isExtra : name === target.name))
    .flatMap(({ listed }) => listed ?? []);
}

export function whyMissing(target: Target, { build, pallets }: Required<Known>): string {
  const [own] = builtPallets(target, pallets);
  if (!own)
    return `The runtime ${build.specName} does not list the benchmarks of ${target.pallet}. Add the pallet to its define_benchmarks!, or build a runtime that has it.`;
  if (target.name === undefined)
    return `Each benchmark of ${own.pallet} is marked "extra", so each runs only by itself.`;
  const names = own.benchmarks.flatMap(({ listed }) => listed?.name ?? []);
  return `The build has no benchmark ${target.name} in ${own.pallet}. Build it again if that is new, or look at its #[cfg]. ${suggest(target.name, names)}`;
}

export class Runner {
  /** Two runs at once would spoil each other's times. */
  private readonly inTurn = turnTaker();
  /** By pallet, the last run if it had all of that pallet's benchmarks, with the usual steps, repeats and preset. */
  private readonly wholeRuns = new Map<string, { stamp: string; run: BenchmarkRun }>();

  constructor(
    private readonly editor: Editor,
    private readonly catalog: Catalog,
    private readonly results: Results,
  ) {}

  async prepare({ targets, excluded = [], argument = {} }: Selection, progress: Progress): Promise<Prepared> {
    const { runtime: given, pallet } = argument;
    const meant = targets ?? (typeof pallet === 'string' ? [{ pallet }] : []);
    const runtime = await this.catalog.choose('run', meant, given);
    const known = await this.catalog.use(runtime, progress);
    const left = new Set(excluded.flatMap((target) => listedFor(target, known)));
    return {
      ...known,
      argument: { ...argument, runtime },
      chosen:
        targets &&
        [...new Set(targets.flatMap((target) => listedFor(target, known)))].filter((each) => !left.has(each)),
      missing: (targets ?? [])
        .filter((target) => !listedFor(target, known).length)
        .map((target) => ({ target, reason: whyMissing(target, known) })),
    };
  }

  run(prepared: Prepared, progress: Progress, observer: Observer): Promise<BenchmarkRun> {
    return this.inTurn(() => this.runNow(prepared, progress, observer));
  }

  /** The operation as a program calls it, whose results are kept as a person's are. */
  async runForProgram(
    argument: Args,
    progress: Progress,
  ): Promise<{ build: ListedBuild; result: BenchmarkResult }> {
    const context = { ...this.editor.commands.context, ...progress };
    const endings: BenchmarkEnding[] = [];
    let build: ListedBuild | undefined;
    try {
      const result = await benchmark(context, argument, {
        onOpened: async (listing) => void (build = await this.catalog.identified(listing)),
        onEnd: (ending) => void endings.push(ending),
      });
      return { build: build as ListedBuild, result };
    } finally {
      for (const ending of endings) this.wholeRuns.delete(ending.benchmark.pallet);
      if (build) {
        await this.keep(build, endings);
        this.catalog.renew();
      }
    }
  }

  /** The last run of a whole pallet, if that was of this very build. */
  wholeRun({ stamp }: ListedBuild, pallet: string): BenchmarkRun | undefined {
    const last = this.wholeRuns.get(pallet);
    return last?.stamp === stamp ? last.run : undefined;
  }

  private async runNow(prepared: Prepared, progress: Progress, observer: Observer): Promise<BenchmarkRun> {
    const { build, argument, chosen } = prepared;
    progress.signal?.throwIfAborted();
    const endings: BenchmarkEnding[] = [];
    const hooks = {
      only:
        chosen &&
        (({ pallet, name }: ListedBenchmark) =>
          chosen.some((each) => each.pallet === pallet && each.name === name)),
      onStart: (listed: ListedBenchmark) => observer.onStart(listed),
      onEnd(ending: BenchmarkEnding): void {
        endings.push(ending);
        observer.onEnd(ending);
      },
    };
    try {
      const run = await runBenchmarks({ ...this.editor.commands.context, ...progress }, argument, hooks);
      this.noteRun(prepared, run);
      return run;
    } finally {
      // What ended before a cancellation counts too.
      await this.keep(build, endings);
    }
  }

  private keep({ specName, stamp, file }: ListedBuild, endings: readonly BenchmarkEnding[]): Promise<void> {
    const run = { at: Date.now(), build: stamp, isUnoptimised: isUnoptimised(file) || undefined };
    return this.results.add(specName, run, endings);
  }

  private noteRun(prepared: Prepared, run: BenchmarkRun): void {
    const isUsual =
      run.steps === FULL_RUN.steps &&
      run.repeat === FULL_RUN.repeat &&
      prepared.argument.preset === undefined;
    for (const pallet of new Set(run.endings.map(({ benchmark }) => benchmark.pallet))) {
      const endings = run.endings.filter(({ benchmark }) => benchmark.pallet === pallet);
      const hasRun = ({ name }: ListedBenchmark): boolean =>
        endings.some(({ benchmark }) => benchmark.name === name);
      // A weights file is to have the figures that are shown.
      if (!isUsual || !listedFor({ pallet }, prepared).every(hasRun)) this.wholeRuns.delete(pallet);
      else this.wholeRuns.set(pallet, { stamp: prepared.build.stamp, run: { ...run, endings } });
    }
  }
}
