/** `frame_benchmarking::benchmarking`, by which a benchmark controls the database and asks what it did there. */
import { bareHex, concat, fromHex } from '../../../base';
import { Reader, scale } from '../../../codec';
import type { Host, HostFunctions } from './host';

/** How often some keys were read and written. Keys are bare hex. */
export interface KeyCount {
  readonly key: string;
  reads: number;
  writes: number;
}

export interface BenchmarkDatabase {
  /** The keys that do not count, from the next `resetCounts` on. */
  whitelist: Set<string>;
  /** Goes back to genesis. */
  wipe(): void;
  /** Moves what was written into the database, from which it has to be read again. */
  commit(): void;
  resetCounts(): void;
  /** Of each key that counts, since the last reset. */
  counts(): KeyCount[];
  /** Of what was read from the database since the last commit. Undefined where no proof is recorded. */
  proofSize(): number | undefined;
}

/** A pallet's and an item's hashed names. */
const PREFIX_DIGITS = 64;

function u32(value: number): Uint8Array {
  return scale.integer(value, 4);
}

/** The layout of a `TrackedStorageKey`, and of what `get_read_and_written_keys` lists. */
function encodeKey({ key, reads, writes }: KeyCount, isWhitelisted: boolean): Uint8Array {
  return concat(
    scale.sized(fromHex(`0x${key}`)),
    u32(reads),
    u32(writes),
    Uint8Array.of(Number(isWhitelisted)),
  );
}

export function readKeyCount(reader: Reader): KeyCount {
  const count = { key: bareHex(reader.sized()), reads: reader.u32(), writes: reader.u32() };
  reader.skip(1);
  return count;
}

function byPrefix(counts: readonly KeyCount[]): KeyCount[] {
  const totals = new Map<string, KeyCount>();
  for (const count of counts) {
    const key = count.key.slice(0, PREFIX_DIGITS);
    const total = totals.get(key) ?? { key, reads: 0, writes: 0 };
    total.reads += Math.min(count.reads, 1);
    total.writes += Math.min(count.writes, 1);
    totals.set(key, total);
  }
  return [...totals.values()];
}

/** The keys that were accessed in this way, and the accesses after each one's first. */
function firstAndRepeated(counts: readonly KeyCount[], access: 'reads' | 'writes'): Uint8Array {
  const first = counts.filter((count) => count[access]).length;
  return concat(u32(first), u32(counts.reduce((sum, count) => sum + count[access], 0) - first));
}

export function benchmarkingFunctions(host: Host): HostFunctions {
  const database = (): BenchmarkDatabase => host.environment.benchmarking as BenchmarkDatabase;
  const input = (span: bigint): Reader => new Reader(host.memory.view(span));
  return {
    'benchmarking_current_time@1': () => host.memory.put(scale.integer(process.hrtime.bigint(), 16)),
    'benchmarking_wipe_db@1': () => database().wipe(),
    'benchmarking_commit_db@1': () => database().commit(),
    'benchmarking_reset_read_write_count@1': () => database().resetCounts(),
    'benchmarking_read_write_count@1': () => {
      const counts = database().counts();
      return host.memory.give(concat(firstAndRepeated(counts, 'reads'), firstAndRepeated(counts, 'writes')));
    },
    'benchmarking_get_read_and_written_keys@1': () =>
      host.memory.give(scale.vector(byPrefix(database().counts()).map((each) => encodeKey(each, false)))),
    'benchmarking_proof_size@1': () => {
      const size = database().proofSize();
      return host.memory.give(scale.option(size === undefined ? undefined : u32(size)));
    },
    'benchmarking_get_whitelist@1': () =>
      host.memory.give(
        scale.vector([...database().whitelist].map((key) => encodeKey({ key, reads: 0, writes: 0 }, true))),
      ),
    'benchmarking_set_whitelist@1': (span: bigint) => {
      const reader = input(span);
      database().whitelist = new Set(reader.list(() => readKeyCount(reader).key));
    },
    'benchmarking_add_to_whitelist@1': (span: bigint) =>
      void database().whitelist.add(readKeyCount(input(span)).key),
    'benchmarking_remove_from_whitelist@1': (key: bigint) =>
      void database().whitelist.delete(host.memory.hex(key)),
  };
}
