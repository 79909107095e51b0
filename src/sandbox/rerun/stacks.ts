/** The Rust call stack at a moment of a run. V8 knows the wasm functions on it, and the watcher the user's lines. */
import { CLOSURE, rustNameOf, type RustName, type SourceFrame, type WasmFunction } from '../../wasm';
import type { Frame } from '../debug-contract';
import { isLanguage, isPlumbing } from './own-code';
import type { Program } from './program';
import type { Sources } from './sources';
import type { Activation, WasmCall, Watcher } from './watcher';

/** Batches nest only so deep, and a recursion that goes deeper has its outer frames cut. */
const DEEPEST_STACK = 400;

/** Runs `work` with errors whose `stack` is the list of their places in wasm. It must be outside of any time limit. */
export function withWasmStacks<T>(work: () => T): T {
  const before = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace');
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = DEEPEST_STACK;
  // A frame of wasm has no line, which V8 gives as the first, and its column counts the module's bytes.
  Error.prepareStackTrace = (_, sites) =>
    sites.flatMap((site) =>
      site.getFileName()?.startsWith('wasm:') ? (site.getColumnNumber() ?? 1) - 1 : [],
    );
  try {
    return work();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    if (before) Object.defineProperty(Error, 'prepareStackTrace', before);
    else Reflect.deleteProperty(Error, 'prepareStackTrace');
  }
}

/** The places in the probed wasm at which `error` was thrown, or else those of now. Innermost first. */
export function wasmStack(error?: unknown): number[] {
  const holder: { stack?: unknown } = typeof error === 'object' && error ? error : {};
  if (holder !== error) Error.captureStackTrace(holder);
  return Array.isArray(holder.stack) ? (holder.stack as number[]) : [];
}

export interface StackFrame {
  readonly frame: Frame;
  /** Of the user's functions. */
  readonly activation?: Activation;
  readonly call?: WasmCall;
}

/** A function at an address, which is the user's if it has the `scope` of an activation. */
interface Resolved {
  readonly frame?: Frame;
  readonly scope?: object;
}

export class Stacks {
  private readonly resolved = new Map<number, { body?: WasmFunction; frames: Resolved[] }>();
  private readonly ownFrames = new Map<object, Frame>();

  constructor(
    private readonly program: Program,
    private readonly sources: Sources,
  ) {}

  /** Innermost first, without Rust's own library and what macros made. */
  at({ calls }: Pick<Watcher, 'calls'>, offsets: readonly number[]): StackFrame[] {
    const stack: StackFrame[] = [];
    const addOwn = (call: WasmCall, activation: Activation): unknown =>
      stack.push({ frame: this.frameOf(activation), activation, call });
    let open = calls.length - 1;
    for (const offset of offsets) {
      const { body, frames } = this.resolve(offset);
      const call = calls[open]?.callee.probes.body === body ? calls[open--] : undefined;
      const left = [...(call?.activations ?? [])];
      for (const { frame, scope } of frames) {
        const at = left.findIndex(({ line }) => line.scope === scope);
        if (call && at >= 0) for (const activation of left.splice(at).reverse()) addOwn(call, activation);
        else if (frame) stack.push({ frame });
      }
      if (call) for (const activation of left.reverse()) addOwn(call, activation);
    }
    // V8 gives no stack for a run that ran out of time, and only the top of one that is very deep.
    for (const call of calls
      .slice(0, open + 1)
      .reverse()
      .slice(0, DEEPEST_STACK))
      for (const activation of call.activations.toReversed()) addOwn(call, activation);
    // A closure that the SDK's macros put around a function's body has that function's name.
    return stack.filter(
      ({ frame }, at) => frame.kind === 'own' || frame.function !== stack[at - 1]?.frame.function,
    );
  }

  frameOf({ line }: Pick<Activation, 'line'>): Frame {
    let frame = this.ownFrames.get(line);
    if (frame) return frame;
    frame = { function: line.name, ...this.sources.locate(line.file), line: line.line, kind: 'own' };
    this.ownFrames.set(line, frame);
    return frame;
  }

  private resolve(offset: number): { body?: WasmFunction; frames: Resolved[] } {
    let found = this.resolved.get(offset);
    if (found) return found;
    const { module } = this.program.build;
    const address = this.program.addressOf(offset);
    const body = module.functionAt(address);
    const known = body && this.sourceFrames(body, address);
    const frames = known ?? [
      { frame: foreignFrame(rustNameOf((body && module.symbolOf(body.index)) ?? '')) },
    ];
    this.resolved.set(offset, (found = { body, frames }));
    return found;
  }

  /** Innermost first. Damage in the SDK's part of the debug information leaves the function's name. */
  private sourceFrames(body: WasmFunction, address: number): Resolved[] | undefined {
    try {
      return this.program.info
        ?.functionOf(body)
        ?.framesAt(address)
        .reverse()
        .map((each) => this.fromSource(each));
    } catch {
      return undefined;
    }
  }

  private fromSource({ routine, scopes: [scope], file, line }: SourceFrame): Resolved {
    if (this.program.plan.isOwnFile(routine.file)) return { scope };
    const frame = foreignFrame(routine.name);
    return { frame: frame && line ? { ...frame, ...this.sources.locate(file), line } : frame };
  }
}

function foreignFrame(name: RustName): Frame | undefined {
  if (isLanguage(name)) return undefined;
  const path = name.path.filter((each) => each !== CLOSURE);
  return { function: path.join('::'), kind: isPlumbing(name) ? 'plumbing' : 'pallet' };
}
