/** A runtime that is open for benchmarks, in a worker of its own, so that no chain has to wait for them. */
import { codeOf, messageOf, PalletscopeError, type Progress } from '../base';
import { devCaller, SandboxWorker, type Assets, type DevCaller } from '../chain';
import { benchmarkFailure, panicFailure, type Failure } from '../errors';
import type { BenchmarkCatalog, ChainFileSource, Panic, SandboxSettings } from '../sandbox';
import { analyse, type Figures } from './analyse';
import { measure, type Plan } from './measure';
import type { BenchmarkEnding } from './result';
import type { Entry } from './selection';

export type FullEnding =
  Exclude<BenchmarkEnding, { status: 'measured' }> | ({ status: 'measured' } & Figures);

export interface Opening {
  readonly assets: Assets;
  readonly settings: SandboxSettings;
  readonly source: ChainFileSource;
  /** Null for an empty state. */
  readonly preset?: string | null;
}

function failureOfPanic(panic: Panic): Failure {
  const remedy = " If its setup needs that long, raise the sandbox's time limit.";
  return panicFailure(panic.isTimeout ? { message: panic.message + remedy } : panic);
}

export class Benchmarks {
  /** `work` gets undefined where the runtime has no `Benchmark` API. Aborting `signal` ends it at once. */
  static async open<T>(
    { assets, settings, source, preset }: Opening,
    { signal }: Progress,
    work: (benchmarks: Benchmarks | undefined) => T | Promise<T>,
  ): Promise<T> {
    const { rpc } = new SandboxWorker(assets).openPort();
    const close = (): Promise<void> => rpc.close('The benchmarks have ended.');
    const abort = (): void => void close();
    signal?.addEventListener('abort', abort);
    try {
      signal?.throwIfAborted();
      const dev = devCaller(rpc);
      await dev('dev_configure', { ...settings, logLevel: 'error' });
      const catalog = await dev('dev_openBenchmarks', source, preset);
      return await work(catalog ? new Benchmarks(catalog, dev) : undefined);
    } catch (error) {
      throw signal?.aborted ? new PalletscopeError('cancelled', 'The benchmarks were cancelled.') : error;
    } finally {
      signal?.removeEventListener('abort', abort);
      await close();
    }
  }

  private constructor(
    readonly catalog: BenchmarkCatalog,
    private readonly dev: DevCaller,
  ) {}

  async run(
    { listed, declared }: Entry,
    plan: Plan,
    report: (fraction: number) => void,
  ): Promise<FullEnding> {
    const { pallets, storage } = this.catalog;
    const benchmark = { pallet: listed.pallet, crate: listed.crate, name: listed.name };
    try {
      const samples = await measure(declared, plan, (call) => this.dev('dev_runBenchmark', call), report);
      if ('at' in samples) {
        const error =
          'panic' in samples ? failureOfPanic(samples.panic) : benchmarkFailure(samples.error, pallets);
        return { status: 'failed', benchmark: { ...benchmark, error, at: samples.at } };
      }
      if (!samples.counted.length) return { status: 'skipped', benchmark };
      return { status: 'measured', ...analyse(benchmark, declared, samples, storage) };
    } catch (cause) {
      // Its ranges or its attributes make no sense.
      if (codeOf(cause) !== 'bad-input') throw cause;
      const error: Failure = { kind: 'benchmark', name: 'InvalidBenchmark', docs: messageOf(cause) };
      return { status: 'failed', benchmark: { ...benchmark, error } };
    }
  }
}
