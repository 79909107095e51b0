/** Names a runtime's benchmarks as people know them, and finds those that are asked for. */
import { foldName, InputError, quote, suggest } from '../base';
import { rustName } from '../rust';
import type { BenchmarkCatalog, DeclaredBenchmark } from '../sandbox';
import type { ListedBenchmark } from './result';

export interface Entry {
  readonly listed: ListedBenchmark;
  readonly declared: DeclaredBenchmark;
}

/** Older runtimes spell paths with spaces between their tokens. */
function unspaced(path: string): string {
  return path.replace(/\s/g, '');
}

/**
 * The pallet's name in the runtime. Where its benchmarks are in a type of their own, as System's are in
 * `SystemBench::<Runtime>`, that is the name of the one pallet of its crate, or else of that type.
 */
function palletNames({ benchmarks, pallets }: BenchmarkCatalog): (benchmark: DeclaredBenchmark) => string {
  const keyOf = ({ crate, instance }: DeclaredBenchmark): string =>
    `${unspaced(crate)} ${unspaced(instance)}`;
  const suites = [...new Map(benchmarks.map((each) => [keyOf(each), each])).values()];
  const isPallet = ({ instance }: DeclaredBenchmark): boolean =>
    pallets.some(({ name }) => name === instance);
  const names = new Map<string, string>();
  for (const suite of [...suites.filter(isPallet), ...suites.filter((each) => !isPallet(each))]) {
    const ofCrate = pallets.filter(({ crate }) => crate === unspaced(suite.crate));
    const type = unspaced(suite.instance).replace(/(::)?<.*$/, '');
    const choices = [
      ...(!isPallet(suite) && ofCrate.length === 1 ? ofCrate.map(({ name }) => name) : []),
      type,
      unspaced(suite.crate),
    ];
    const taken = new Set(names.values());
    names.set(keyOf(suite), choices.find((name) => !taken.has(name)) ?? keyOf(suite));
  }
  return (benchmark) => names.get(keyOf(benchmark)) as string;
}

export function entriesOf(catalog: BenchmarkCatalog): Entry[] {
  const palletOf = palletNames(catalog);
  return catalog.benchmarks.map((declared) => {
    const { crate, name, components, isExtra } = declared;
    return {
      declared,
      listed: {
        pallet: palletOf(declared),
        crate: unspaced(crate),
        name,
        components,
        ...(isExtra && { isExtra }),
      },
    };
  });
}

/** Those that have exactly this name, or else one that differs in spelling alone. A crate's may have dashes. */
function matching(entries: readonly Entry[], name: string, field: 'pallet' | 'crate' | 'name'): Entry[] {
  const exact = entries.filter(({ listed }) => listed[field] === name);
  const folded = foldName(rustName(name));
  return exact.length ? exact : entries.filter(({ listed }) => foldName(listed[field]) === folded);
}

function ofPallet(entries: readonly Entry[], pallet: string, { pallets }: BenchmarkCatalog): Entry[] {
  const byCrate = matching(entries, pallet, 'crate');
  const [byName, isCrate] = [matching(entries, pallet, 'pallet'), byCrate[0]?.listed.crate === pallet];
  if (byName.length && !isCrate) return byName;
  if (byCrate.length) return byCrate;
  const names = [...new Set(entries.map(({ listed }) => listed.pallet))];
  const unlisted = pallets.find(({ name, crate }) =>
    [name, crate].some((each) => each && foldName(each) === foldName(rustName(pallet))),
  );
  if (unlisted)
    throw new InputError(
      `${unlisted.name} has no benchmarks in this build. Add it to the runtime's define_benchmarks!. ${suggest(pallet, names)}`,
      ['pallet'],
    );
  const crates = /^(pallet|frame)[_-]|::/i.test(pallet) && [
    ...new Set(entries.map(({ listed }) => listed.crate)),
  ];
  throw new InputError(`no pallet ${quote(pallet)} has benchmarks. ${suggest(pallet, crates || names)}`, [
    'pallet',
  ]);
}

/** As in the SDK's tool, `*` stands for all. One that is marked `extra` runs only when it is named. */
export function select(
  entries: readonly Entry[],
  catalog: BenchmarkCatalog,
  pallet = '*',
  name = '*',
): Entry[] {
  const own = pallet === '*' ? entries : ofPallet(entries, pallet, catalog);
  if (name === '*') return own.filter(({ listed }) => !listed.isExtra);
  const found = matching(own, name, 'name');
  if (found.length) return found;
  const names = [...new Set(own.map(({ listed }) => listed.name))];
  const owner = pallet === '*' ? 'this runtime' : pallet;
  throw new InputError(`${owner} has no benchmark ${quote(name)}. ${suggest(name, names)}`, ['name']);
}
