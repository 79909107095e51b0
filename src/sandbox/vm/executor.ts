import { messageOf, PalletscopeError } from '../../base';
import type { Panic } from '../contract';
import { entering, StateUnavailable, Trap } from './guard';
import type { Environment, Host, HostStorage } from './host/host';
import { hostFunctions } from './host/link';
import { Memory } from './memory';
import type { Compiled } from './wasm';

/** Enough for the stack and static data of any runtime. Pages that are never touched cost nothing. */
const IMPORTED_PAGES = 512;

/** Both the current form, with the message last, and the one before Rust 1.73. */
function parsePanic(text: string): Panic | undefined {
  const found =
    /^panicked at '(?<message>[^]*)', (?<file>.+):(?<line>\d+):(?<column>\d+)$/.exec(text) ??
    /^panicked at (?<file>.+?):(?<line>\d+):(?<column>\d+):?\s*(?<message>[^]*)$/.exec(text);
  const { message = '', file, line, column } = found?.groups ?? {};
  return found ? { message, file, line: Number(line), column: Number(column) } : undefined;
}

/** Calls into one runtime's wasm. */
export class Executor {
  protected readonly host: Host;
  private readonly link: (name: string) => WebAssembly.ImportValue;
  /** Absent during a call: an instance that was interrupted has a stack pointer that cannot be reset. */
  protected idle?: WebAssembly.Exports;

  constructor(
    private readonly compiled: Compiled,
    versionOf: Host['versionOf'],
  ) {
    this.host = { versionOf } as Host;
    this.link = hostFunctions(this.host);
  }

  set stateVersion(version: number) {
    this.host.stateVersion = version;
  }

  has(name: string): boolean {
    return typeof (this.idle ??= this.instantiate())[name] === 'function';
  }

  /** Throws a `Trap` when the runtime does not return. */
  call(name: string, input: Uint8Array, environment: Environment): Uint8Array {
    return this.callOn(name, input, environment);
  }

  protected callOn(name: string, input: Uint8Array, environment: Environment<HostStorage>): Uint8Array {
    entering(name);
    if (!this.has(name)) throw new PalletscopeError('runtime-failed', `Exported method ${name} is not found`);
    const exports = this.idle as WebAssembly.Exports;
    this.idle = undefined;
    let panic: Panic | undefined;
    this.host.environment = {
      ...environment,
      log: (line) => {
        if (line.level === 'error') panic = parsePanic(line.message) ?? panic;
        environment.log(line);
      },
    };
    const { memory } = this.host;
    memory.limitHeap(environment.heapPages);
    try {
      const entry = exports[name] as (pointer: number, length: number) => bigint;
      const result = memory.copy(entry(memory.put(input), input.length));
      memory.restore();
      this.idle = exports;
      return result;
    } catch (error) {
      if (error instanceof StateUnavailable) throw error;
      const cause = messageOf(error);
      const trapped = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
      throw new Trap(
        panic ??
          parsePanic(cause) ?? { message: trapped ? `The runtime trapped in ${name}: ${cause}.` : cause },
        { cause: error },
      );
    }
  }

  protected instantiate(): WebAssembly.Exports {
    let imported: WebAssembly.Memory | undefined;
    const imports: WebAssembly.Imports = {};
    for (const { module, name, kind } of WebAssembly.Module.imports(this.compiled.module)) {
      (imports[module] ??= {})[name] =
        kind === 'memory'
          ? (imported = new WebAssembly.Memory({ initial: IMPORTED_PAGES }))
          : this.link(name);
    }
    const { exports } = new WebAssembly.Instance(this.compiled.module, imports);
    const heapBase = (exports.__heap_base as WebAssembly.Global).value as number;
    this.host.memory = new Memory(
      imported ?? (exports.memory as WebAssembly.Memory),
      heapBase,
      this.compiled.variablesStart,
    );
    return exports;
  }
}
