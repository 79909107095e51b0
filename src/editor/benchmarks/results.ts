/** The last result of each benchmark. Figures are kept in the workspace's storage, in a file for each runtime's pallet. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { isObject, Signal, type Store } from '../../base';
import type { BenchmarkEnding, Point } from '../../bench';
import type { ExtensionStorage } from '../storage';
import type { Figures } from './change';

export interface Kept extends Figures {
  readonly points: readonly Point[];
  /** The run before, to tell the change. */
  readonly previous?: Figures;
}

export interface LastResult {
  readonly kept?: Kept;
  /** Where its last run in this window gave no figures. */
  readonly ending?: Exclude<BenchmarkEnding, { status: 'measured' }> & Pick<Figures, 'build'>;
}

/** Whether what is shown of it came from other code than that with this stamp. */
export function isOfAnotherBuild({ kept, ending }: LastResult, stamp: string): boolean {
  return ((ending ?? kept)?.build ?? stamp) !== stamp;
}

function isFit(fit: unknown): boolean {
  return isObject(fit) && typeof fit.base === 'number' && isObject(fit.slopes);
}

function isFigures(item: unknown): boolean {
  const { at, benchmark } = isObject(item) ? item : {};
  if (typeof at !== 'number' || !isObject(benchmark)) return false;
  const { name, reads, writes, time, proofSize, measuredProofSize, components, storage, warnings } =
    benchmark;
  return (
    typeof name === 'string' &&
    [reads, writes, time, proofSize, measuredProofSize].every(isFit) &&
    [components, storage].every((list) => Array.isArray(list) && list.every(isObject)) &&
    Array.isArray(warnings)
  );
}

function isKept(item: Record<string, unknown>): boolean {
  const { points, previous } = item;
  const hasPoints =
    Array.isArray(points) && points.every((point) => isObject(point) && isObject(point.values));
  return isFigures(item) && hasPoints && (previous === undefined || isFigures(previous));
}

export class Results {
  readonly changes = new Signal();
  private readonly stores = new Map<string, Store<Kept>>();
  private readonly unmeasured = new Map<string, LastResult['ending']>();

  constructor(private readonly storage: ExtensionStorage) {}

  of(specName: string, pallet: string, name: string): LastResult {
    return {
      kept: this.store(specName, pallet).items.find(({ benchmark }) => benchmark.name === name),
      ending: this.unmeasured.get(JSON.stringify([specName, pallet, name])),
    };
  }

  /** A benchmark that gave no figures keeps its old ones, for the next run to be compared with. */
  async add(
    specName: string,
    run: Omit<Figures, 'benchmark'>,
    endings: readonly BenchmarkEnding[],
  ): Promise<void> {
    for (const ending of endings) {
      const { pallet, name } = ending.benchmark;
      this.unmeasured.set(
        JSON.stringify([specName, pallet, name]),
        ending.status === 'measured' ? undefined : { ...ending, build: run.build },
      );
    }
    const measured = endings.filter((ending) => ending.status === 'measured');
    try {
      for (const pallet of new Set(measured.map(({ benchmark }) => benchmark.pallet)))
        await this.store(specName, pallet).update((items) => {
          const byName = new Map(items.map((item) => [item.benchmark.name, item]));
          for (const { benchmark, points } of measured.filter((each) => each.benchmark.pallet === pallet)) {
            const old = byName.get(benchmark.name);
            const previous = old && { ...old, points: undefined, previous: undefined };
            byName.set(benchmark.name, { ...run, benchmark, points, previous });
          }
          return [...byName.values()];
        });
    } finally {
      this.changes.fire();
    }
  }

  private store(specName: string, pallet: string): Store<Kept> {
    // Either name is a runtime's own text, which is no safe name of a file.
    const name = createHash('sha256')
      .update(JSON.stringify([specName, pallet]))
      .digest('hex')
      .slice(0, 16);
    const store =
      this.stores.get(name) ??
      this.storage.list<Kept>('workspace', join('benchmarks', `${name}.json`), isKept);
    this.stores.set(name, store);
    return store;
  }
}
