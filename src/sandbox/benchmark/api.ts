/** The runtime's `Benchmark` API. Metadata before v15 lacks its layouts, so they are named here. */
import { bareHex, concat, PalletscopeError, utf8 } from '../../base';
import { Reader, scale } from '../../codec';
import { DISPATCH_BENCHMARK } from '../../protocol';
import {
  BENCHMARK_HEAP_PAGES,
  type BenchmarkAnswer,
  type BenchmarkCall,
  type BenchmarkCatalog,
  type BenchmarkSample,
  type DeclaredBenchmark,
  type StorageBounds,
} from '../benchmark-contract';
import type { Settings } from '../node/builder';
import type { State } from '../state/state';
import { guarded } from '../vm/guard';
import { readKeyCount } from '../vm/host/benchmarking';
import { keyLibrary, type Keystore } from '../vm/host/keystore';
import { stillOffchain } from '../vm/host/offchain';
import type { Runtime } from '../vm/runtime';
import { CountingDatabase } from './counting-database';
import { Database } from './database';

/** A component is one of these, by its place. */
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
/** A benchmark's setup may take this many times the time limit of an extrinsic. */
const PATIENCE = 6;
/** From this version of the API on, a run names its instance. Before, it runs every instance of the crate. */
const WITH_INSTANCE = 2;

function readBenchmarks(reader: Reader, hasProofModes: boolean): Omit<DeclaredBenchmark, 'isExtra'>[] {
  const [crate, instance] = [reader.text(), reader.text()];
  return reader.list(() => ({
    crate,
    instance,
    name: reader.text(),
    components: reader.list(() => ({
      name: LETTERS.charAt(reader.u8()),
      low: reader.u32(),
      high: reader.u32(),
    })),
    proofModes: hasProofModes ? reader.list((): [string, string] => [reader.text(), reader.text()]) : [],
  }));
}

function readBounds(reader: Reader): StorageBounds {
  const optional = (): number | undefined => (reader.u8() ? reader.u32() : undefined);
  const [pallet, item, prefix] = [reader.text(), reader.text(), bareHex(reader.sized())];
  return { pallet, item, prefix, maxValues: optional(), maxSize: optional() };
}

function readListing(
  bytes: Uint8Array,
  hasProofModes = true,
): { benchmarks: Omit<DeclaredBenchmark, 'isExtra'>[]; storage: StorageBounds[] } {
  const reader = new Reader(bytes);
  try {
    const benchmarks = reader.list(() => readBenchmarks(reader, hasProofModes)).flat();
    const storage = reader.list(() => readBounds(reader));
    reader.finish();
    return { benchmarks, storage };
  } catch (cause) {
    // The modes came in 2023, with no new version of the API.
    if (hasProofModes) return readListing(bytes, false);
    throw new PalletscopeError(
      'unsupported',
      "This runtime lists its benchmarks in a form that Palletscope does not know. Run them with the SDK's own tool.",
      { cause },
    );
  }
}

/** The ranges of components may be read from `genesis`. */
export function listBenchmarks(
  runtime: Runtime,
  genesis: State,
): Pick<BenchmarkCatalog, 'benchmarks' | 'storage'> {
  const list = (withExtra: boolean): ReturnType<typeof readListing> =>
    readListing(
      runtime.ask('Benchmark_benchmark_metadata', Uint8Array.of(Number(withExtra)), new Database(genesis)),
    );
  const keyOf = ({ crate, instance, name }: Omit<DeclaredBenchmark, 'isExtra'>): string =>
    JSON.stringify([crate, instance, name]);
  const [usual, { benchmarks, storage }] = [new Set(list(false).benchmarks.map(keyOf)), list(true)];
  return { benchmarks: benchmarks.map((each) => ({ ...each, isExtra: !usual.has(keyOf(each)) })), storage };
}

function encodeCall(
  { crate, instance, name, values, pass, repeats }: BenchmarkCall,
  version = 0,
): Uint8Array {
  const names = version >= WITH_INSTANCE ? [crate, instance, name] : [crate, name];
  const components = Object.entries(values).map(([letter, value]) =>
    concat(Uint8Array.of(LETTERS.indexOf(letter)), scale.integer(value, 4)),
  );
  return concat(
    ...names.map((text) => scale.sized(utf8(text))),
    scale.vector(components),
    Uint8Array.of(Number(pass === 'verify')),
    scale.integer(repeats, 4),
  );
}

function readSample(reader: Reader): BenchmarkSample {
  reader.list(() => reader.skip(5));
  // Each is followed by a figure that no weight uses: the root's time, and the repeated reads and writes.
  const [nanoseconds] = [Number(reader.unsigned(16)), reader.skip(16)];
  const [reads, , writes, , proofSize] = [
    reader.u32(),
    reader.u32(),
    reader.u32(),
    reader.u32(),
    reader.u32(),
  ];
  const keys = reader
    .list(() => readKeyCount(reader))
    .map(({ key, ...counts }) => ({ prefix: key, ...counts }));
  return { nanoseconds, reads, writes, proofSize, keys };
}

function readAnswer(reader: Reader, instance: string): BenchmarkAnswer {
  if (reader.u8()) return { error: reader.text() };
  const batches = reader.list(() => {
    const [, own] = [reader.text(), reader.text(), reader.text()];
    const samples = reader.list(() => readSample(reader));
    return own === instance ? samples : [];
  });
  return { samples: batches.flat() };
}

/** Each call has a database, a keystore and offchain storage of its own. Throws a `Trap` where the runtime panics. */
export function runBenchmark(
  runtime: Runtime,
  genesis: State,
  call: BenchmarkCall,
  settings: Settings,
): BenchmarkAnswer {
  const database = call.pass === 'count' ? new CountingDatabase(genesis) : new Database(genesis);
  let keys: Keystore | undefined;
  const output = guarded(settings.timeLimit * PATIENCE * call.repeats, () =>
    runtime.executor.call(DISPATCH_BENCHMARK, encodeCall(call, runtime.apiVersion('Benchmark')), {
      storage: database,
      benchmarking: database,
      keystore: () => (keys ??= new (keyLibrary().MemoryKeystore)()),
      offchain: stillOffchain(),
      heapPages: BENCHMARK_HEAP_PAGES,
      logLevel: settings.logLevel,
      log: (line) => settings.onLog(line),
    }),
  );
  return readAnswer(new Reader(output), call.instance);
}
