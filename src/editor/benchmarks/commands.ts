/** Benchmarks in the editor: their tests, lenses, results and commands. */
import type { Uri } from 'vscode';
import { inBackground, InputError, optionalText } from '../../base';
import { benchmarkOperation, perform } from '../../operations';
import type { Args } from '../commands';
import type { DebugSessions } from '../debug/sessions';
import type { Editor } from '../editor';
import type { ExtensionStorage } from '../storage';
import type { Lenses } from '../ui/lenses';
import { whenSlow } from '../ui/notify';
import { Actions } from './actions';
import { Catalog, type CatalogParts } from './catalog';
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
  const tab = new ResultsTab(editor, { ...parts, catalog, results });
  registerBenchmarkLenses(editor, catalog, results, parts.lenses);
  tests.runs.on(([first, ...others]) => {
    if (first)
      inBackground(tab.show({ ...first.benchmark, ...(others.length && { name: undefined }) }, true));
  });

  commands.register('benchmark', benchmarkOperation.fields, async ({ args, isInteractive }) => {
    if (!isInteractive)
      return whenSlow(
        'Benchmarking',
        (progress) => perform(benchmarkOperation, { ...commands.context, ...progress }, args),
        true,
      );
    const { output, template, ...argument } = args;
    if (template !== undefined && output === undefined)
      throw new InputError('it needs an "output".', ['template']);
    const asked =
      args.pallet === undefined &&
      args.name === undefined &&
      (await actions.palletOf('Benchmark', undefined, args));
    const run = await tests.run({ targets: asked ? [targetOf(asked.pallet)] : undefined, argument });
    if (run && output !== undefined) await actions.propose(run, { output, template });
    return (
      run && { benchmarks: run.endings.flatMap((each) => (each.status === 'skipped' ? [] : each.benchmark)) }
    );
  });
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
  commands.action<Target>('benchmarkPalletForProduction', (target) => actions.forProduction(target));
}
