import { APPLY, DISPATCH_BENCHMARK, FINALIZE, INITIALIZE, OFFCHAIN_WORKER, VALIDATE } from '../../protocol';
import { connectProbes, stackResetOf } from '../../wasm';
import { Handover } from '../node/origin/handover';
import { Executor } from '../vm/executor';
import { Trap } from '../vm/guard';
import type { Environment } from '../vm/host/host';
import type { Watcher } from './watcher';

/** The calls that make a block, or run a worker, a benchmark or a check. The others are the sandbox's own questions. */
const WATCHED = new RegExp(
  `^(${[INITIALIZE, APPLY, FINALIZE, VALIDATE, OFFCHAIN_WORKER, DISPATCH_BENCHMARK, 'GenesisBuilder_build_.*', 'TryRuntime_.*'].join('|')})$`,
);

/** Runs a copy of the code that has probes. Without a `watcher`, they do nothing. */
export class ProbedExecutor extends Executor {
  watcher?: Watcher;
  /** The watcher, during a call that it watches. */
  private active?: Watcher;
  /** Makes the instance fit for the next call. Each step halts a run, and a new instance costs more than that run. */
  private recover?: () => void;

  override call(name: string, input: Uint8Array, environment: Environment): Uint8Array {
    const { watcher } = this;
    const { storage } = environment;
    // Of a call from a chosen origin, only the call counts, and nothing of its carrier.
    const handover = storage instanceof Handover ? storage : undefined;
    const isWatched = watcher && (handover || WATCHED.test(name)) && this.has(name);
    this.active = isWatched ? watcher : undefined;
    if (this.host.memory) this.host.memory.poison = this.active?.options.poison;
    if (!isWatched) return super.call(name, input, environment);

    watcher.reset();
    Object.assign(watcher, {
      memory: this.host.memory,
      storage,
      isQuiet: () => !!handover && handover.stage !== 'call',
    });
    const log: Environment['log'] = (line) => {
      environment.log(line);
      watcher.log(line);
    };
    try {
      return this.callOn(name, input, { ...environment, storage: watcher.watching(storage), log });
    } catch (error) {
      try {
        if (!watcher.halted && error instanceof Trap) watcher.trap(error.panic, error.cause);
      } finally {
        this.recover?.();
      }
      throw watcher.halted ?? error;
    } finally {
      watcher.isQuiet = () => false;
    }
  }

  protected override instantiate(): WebAssembly.Exports {
    const exports = super.instantiate();
    connectProbes(exports, {
      enter: (id, stackPointer, first) => this.active?.enter(id, stackPointer, first),
      line: (id, first, second) => this.active?.line(id, first, second),
      keep: (first, second, third) => this.active?.keep(first, second, third),
      leave: (result) => this.active?.leave(result) ?? result,
    });
    const [resetStack, { memory }] = [stackResetOf(exports), this.host];
    this.recover =
      resetStack &&
      ((): void => {
        resetStack();
        memory.restore();
        this.idle = exports;
      });
    return exports;
  }
}
