/** Runs a runtime's benchmarks, and writes their weights. */
import { sep } from 'node:path';
import { InputError, optionalText, PalletscopeError, wholeNumber, writeWhole, type Unchecked } from '../base';
import {
  loadTemplate,
  select,
  TIMES_ARE_ESTIMATES,
  weightsFiles,
  weightsText,
  type Benchmark,
  type BenchmarkName,
  type FullEnding,
  type ListedBenchmark,
  type Measurements,
  type Renderer,
} from '../bench';
import { withBenchmarks, type BenchmarkListing } from './open-benchmarks';
import type { Context, Operation } from './operation';

export interface BenchmarkArgument {
  /** Its name in the runtime, or its crate's. All of them by default. */
  pallet?: string;
  /** One benchmark. */
  name?: string;
  /** The values that each component takes; 50 by default. */
  steps?: number;
  /** The timed runs of each step; 20 by default. */
  repeat?: number;
  /** A `runtime-benchmarks` build, where the running one is none. */
  runtime?: string;
  /** The genesis preset; `development` by default. With null, the state is empty. */
  preset?: string | null;
  /** A weights file, or a folder for one of each pallet. */
  output?: string;
  /** A Handlebars template for it, as `frame-omni-bencher` takes one. */
  template?: string;
}

export interface BenchmarkResult {
  benchmarks: Benchmark[];
  /** Those that returned `BenchmarkError::Skip`. */
  skipped: BenchmarkName[];
  /** The weights files that were written. */
  files: string[];
  notes: string[];
}

export interface BenchmarkRun extends BenchmarkListing, Measurements {}

export interface BenchmarkHooks {
  /** Takes the place of `pallet` and `name`. */
  readonly only?: (listed: ListedBenchmark) => boolean;
  /** Is waited for once the build is open. */
  readonly onOpened?: (listing: BenchmarkListing) => Promise<void>;
  /** Before any of them runs. */
  readonly onChosen?: (chosen: ListedBenchmark[], all: ListedBenchmark[]) => void;
  readonly onStart?: (listed: ListedBenchmark) => void;
  readonly onEnd?: (ending: FullEnding) => void;
}

type Given = Unchecked<BenchmarkArgument>;

/** The steps and repeats of `frame-omni-bencher`. */
export const FULL_RUN = { steps: 50, repeat: 20 };
const MOST = { steps: 1000, repeat: 1000 };

export async function runBenchmarks(
  context: Context,
  given: Given,
  hooks: BenchmarkHooks = {},
): Promise<BenchmarkRun> {
  const [pallet, name] = [optionalText(given.pallet, 'pallet'), optionalText(given.name, 'name')];
  const plan = {
    steps: wholeNumber(given.steps ?? FULL_RUN.steps, 'steps', 2, MOST.steps),
    repeat: wholeNumber(given.repeat ?? FULL_RUN.repeat, 'repeat', 1, MOST.repeat),
  };
  return withBenchmarks(context, given, async ({ listing, entries, benchmarks }) => {
    await hooks.onOpened?.(listing);
    const { only } = hooks;
    const chosen = only
      ? entries.filter(({ listed }) => only(listed))
      : select(entries, benchmarks.catalog, pallet, name);
    if (!chosen.length && !only)
      throw new PalletscopeError(
        'unsupported',
        'This build has no benchmarks to run. List its pallets in define_benchmarks!. One that is marked "extra" runs only when it is named.',
      );
    hooks.onChosen?.(
      chosen.map(({ listed }) => listed),
      listing.benchmarks,
    );
    const endings: FullEnding[] = [];
    for (const [at, entry] of chosen.entries()) {
      context.say?.(`${entry.listed.pallet}.${entry.listed.name}`);
      hooks.onStart?.(entry.listed);
      const ending = await benchmarks.run(entry, plan, (fraction) =>
        context.report?.((at + fraction) / chosen.length),
      );
      endings.push(ending);
      hooks.onEnd?.(ending);
    }
    return { ...listing, ...plan, endings };
  });
}

/** A separator at its end stays, since that makes it a folder. */
function outputOf({ session }: Context, { output, template }: Pick<Given, 'output' | 'template'>): string {
  const path = session.pathOf(output, 'output');
  if (template !== undefined && path === session.pathOf(template, 'template'))
    throw new InputError('this is the template. Give the weights a file of their own.', ['output']);
  return /[\\/]$/.test(String(output)) ? path + sep : path;
}

async function rendererOf({ session }: Context, template: unknown): Promise<Renderer | undefined> {
  if (template === undefined) return undefined;
  session.environment.workspace?.requireTrust("run a workspace's template");
  return loadTemplate(session.pathOf(template, 'template'));
}

interface WeightsPlan {
  files: { file: string; text: string }[];
  notes: string[];
}

function weightsOf(run: BenchmarkRun, output: string, render: Renderer | undefined): WeightsPlan {
  const chosen = run.endings.map(({ benchmark }) => benchmark);
  const planned = weightsFiles(output, chosen, run.benchmarks, !!render).map((each) => ({
    file: each.file,
    ...weightsText(each, run, render),
  }));
  return {
    files: planned.flatMap(({ file, text }) => (text === undefined ? [] : { file, text })),
    notes: planned.flatMap(({ notes }) => notes),
  };
}

/** The text of each weights file of a run. Nothing is written. */
export async function planWeights(
  context: Context,
  run: BenchmarkRun,
  given: Pick<Given, 'output' | 'template'>,
): Promise<WeightsPlan> {
  return weightsOf(run, outputOf(context, given), await rendererOf(context, given.template));
}

export function benchmarkResult(
  run: BenchmarkRun,
  files: string[],
  notes: readonly string[],
): BenchmarkResult {
  return {
    benchmarks: run.endings.flatMap((ending) => (ending.status === 'skipped' ? [] : ending.benchmark)),
    skipped: run.endings.flatMap((ending) => (ending.status === 'skipped' ? ending.benchmark : [])),
    files,
    notes: [...run.notes, ...notes, TIMES_ARE_ESTIMATES],
  };
}

/** The operation, for a caller that shows each benchmark as it ends. */
export async function benchmark(
  context: Context,
  given: Given,
  hooks: Omit<BenchmarkHooks, 'onChosen'> = {},
): Promise<BenchmarkResult> {
  const output = given.output === undefined ? undefined : outputOf(context, given);
  if (!output && given.template !== undefined)
    throw new InputError('a template is for a weights file. Name that as "output".', ['template']);
  // What would keep the file from being made is found before the runs, which take a while.
  const render = await rendererOf(context, given.template);
  const run = await runBenchmarks(context, given, {
    ...hooks,
    onChosen: (chosen, all) => void (output && weightsFiles(output, chosen, all, !!render)),
  });
  const { files = [], notes = [] } = output ? weightsOf(run, output, render) : {};
  for (const { file, text } of files) await writeWhole(file, text);
  return benchmarkResult(
    run,
    files.map(({ file }) => file),
    notes,
  );
}

export const benchmarkOperation: Operation<BenchmarkArgument, BenchmarkResult> = {
  fields: ['pallet', 'name', 'steps', 'repeat', 'runtime', 'preset', 'output', 'template'],
  run: (context, given) => benchmark(context, given),
};
