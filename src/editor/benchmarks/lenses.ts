/** Run, Debug and the last figures on each benchmark, and what is done with all of them on their module. */
import { CodeLens, EventEmitter, languages, workspace, type TextDocument } from 'vscode';
import { suitesNamed, type Place, type Suite } from '../../rust';
import type { Editor } from '../editor';
import { setting } from '../settings';
import { rangeOf } from '../source/sources';
import type { Lenses } from '../ui/lenses';
import { oneLine } from '../ui/text';
import type { Catalog, Known } from './catalog';
import { changesOf, figuresText } from './figures';
import type { KnownPallet, Target } from './pallets';
import { isOfAnotherBuild, type LastResult, type Results } from './results';

/** Several where it has instances. A suite outside the workspace, such as the SDK's, is known by its names. */
function palletsOf(suite: Suite, { pallets }: Known): KnownPallet[] {
  const names = new Set(suite.benchmarks.map(({ name }) => name));
  const isIt = ({ place, benchmarks }: Suite): boolean =>
    place.file === suite.place.file && benchmarks.some(({ name }) => names.has(name));
  return pallets.filter((pallet) =>
    pallet.suites.length ? pallet.suites.some(isIt) : suitesNamed(pallet, [suite]).length,
  );
}

function resultTitle(result: LastResult, stamp: string): string | undefined {
  const { kept, ending } = result;
  if (isOfAnotherBuild(result, stamp)) {
    const past = ending?.status ?? (kept && oneLine(figuresText(kept.benchmark)));
    return `$(history) Another build: ${past}`;
  }
  if (ending) return ending.status === 'failed' ? '$(error) Failed' : 'Skipped';
  if (!kept) return undefined;
  const icon = kept.benchmark.warnings.length ? '$(warning) ' : '';
  return `${icon}${oneLine(figuresText(kept.benchmark))}${changesOf(kept).length ? ' · changed' : ''}`;
}

export function registerBenchmarkLenses(
  { own }: Editor,
  catalog: Catalog,
  results: Results,
  lenses: Lenses,
): void {
  const changes = new EventEmitter<void>();
  const lensesOf = (suite: Suite, known: Known): CodeLens[] => {
    const pallets = palletsOf(suite, known);
    return pallets.flatMap(({ pallet }) => {
      const prefix = pallets.length > 1 ? `${oneLine(pallet)}: ` : '';
      const lens = (place: Place, title: string | undefined, action: string, name?: string): CodeLens[] => {
        const target: Target = { pallet, file: place.file, name };
        return title ? [new CodeLens(rangeOf(place), lenses.command(title, action, target))] : [];
      };
      return [
        ...lens(suite.place, `$(run-all) ${prefix}Run All`, 'runBenchmarks'),
        ...lens(suite.place, 'Write weights.rs', 'writePalletWeights'),
        ...suite.benchmarks.flatMap(({ name, mark: place }) => [
          ...lens(place, `$(play) ${prefix}Run`, 'runBenchmarks', name),
          ...lens(place, 'Debug', 'debugBenchmark', name),
          ...lens(
            place,
            known.build && resultTitle(results.of(known.build.specName, pallet, name), known.build.stamp),
            'showBenchmarks',
            name,
          ),
        ]),
      ];
    });
  };
  const provideCodeLenses = async (document: TextDocument): Promise<CodeLens[]> => {
    if (!setting('codeLens') || !document.getText().includes('benchmarks')) return [];
    const suites = await catalog.index.inFile(document.uri.fsPath);
    const known = suites.length ? await catalog.get() : undefined;
    return known ? suites.flatMap((suite) => lensesOf(suite, known)) : [];
  };
  own(
    changes,
    catalog.changes.on(() => changes.fire()),
    results.changes.on(() => changes.fire()),
    workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration('palletscope.codeLens') && changes.fire(),
    ),
    languages.registerCodeLensProvider(
      { language: 'rust', scheme: 'file' },
      { provideCodeLenses, onDidChangeCodeLenses: changes.event },
    ),
  );
}
