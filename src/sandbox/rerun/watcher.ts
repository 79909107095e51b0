/** Follows one run through its probes and its storage, and tells listeners. The same run always has the same moments. */
import { PalletscopeError } from '../../base';
import type { ProbeHandlers } from '../../wasm';
import type { LogLine, Panic } from '../contract';
import type { RunPart } from '../debug-contract';
import type { Overlay } from '../state/overlay';
import type { ChildKey } from '../state/state';
import type { HostStorage } from '../vm/host/host';
import type { Memory } from '../vm/memory';
import { attendToOthers } from '../vm/meanwhile';
import type { Line, Plan, ProbedFunction, Site } from './sites';

/** One call of one of the user's functions. */
export interface Activation {
  /** The moment of its first line. */
  readonly born: number;
  readonly parent?: Activation;
  line: Line;
  /** When it last came to another line, or back from a call. */
  arrived: number;
  /** Changes with each round of a loop. */
  round: number;
  /** The last function that was inlined into it and has been left. Optimised code may come back to that. */
  left?: Activation;
}

/** One call of a wasm function with line probes. */
export interface WasmCall {
  readonly callee: ProbedFunction;
  readonly firstArgument: number;
  /** Outermost first. */
  readonly activations: Activation[];
  site?: Site;
  /** The values of the callee's `locals`, at its last probe. */
  locals: readonly number[];
}

export interface Access {
  readonly kind: 'read' | 'write';
  readonly space: ChildKey;
  readonly key: string;
  /** What the entry holds now. */
  readonly value: () => Uint8Array | undefined;
  /** What was added to its end. */
  readonly appended?: Uint8Array;
}

export interface Listener {
  part?(part: RunPart): void;
  /** A function without line probes begins. */
  start?(callee: ProbedFunction): void;
  /** Before the first `step` of a call. */
  enter?(activation: Activation): void;
  /** A line begins, for the first time in this round of its loops. `isCaller` says that a function is inlined there. */
  line?(activation: Activation, isCaller: boolean): void;
  /** The innermost function is at another line, or is another than it was. `isFirst` says that `line` was told too. */
  step?(activation: Activation, isFirst: boolean): void;
  /** After each line probe, and after all else that it causes. */
  probe?(): void;
  /** `call` is there where the wasm function returns with it, and `result` is then what that gives. */
  leave?(activation: Activation, call?: WasmCall, result?: number): void;
  access?(access: Access): void;
  log?(line: LogLine): void;
  begin?(): void;
  end?(isKept: boolean): void;
  /** `error` is what V8 threw, with its stack. */
  trap?(panic: Panic, error: unknown): void;
}

/** Ends a run before its end. */
export class Halt extends PalletscopeError {
  constructor() {
    super('cancelled', 'The run was stopped.');
  }
}

/** A run that takes more is cut, as one with an endless loop has to be. */
const MOST_MOMENTS = 50_000_000;

export interface WatchOptions {
  /** Fills each new frame and all that is freed, so that two runs with different ones tell what holds no value. */
  readonly poison?: number;
}

const NO_LOCALS: readonly number[] = [];
/** The clock is looked at when these bits of the moment are all 0. */
const SELDOM = 0x7f;

const EVENTS = [
  'part',
  'start',
  'enter',
  'line',
  'step',
  'probe',
  'leave',
  'access',
  'log',
  'begin',
  'end',
  'trap',
] as const;

/** One that tells each of them. Probes come by the million, so an event that nobody listens to must cost nothing. */
function joined(listeners: readonly Listener[]): Listener {
  type Handler = (first: unknown, second: unknown, third: unknown) => void;
  const both =
    (one: Handler, other: Handler): Handler =>
    (first, second, third) => {
      one(first, second, third);
      other(first, second, third);
    };
  const handlerOf = (event: keyof Listener): Handler | undefined => {
    const handlers = listeners.flatMap(
      (listener) => (listener[event]?.bind(listener) as Handler | undefined) ?? [],
    );
    return handlers.length ? handlers.reduce(both) : undefined;
  };
  return Object.fromEntries(EVENTS.map((event) => [event, handlerOf(event)]));
}

