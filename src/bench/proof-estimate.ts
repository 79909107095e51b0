/** The worst proof that a benchmark's reads could need, as the SDK's weight writer estimates it. */
import { bareHex, PalletscopeError, utf8 } from '../base';
import type { BenchmarkSample, DeclaredBenchmark, StorageBounds } from '../sandbox';
import { fitLeastSquares, type Analysis, type Observation } from './fit';
import type { Step } from './steps';

/** The entries that a map without a bound on their number is taken to have. */
export const WORST_MAP_SIZE = 1_000_000;
/** The layers of the trie above a storage item. */
export const LAYERS_ABOVE = 2;
/** A branch gives 15 hashes, each with its length. */
const LAYER_BYTES = 15 * 33;

export type ProofMode = 'MaxEncodedLen' | 'Measured' | 'Ignored';

/** What the runtime lists as a key, in place of those that it touched. */
export const MARKS = { skipped: 'Skipped Metadata', override: 'Benchmark Override' };

const MARK_BOUNDS = Object.values(MARKS).map((mark): StorageBounds => {
  const [pallet = '', item = ''] = mark.split(' ');
  return { pallet, item, prefix: bareHex(utf8(mark)) };
});

export interface CountedStep extends Step {
  readonly sample: BenchmarkSample;
}

/** An item with its counts in the last step that touched it. */
export interface Touch {
  readonly prefix: string;
  readonly reads: number;
  readonly writes: number;
  /** Absent for a key that no item has. */
  readonly bounds?: StorageBounds;
  /** It is one of the `MARKS`. */
  readonly mark?: string;
  readonly mode: ProofMode;
  /** What its first read adds to a proof at most, where it has a bound. */
  readonly added?: number;
}

export interface ProofEstimate {
  readonly analysis: Analysis;
  readonly touches: Touch[];
  /** The estimate at each of the steps. */
  readonly sizes: number[];
}

/** The hashes on the way down to one entry of an item. */
function bytesAbove(maxValues = WORST_MAP_SIZE): number {
  let layers = Math.min(maxValues, 1);
  while (16 ** layers < maxValues) layers++;
  return layers * LAYER_BYTES;
}

/** The benchmark's `pov_mode` attributes, by `ALL`, `Pallet` or `Pallet::Item`. */
function modesOf({ proofModes }: DeclaredBenchmark): Map<string, ProofMode> {
  return new Map(proofModes.map(([items, mode]) => [items.replaceAll(' ', ''), mode as ProofMode]));
}

/** Those that name nothing in the runtime, and so have no effect. */
export function strayModes(benchmark: DeclaredBenchmark, storage: readonly StorageBounds[]): string[] {
  const known = new Set(['ALL', ...storage.flatMap(({ pallet, item }) => [pallet, `${pallet}::${item}`])]);
  return [...modesOf(benchmark).keys()].filter((items) => !known.has(items));
}

function modeOf(bounds: StorageBounds | undefined, modes: Map<string, ProofMode>): ProofMode {
  if (!bounds) return modes.get('ALL') === 'Ignored' ? 'Ignored' : 'Measured';
  const name = `${bounds.pallet}::${bounds.item}`;
  const chosen = modes.get(name) ?? modes.get(bounds.pallet) ?? modes.get('ALL');
  if (chosen === 'MaxEncodedLen' && bounds.maxSize === undefined)
    throw new PalletscopeError(
      'bad-input',
      `Its pov_mode is MaxEncodedLen, and ${name} has no size bound. Bound the item, or give it the mode Measured.`,
    );
  return chosen ?? (bounds.maxSize === undefined ? 'Measured' : 'MaxEncodedLen');
}

/** Each item gets a line of its own. The estimate takes the highest base of those, and the highest of each slope. */
export function estimateProof(
  benchmark: DeclaredBenchmark,
  steps: readonly CountedStep[],
  storage: readonly StorageBounds[],
): ProofEstimate {
  const modes = modesOf(benchmark);
  const isAllIgnored = modes.get('ALL') === 'Ignored';
  const items = new Map<string, { touch: Touch; observations: Observation[] }>();
  const itemOf = (key: BenchmarkSample['keys'][number]): NonNullable<ReturnType<typeof items.get>> => {
    const isOwn = ({ prefix }: StorageBounds): boolean => prefix === key.prefix;
    const marked = MARK_BOUNDS.find(isOwn);
    const bounds = marked ?? storage.findLast(isOwn);
    const added = bounds?.maxSize === undefined ? undefined : bounds.maxSize + bytesAbove(bounds.maxValues);
    const mark = marked && `${marked.pallet} ${marked.item}`;
    const mode = marked && !isAllIgnored ? 'Measured' : modeOf(bounds, modes);
    const item = { touch: { ...key, bounds, mark, mode, added }, observations: [] };
    items.set(key.prefix, item);
    return item;
  };
  const sizeOf = ({ mode, bounds, added = 0 }: Touch, reads: number, recorded: number): number => {
    if (isAllIgnored) return 0;
    const above = reads && LAYERS_ABOVE * LAYER_BYTES;
    if (mode === 'MaxEncodedLen') return above + reads * added;
    return above + recorded + (mode === 'Measured' ? reads * bytesAbove(bounds?.maxValues) : 0);
  };

  // From the last step on, since the counts that are kept should be the highest.
  const sizes = steps.toReversed().map(({ sample, ...step }) =>
    sample.keys.reduce((most, key) => {
      const { touch, observations } = items.get(key.prefix) ?? itemOf(key);
      const result = sizeOf(touch, key.reads, sample.proofSize);
      observations.push({ ...step, result });
      return Math.max(most, result);
    }, 0),
  );

  const lines = [...items.values()].map(({ observations }) => fitLeastSquares(observations));
  const steepest = benchmark.components.map(({ name }) => {
    const [line] = lines.toSorted((a, b) => (b.slopes[name] ?? 0) - (a.slopes[name] ?? 0));
    return { name, slope: line?.slopes[name] ?? 0, error: line?.errors[name] ?? 0 };
  });
  return {
    analysis: {
      base: Math.max(0, ...lines.map(({ base }) => base)),
      slopes: Object.fromEntries(steepest.map(({ name, slope }) => [name, slope])),
      errors: Object.fromEntries(steepest.map(({ name, error }) => [name, error])),
    },
    touches: [...items.values()].map(({ touch }) => touch),
    sizes: sizes.reverse(),
  };
}
