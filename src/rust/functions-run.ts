/** What the functions that started in a failed dispatch say about the lines of the source. */
import { isPalletType, type CallGraph, type PalletCode } from './call-graph';
import type { CallOut, Possible } from './calls-out';
import type { SourceFunction, Use } from './facts';

/** Paths without generics, such as `pallet_x::pallet::Pallet::f`. A function in neither list was inlined. */
export interface FunctionsRun {
  /** Those that started in the failed dispatch, each once, in the order of their last start. */
  readonly ran: readonly string[];
  /** Those that the wasm has, and that did not start. */
  readonly idle: readonly string[];
}

interface Path {
  readonly crate: string;
  readonly module: string[];
  readonly owner?: string;
  readonly name: string;
}

function parsePath(text: string): Path {
  const [crate = '', ...module] = text.split('::');
  const name = module.pop()?.replace(/^r#/, '') ?? '';
  const owner = /^\p{Lu}/u.test(module.at(-1) ?? '') ? module.pop() : undefined;
  return { crate, module, owner, name };
}

export function cratesThatRan({ ran }: FunctionsRun): Set<string> {
  return new Set(ran.map((text) => parsePath(text).crate));
}

/** The functions that a path can mean. A method's module is either its type's or its `impl`'s, so says little. */
function meantBy(path: Path, code: PalletCode): SourceFunction[] {
  if (path.crate !== code.crate.name || !code.holds(path.module)) return [];
  return code.functions.filter(
    ({ name, owner, module }) =>
      name === path.name &&
      (owner
        ? owner === path.owner || (isPalletType(owner) && isPalletType(path.owner))
        : !path.owner && module.join() === path.module.join()),
  );
}

/** A run, as it bears on one pallet and on the `other` whose error came out of it. */
export class RunEvidence implements Possible {
  /** The functions that may have started. */
  readonly started = new Set<SourceFunction>();
  /** The turn of each function that surely did. */
  private readonly turns = new Map<SourceFunction, number>();
  private readonly idle = new Set<SourceFunction>();
  /** The same by name alone, for functions outside the pallet. */
  private readonly outerTurns = new Map<string, number>();
  private readonly outerIdle = new Set<string>();
  private readonly spans = new Map<SourceFunction, { from: number; to: number }>();

  constructor(
    run: FunctionsRun,
    private readonly graph: CallGraph,
    other?: PalletCode,
  ) {
    const read = (text: string): { path: Path; meant: SourceFunction[]; isOuter: boolean } => {
      const path = parsePath(text);
      const own = meantBy(path, graph.own);
      return { path, meant: own.length || !other ? own : meantBy(path, other), isOuter: !own.length };
    };
    run.ran.map(read).forEach(({ path, meant, isOuter }, turn) => {
      for (const fn of meant) this.started.add(fn);
      if (meant.length === 1) this.turns.set(meant[0] as SourceFunction, turn);
      if (isOuter) this.outerTurns.set(path.name, turn);
    });
    const active = cratesThatRan(run).add(other?.crate.name ?? '');
    for (const { path, meant, isOuter } of run.idle.map(read)) {
      // Of two functions with one path, the other may have been inlined.
      if (meant.length === 1) this.idle.add(meant[0] as SourceFunction);
      // Many pallets have a `transfer`. That of one which took no part is not the one that was called.
      if (isOuter && (active.has(path.crate) || !isPalletType(path.owner))) this.outerIdle.add(path.name);
    }
  }

  enters(fn: SourceFunction): boolean {
    return this.started.has(fn) || !this.idle.has(fn);
  }

  endsAt(fn: SourceFunction, { place, exit }: Pick<Use, 'place' | 'exit'>): boolean {
    const span = this.spans.get(fn) ?? this.spanOf(fn);
    this.spans.set(fn, span);
    return place.line <= span.to && (exit !== 'at once' || place.line >= span.from);
  }

  last(calls: CallOut[]): CallOut[] {
    const turnOf = ({ use }: CallOut): number => this.outerTurns.get(use.name) ?? -1;
    const latest = Math.max(0, ...calls.map(turnOf));
    const likeliest = calls.filter((call) => turnOf(call) === latest);
    const first = calls.findIndex((call) => likeliest.includes(call));
    const others = calls.filter((call, at) => {
      if (turnOf(call) < 0) return !this.outerIdle.has(call.use.name);
      // What started last may have started inside this call.
      return turnOf(call) < latest && (at > first || this.leadsTo(call, likeliest));
    });
    return [...likeliest, ...others];
  }

  private leadsTo({ use }: CallOut, calls: CallOut[]): boolean {
    const entries = this.graph.foreign.filter(({ name }) => name === use.name);
    return this.graph
      .reach(entries, () => true)
      .some(({ uses }) => uses.some(({ name }) => calls.some((call) => call.use.name === name)));
  }

  /**
   * The lines in which a function's last run ended: not past a sure call of a helper that never started, and
   * not before the only call of one that started after it.
   */
  private spanOf(fn: SourceFunction): { from: number; to: number } {
    const span = { from: 0, to: Infinity };
    const turn = this.turns.get(fn) ?? Infinity;
    for (const use of fn.uses) {
      // A method or a `Config` type's function may be another of the same name.
      const callees = use.via === 'own' ? this.graph.callees(use, fn) : [];
      const [callee] = callees;
      if (use.certainBy === undefined || !callee || callees.length > 1) continue;
      if (!this.enters(callee)) span.to = Math.min(span.to, use.certainBy);
      else if ((this.turns.get(callee) ?? -1) > turn && this.isOnlyCall(use, fn, callee))
        span.from = use.place.line;
    }
    // A run that contradicts itself had a helper inlined here, and kept as a function for another caller.
    return span.from > span.to ? { from: 0, to: Infinity } : span;
  }

  private isOnlyCall(use: Use, fn: SourceFunction, callee: SourceFunction): boolean {
    return this.graph
      .reach([fn], () => true)
      .every(({ uses }) => uses.every((each) => each === use || each.name !== callee.name));
  }
}