export class Watcher implements ProbeHandlers {
  /** Counts the line probes and what the runtime asks of the host. */
  moment = 0;
  top?: Activation;
  readonly calls: WasmCall[] = [];
  private told: Listener = {};
  private readonly keepsLocals: boolean;
  /** Set by the executor for each runtime call. */
  memory!: Memory;
  storage!: Overlay;
  isQuiet: () => boolean = () => false;
  /** What the run is to end with. */
  halted?: Error;
  /** It was halted at `MOST_MOMENTS`, or at its time limit. */
  isCut = false;
  hasTrapped = false;
  /** For each line, the round in which it last began. */
  private readonly rounds: Float64Array;
  private readonly kept: number[] = [];
  private rounded = 0;
  private stepped?: Activation;

  constructor(
    private readonly plan: Plan,
    readonly options: WatchOptions = {},
  ) {
    this.rounds = new Float64Array(plan.lines.length);
    this.keepsLocals = options.poison !== undefined;
  }

  listen(listeners: readonly Listener[]): void {
    this.told = joined(listeners);
  }

  halt(): never {
    throw (this.halted = new Halt());
  }

  part(part: RunPart): void {
    this.told.part?.(part);
  }

  enter(id: number, stackPointer: number, firstArgument: number): void {
    const callee = this.plan.functions[id] as ProbedFunction;
    if (!callee.code) {
      if (!this.isQuiet()) this.told.start?.(callee);
      return;
    }
    this.calls.push({ callee, firstArgument, activations: [], site: undefined, locals: NO_LOCALS });
    const { poison } = this.options;
    const { frameBytes } = callee;
    if (poison !== undefined && frameBytes)
      this.memory.peek(stackPointer - frameBytes, frameBytes)?.fill(poison);
  }

  keep(first: number, second: number, third: number): void {
    if (this.keepsLocals) this.kept.push(first, second, third);
  }

  line(id: number, first: number, second: number): void {
    const { calls, rounds, told } = this;
    const call = calls[calls.length - 1] as WasmCall;
    const site = this.plan.sites[id] as Site;
    if (this.keepsLocals)
      call.locals = this.kept.length ? [first, second, ...this.kept.splice(0)] : [first, second];
    if (!this.tick()) return;
    const { activations } = call;
    const { lines } = site;
    let depth = 0;
    while (depth < activations.length && activations[depth]?.line.scope === lines[depth]?.scope) depth++;
    while (activations.length > depth) this.leaveTop(call);
    // Wasm goes back only at the end of a loop's round.
    const isNextRound = call.site !== undefined && site.address <= call.site.address;
    call.site = site;

    let isFirst = false;
    let hasMoved = false;
    for (let at = 0; at < lines.length; at++) {
      const line = lines[at] as Line;
      const activation =
        at < depth ? (activations[at] as Activation) : this.enterLine(call, line, isNextRound);
      if (isNextRound && at < depth) {
        activation.round = ++this.rounded;
        activation.left = undefined;
      }
      // A recursive call has taken over the line's entry in `rounds`.
      const isGoingOn = activation.line === line && activation.born < this.moment && !isNextRound;
      isFirst = rounds[line.id] !== activation.round && !isGoingOn;
      hasMoved = activation.line !== line;
      activation.line = line;
      rounds[line.id] = activation.round;
      if (isFirst) told.line?.(activation, at < lines.length - 1);
    }
    const top = this.top as Activation;
    if (isFirst || hasMoved || top !== this.stepped) {
      this.stepped = top;
      top.arrived = this.moment;
      told.step?.(top, isFirst);
    }
    told.probe?.();
  }

  leave(result: number): number {
    const call = this.calls[this.calls.length - 1] as WasmCall;
    while (call.activations.length) this.leaveTop(call, result);
    this.calls.pop();
    return result;
  }

