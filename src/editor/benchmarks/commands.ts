/** Benchmarks in the editor: their tests, lenses, results and commands. */
import type { Uri } from 'vscode';
import { inBackground, InputError, optionalText } from '../../base';
import { benchmarkOperation, benchmarkResult, type BenchmarkResult } from '../../operations';
import type { Args } from '../commands';
import type { DebugSessions } from '../debug/sessions';
import type { Editor } from '../editor';
import type { ExtensionStorage } from '../storage';
import type { Lenses } from '../ui/lenses';
import { whenSlow } from '../ui/notify';
import { Actions } from './actions';
import { Catalog, type CatalogParts, type ListedBuild } from './catalog';
import { cautionsOf } from './cautions';
import { registerBenchmarkLenses } from './lenses';
import { targetOf, type Target } from './pallets';
import { Proposals } from './proposals';
import { Results } from './results';
import { Runner } from './runner';
import { ResultsTab } from './tab';
import { BenchmarkTests } from './testing';

interface Parts extends CatalogParts {
  readonly storage: ExtensionStorage;
  readonly lenses: Lenses;
  readonly debugSessions: DebugSessions;
  readonly extensionUri: Uri;
}

function targetIn(args: Args): Target | undefined {
  const pallet = optionalText(args.pallet, 'pallet');
  return pallet === undefined ? undefined : { pallet };
}

export function registerBenchmarks(editor: Editor, parts: Parts): void {
  const { commands } = editor;
  const catalog = new Catalog(editor, parts);
  const results = new Results(parts.storage);
  const runner = new Runner(editor, catalog, results);
  const tests: BenchmarkTests = new BenchmarkTests(editor, catalog, runner, (target) =>
    actions.debug(target),
  );
  const actions = new Actions(editor, {
    ...parts,
    catalog,
    results,
    runner,
    tests,
    proposals: new Proposals(editor),
  });
  const tab = new ResultsTab(
    editor,
    { ...parts, catalog, results },
    {
      run: (target, argument) => tests.run({ targets: [target], argument }),
      debug: (target, argument) => actions.debug(target, argument),
      weights: (target, argument) => actions.writeWeights(target, argument),
      production: (target, argument) => actions.forProduction(target, argument),
    },
  );
  registerBenchmarkLenses(editor, catalog, results, parts.lenses);
  tests.runs.on(([first, ...others]) => {
    if (first)
      inBackground(tab.show({ ...first.benchmark, ...(others.length && { name: undefined }) }, true));
  });

  const withCautions = async (build: ListedBuild, result: BenchmarkResult): Promise<BenchmarkResult> => ({
    ...result,
    notes: [...(await cautionsOf(build, parts.featureBuilds)), ...result.notes],
  });
  const forProgram = async (args: Args): Promise<BenchmarkResult> => {
    const { build, result } = await whenSlow(
      'Benchmarking',
      (progress) => runner.runForProgram(args, progress),
      true,
    );
    return withCautions(build, result);
  };
  const forPerson = async ({ output, template, ...args }: Args): Promise<BenchmarkResult | undefined> => {
    if (template !== undefined && output === undefined)
      throw new InputError('it needs an "output".', ['template']);
    const weighed = output === undefined ? undefined : await actions.buildForWeights(args);
    const argument = weighed ? { ...args, runtime: weighed.runtime } : args;
    const asked =
      args.pallet === undefined &&
      args.name === undefined &&
      (await actions.palletOf('Benchmark', undefined, argument));
    const run = await tests.run({ targets: asked ? [targetOf(asked.pallet)] : undefined, argument });
    if (!run) return undefined;
    const build = await catalog.identified(run);
    const notes = weighed ? await actions.propose(build, run, { output, template }) : [];
    // A file is only proposed.
    return withCautions(build, benchmarkResult(run, [], notes));
  };
  commands.registerInViews('benchmark', benchmarkOperation.fields, ({ args, isInteractive }) =>
    isInteractive ? forPerson(args) : forProgram(args),
  );
  commands.register('writeWeights', ['pallet', 'runtime'], ({ args }) =>
    actions.writeWeights(targetIn(args), args),
  );
  commands.register('benchmarkForProduction', ['pallet', 'runtime'], ({ args }) =>
    actions.forProduction(targetIn(args), args),
  );

  commands.action<Target>('runBenchmarks', (target) => tests.run({ targets: [target] }));
  commands.action<Target>('debugBenchmark', (target) => actions.debug(target));
  commands.action<Target>('showBenchmarks', (target) => tab.show(target, false));
  commands.action<Target>('writePalletWeights', (target) => actions.writeWeights(target));
}
