/** From an address to the Rust functions and lines that it stands for, and to the variables that are in scope there. */
import { PalletscopeError } from '../../base';
import { damaged, lastAtMost } from '../cursor';
import type { WasmFunction, WasmModule } from '../module';
import { rustNameOf, withoutGenerics, type RustName } from '../rust-names';
import { ATTRIBUTE, TAG } from './constants';
import type { Row } from './lines';
import type { AddressRange, Dwarf, Entry, Unit } from './units';

/** A Rust function, for one choice of its generics. */
export class Routine {
  readonly file: string;
  readonly line: number;
  private known?: RustName;

  constructor(readonly entry: Entry) {
    this.file = entry.file(ATTRIBUTE.declaredFile) ?? '';
    this.line = entry.number(ATTRIBUTE.declaredLine) ?? 0;
  }

  /** Most are the SDK's, and are never asked for it. */
  get name(): RustName {
    if (this.known) return this.known;
    const symbol = this.entry.text(ATTRIBUTE.symbol);
    return (this.known = symbol ? rustNameOf(symbol) : { path: [withoutGenerics(this.entry.name ?? '')] });
  }
}

/** A function's code, a copy of one that is inlined into it, or a block of either. */
export interface Scope {
  readonly entry: Entry;
  readonly ranges: readonly AddressRange[];
  /** Absent for a block. */
  readonly routine?: Routine;
  readonly inner: readonly Scope[];
  readonly variables: readonly Entry[];
}

export interface SourceFrame {
  readonly routine: Routine;
  /** Its own first, and then the blocks around the address. */
  readonly scopes: readonly [Scope, ...Scope[]];
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** Deeper nesting is damage. */
const DEEPEST_SCOPE = 1000;

export function covers(ranges: readonly AddressRange[], address: number): boolean {
  return ranges.some(([start, end]) => start <= address && address < end);
}

export class DebugFunction {
  constructor(
    readonly body: WasmFunction,
    readonly scope: Scope,
    readonly rows: readonly Row[],
  ) {}

  rowAt(address: number): Row | undefined {
    const { rows } = this;
    return rows[lastAtMost(rows.length, (at) => rows[at]?.address ?? 0, address)];
  }

  /** Outermost first: the function itself, and then what is inlined there. */
  framesAt(address: number): SourceFrame[] {
    const frames: {
      routine: Routine;
      scopes: [Scope, ...Scope[]];
      file: string;
      line: number;
      column: number;
    }[] = [];
    const { file = '', line = 0, column = 0 } = this.rowAt(address) ?? {};
    for (let scope: Scope | undefined = this.scope; scope;) {
      const { routine, entry, inner }: Scope = scope;
      const outer = frames.at(-1);
      if (routine && outer) {
        outer.file = entry.file(ATTRIBUTE.callFile) ?? '';
        outer.line = entry.number(ATTRIBUTE.callLine) ?? 0;
        outer.column = entry.number(ATTRIBUTE.callColumn) ?? 0;
      }
      if (routine) frames.push({ routine, scopes: [scope], file, line, column });
      else outer?.scopes.push(scope);
      scope = inner.find(({ ranges }) => covers(ranges, address));
    }
    return frames;
  }
}

export class DebugInfo {
  /** By rising address. */
  private readonly places: { readonly range: AddressRange; readonly unit: Unit }[];
  private readonly functions = new Map<WasmFunction, DebugFunction | undefined>();
  private readonly routines = new Map<number, Routine>();

  /** Errors give the cause alone. */
  constructor(
    readonly dwarf: Dwarf,
    private readonly module: WasmModule,
  ) {
    this.places = dwarf.units
      .flatMap((unit) => unit.root.ranges.map((range) => ({ range, unit })))
      .sort((a, b) => a.range[0] - b.range[0]);
    for (const { range } of this.places) this.checkedFunction(range);
  }

  /** The functions with an instruction from a file that `isWanted` accepts. */
  functionsIn(isWanted: (file: string) => boolean): DebugFunction[] {
    return this.dwarf.units
      .flatMap(({ lines }) => (lines?.files.some(isWanted) ? lines.sequencesIn(isWanted) : []))
      .flatMap(({ start, end }) => this.functionOf(this.checkedFunction([start, end])) ?? []);
  }

  functionOf(body: WasmFunction): DebugFunction | undefined {
    if (this.functions.has(body)) return this.functions.get(body);
    const { places } = this;
    const place = places[lastAtMost(places.length, (at) => places[at]?.range[0] ?? 0, body.start)];
    const entry = place && covers([place.range], body.start) ? place.unit.functionAt(body.start) : undefined;
    // The rows of a function without a prologue start only after the list of its wasm locals.
    const rows = entry?.unit.lines?.rowsAt(body.end - 1) ?? [];
    const found = entry && new DebugFunction(body, this.scopeOf(entry, 0), rows);
    this.functions.set(body, found);
    return found;
  }

  /** Debug information that was made for other code has ranges that do not end with this code's functions. */
  private checkedFunction([start, end]: AddressRange): WasmFunction {
    const first = this.module.functionAt(start);
    if (first && this.module.functionAt(end - 1)?.end === end) return first;
    throw new PalletscopeError('bad-file', 'its addresses are not those of this code');
  }

  private scopeOf(entry: Entry, depth: number): Scope {
    if (depth > DEEPEST_SCOPE) throw damaged('its scopes have no end');
    const { children, ranges, tag } = entry;
    const withTag = (...tags: number[]): Entry[] => children.filter((child) => tags.includes(child.tag));
    return {
      entry,
      ranges,
      routine: tag === TAG.lexicalBlock ? undefined : this.routineOf(entry),
      inner: withTag(TAG.lexicalBlock, TAG.inlinedSubroutine).map((child) => this.scopeOf(child, depth + 1)),
      variables: withTag(TAG.parameter, TAG.variable),
    };
  }

  private routineOf(copy: Entry): Routine {
    const entry = copy.holderOf(ATTRIBUTE.name) ?? copy;
    let routine = this.routines.get(entry.offset);
    if (routine) return routine;
    routine = new Routine(entry);
    this.routines.set(entry.offset, routine);
    return routine;
  }
}