  /** Before each runtime call. One that trapped has left its functions open. */
  reset(): void {
    this.calls.length = 0;
    this.top = undefined;
  }

  trap(panic: Panic, error: unknown): void {
    if (!this.tick()) return;
    this.hasTrapped = true;
    this.told.trap?.(panic, error);
  }

  log(line: LogLine): void {
    if (this.tick()) this.told.log?.(line);
  }

  access(
    kind: Access['kind'],
    space: ChildKey,
    key: string,
    value: Access['value'],
    appended?: Uint8Array,
  ): void {
    if (this.tick()) this.told.access?.({ kind, space, key, value, appended });
  }

  /** The same storage, which tells what the runtime does with it. */
  watching(storage: Overlay): HostStorage {
    const written = (space: ChildKey, key: string, appended?: Uint8Array): void =>
      this.access('write', space, key, () => storage.valueIn(storage.state, space, key), appended);
    const get: HostStorage['get'] = (space, key) => {
      const [wasQuiet, value] = [this.isQuiet(), storage.get(space, key)];
      if (!wasQuiet) this.access('read', space, key, () => value);
      return value;
    };
    return {
      get,
      has: (space, key) => get(space, key) !== undefined,
      set: (space, key, value) => {
        storage.set(space, key, value);
        this.access('write', space, key, () => value);
      },
      append: (key, item) => {
        storage.append(key, item);
        written(undefined, key, item);
      },
      clearPrefix: (space, prefix, limit) => {
        const [{ observer }, removed] = [storage, new Set<string>()];
        storage.observer = (access, ...rest) => {
          if (access === 'write') removed.add(rest[1]);
          observer?.(access, ...rest);
        };
        const result = storage.clearPrefix(space, prefix, limit);
        storage.observer = observer;
        for (const key of removed) this.access('write', space, key, () => undefined);
        return result;
      },
      begin: () => {
        storage.begin();
        if (this.tick()) this.told.begin?.();
      },
      end: (isKept) => {
        // The listeners see the state that is about to be rolled back.
        if (this.tick()) this.told.end?.(isKept);
        storage.end(isKept);
      },
      nextKey: (space, key) => storage.nextKey(space, key),
      root: (space, version, ownVersion) => storage.root(space, version, ownVersion),
    };
  }

  /** Leaves the inlined functions that began after this moment, of which no probe tells that they have ended. */
  leaveAllAfter(moment: number): void {
    const call = this.calls.at(-1);
    while (call && (call.activations.at(-1)?.born ?? 0) > moment) this.leaveTop(call);
  }

  /** False while a carrier runs, of which nothing counts. */
  private tick(): boolean {
    if (this.isQuiet()) return false;
    if (++this.moment & SELDOM) return true;
    if ((this.isCut = this.moment >= MOST_MOMENTS)) this.halt();
    try {
      attendToOthers();
    } catch (error) {
      // The executor would take it for the runtime's own failure.
      throw (this.halted = error as Error);
    }
    return true;
  }

  private enterLine(call: WasmCall, line: Line, isNextRound: boolean): Activation {
    const { moment, top: parent } = this;
    const earlier = call.activations.length && !isNextRound ? parent?.left : undefined;
    const isBack = earlier?.line.scope === line.scope;
    const activation = isBack
      ? earlier
      : { born: moment, parent, line, arrived: moment, round: ++this.rounded, left: undefined };
    call.activations.push((this.top = activation));
    if (!isBack) this.told.enter?.(activation);
    return activation;
  }

  private leaveTop(call: WasmCall, result?: number): void {
    const activation = call.activations.pop() as Activation;
    const { parent } = activation;
    const isReturn = result !== undefined && activation.line.scope === call.callee.code?.scope;
    this.top = parent;
    if (parent) parent.left = call.activations.length ? activation : undefined;
    this.told.leave?.(activation, isReturn ? call : undefined, result);
  }
}
