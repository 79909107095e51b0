/** The owner's methods that run a runtime's benchmarks. */
import { causeOf, codeOf, PalletscopeError } from '../../base';
import { hasFeature } from '../../protocol';
import type { BenchmarkCatalog, BenchmarkMethods } from '../benchmark-contract';
import { listBenchmarks, runBenchmark } from '../benchmark/api';
import { STATE_VERSION } from '../benchmark/database';
import { readChainFile } from '../node/chain-file';
import { GENESIS_PATIENCE, genesisState } from '../node/genesis';
import { EMPTY_STATE, withRoots, type State } from '../state/state';
import { guarded, orTrap, Trap } from '../vm/guard';
import type { Runtime } from '../vm/runtime';
import type { Service } from './handler';
import type { PortState } from './owner';

function palletsOf(runtime: Runtime): BenchmarkCatalog['pallets'] {
  try {
    return runtime.metadata.pallets.map(({ name, path, errors }) => ({
      name,
      crate: path[0],
      errors: errors.map(({ name, docs }) => ({ name, docs })),
    }));
  } catch (error) {
    // Benchmarks run without metadata, under the names that they give themselves.
    if (codeOf(error) === 'unsupported') return [];
    throw error;
  }
}

export function benchmarkService({ settings }: PortState): Service {
  let opened: { runtime: Runtime; genesis: State } | undefined;
  const methods: BenchmarkMethods = {
    dev_openBenchmarks(source, preset) {
      const { runtime, ...file } = readChainFile(source);
      if (!hasFeature(runtime.version.apis, 'runtime-benchmarks')) return null;
      const notes: string[] = [];
      try {
        const build = (): State => genesisState(file, runtime, preset ?? undefined, notes);
        const state = preset === null ? EMPTY_STATE : guarded(settings.timeLimit * GENESIS_PATIENCE, build);
        opened = { runtime, genesis: withRoots(state, STATE_VERSION)[0] };
      } catch (cause) {
        throw new PalletscopeError(
          codeOf(cause) ?? 'runtime-failed',
          `No benchmark was run, since the genesis of ${source.file} cannot be built: ${causeOf(cause)}.`,
          { cause },
        );
      }
      const { specName } = runtime.version;
      return { specName, notes, pallets: palletsOf(runtime), ...listBenchmarks(runtime, opened.genesis) };
    },
    dev_runBenchmark(call) {
      if (!opened) throw new PalletscopeError('no-chain', 'No runtime has been opened for benchmarks.');
      const { runtime, genesis } = opened;
      const answer = orTrap(() => runBenchmark(runtime, genesis, call, settings));
      return answer instanceof Trap ? { panic: answer.panic } : answer;
    },
  };
  return { methods: { ...methods }, subscriptions: {} };
}
