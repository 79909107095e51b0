/** Finds benchmarks, and a runtime's list of them, in a file's token trees. */
import type { Place } from './facts';
import { attribute, bodyOf, nameAfter, splitItems } from './items';
import { placeOf } from './read-body';
import { compact, isWord, type Tree } from './trees';

export interface SourceBenchmark {
  readonly name: string;
  readonly place: Place;
  /** Its `#[benchmark]`, or in a macro its name. */
  readonly mark: Place;
  readonly isExtra: boolean;
}

/** The benchmarks of one `#[benchmarks]` module, or of one macro. */
export interface SuiteFacts {
  readonly place: Place;
  /** The pallet that ORML's `runtime_benchmarks!` names. Other benchmarks lie with their pallet. */
  readonly subject?: string;
  readonly benchmarks: SourceBenchmark[];
}

/** One `[crate, Pallet]` of a runtime's list, without spaces, as the runtime will give it. */
export interface ListEntry {
  readonly crate: string;
  readonly pallet: string;
}

export interface BenchmarkFacts {
  readonly suites: SuiteFacts[];
  readonly entries: ListEntry[];
}

/** A file without any of these words is not parsed. */
export const SPEAKS_OF_BENCHMARKS = /benchmarks?(_instance(_pallet)?)?\s*!|#\s*\[[\w\s:]*benchmarks\b/;

const SUITE_ATTRIBUTE = /^(?:\w+::)*(?:instance_)?benchmarks(?:\(.*\))?$/s;
const BENCHMARK_ATTRIBUTE = /^(?:\w+::)*benchmark(?:\((.*)\))?$/s;
const SUITE_MACRO = /^(benchmarks(_instance(_pallet)?)?|runtime_benchmarks(_instance)?)$/;

function benchmarkAt(file: string, name: Tree, isExtra: boolean, mark = name): SourceBenchmark {
  return { name: name.text, place: placeOf(file, name), mark: placeOf(file, mark), isExtra };
}

/** The trees before the first comma, and those after it. */
function pairOf(trees: readonly Tree[]): [string, string] {
  const comma = trees.findIndex(({ text }) => text === ',');
  return comma < 0 ? ['', ''] : [compact(trees.slice(0, comma)), compact(trees.slice(comma + 1))];
}

function functionsIn(file: string, body: readonly Tree[]): SourceBenchmark[] {
  return splitItems(body).flatMap((item) => {
    const [options, name] = [attribute(item, BENCHMARK_ATTRIBUTE), nameAfter(item, 'fn')];
    const [hash] =
      item.attributeTrees[item.attributes.findIndex((each) => BENCHMARK_ATTRIBUTE.test(each))] ?? [];
    return options !== undefined && name && isWord(name)
      ? benchmarkAt(file, name, options.split(',').includes('extra'), hash)
      : [];
  });
}

/** A case is `name { setup }: call`. No colon follows `verify { }` or `where_clause { }`. */
function casesIn(file: string, trees: readonly Tree[]): SourceBenchmark[] {
  const cases: SourceBenchmark[] = [];
  let isExtra = false;
  trees.forEach((tree, at) => {
    isExtra ||= trees[at - 1]?.text === '#' && compact([tree]) === '[extra]';
    if (!isWord(tree) || trees[at + 1]?.text !== '{' || trees[at + 2]?.text !== ':') return;
    cases.push(benchmarkAt(file, tree, isExtra));
    isExtra = false;
  });
  return cases;
}

export function readBenchmarks(root: readonly Tree[], file: string): BenchmarkFacts {
  const facts: BenchmarkFacts = { suites: [], entries: [] };
  const addEntry = (trees: readonly Tree[]): void => {
    const [crate, pallet] = pairOf(trees);
    if (crate && !(crate + pallet).includes('$'))
      facts.entries.push({ crate, pallet: pallet.replace(/,$/, '') });
  };
  const readMacro = (name: Tree, trees: readonly Tree[]): void => {
    if (SUITE_MACRO.test(name.text)) {
      const subject = trees[0]?.text === '{' ? pairOf(trees[0].children ?? [])[1].split(',')[0] : undefined;
      facts.suites.push({ place: placeOf(file, name), subject, benchmarks: casesIn(file, trees) });
    } else if (name.text === 'define_benchmarks') {
      for (const { text, children = [] } of trees) if (text === '[') addEntry(children);
    } else if (/(^|_)list_benchmark$/.test(name.text)) {
      // Before `define_benchmarks!`, each pallet had a `list_benchmark!(list, extra, crate, Pallet)`.
      addEntry(trees.slice(4));
    }
  };
  const walk = (trees: readonly Tree[]): void => {
    for (const item of trees.some(({ text }) => text === 'mod') ? splitItems(trees) : []) {
      const name = attribute(item, SUITE_ATTRIBUTE) !== undefined && nameAfter(item, 'mod');
      if (name)
        facts.suites.push({ place: placeOf(file, name), benchmarks: functionsIn(file, bodyOf(item)) });
    }
    trees.forEach(({ children }, at) => {
      if (!children) return;
      const name = trees[at - 1]?.text === '!' && trees[at - 2];
      if (name) readMacro(name, children);
      walk(children);
    });
  };
  walk(root);
  return { ...facts, suites: facts.suites.filter(({ benchmarks }) => benchmarks.length) };
}
