/** Where the probes go: before the first instruction of each of the workspace's lines, however it is reached. */
import {
  declaresAt,
  I32,
  localsOf,
  OP,
  readLocals,
  rustNameOf,
  RustType,
  walkInstructions,
  type DebugFunction,
  type DebugInfo,
  type FunctionProbes,
  type LineProbe,
  type Routine,
  type SourceFrame,
  type WasmModule,
} from '../../wasm';
import { isEncoding, isLanguage, ownFileTest, WrittenCode } from './own-code';

/** One line of one copy of a function. */
export interface Line {
  /** Its place among the plan's lines. */
  readonly id: number;
  /** The function as the user knows it. */
  readonly name: string;
  readonly routine: Routine;
  readonly scope: object;
  readonly file: string;
  readonly line: number;
  /** Its function returns a `Result`. */
  readonly mayFail: boolean;
  /** It drops values or returns, and calls nothing else: most likely a closing brace. */
  cleansUp: boolean;
  callsOthers: boolean;
  isUnoptimised: boolean;
}

export interface Site {
  readonly address: number;
  /** Outermost first. There are several where the workspace's functions are inlined into each other. */
  readonly lines: readonly Line[];
  /** It is at a call, by which what its own line declares around it has been given a value. */
  readonly isBound?: boolean;
}

export interface ProbedFunction {
  readonly probes: FunctionProbes;
  readonly name: string;
  /** Absent where only its start is told. */
  readonly code?: DebugFunction;
  /** Only unoptimised code keeps each variable where its debug information says. */
  readonly isUnoptimised?: boolean;
  /** Of its part of the stack. */
  readonly frameBytes?: number;
  /** The wasm locals that its line probes pass. */
  readonly locals?: readonly number[];
  /** Its return type, where that is a `Result`. */
  readonly result?: RustType;
}

/** The ids of the probes are places in these lists. */
export interface Plan {
  readonly functions: readonly ProbedFunction[];
  readonly sites: readonly Site[];
  readonly lines: readonly Line[];
  /** Tells a file of the workspace by its recorded path. */
  readonly isOwnFile: (file: string) => boolean;
}

/** These mark places in the code, and the line that they carry is only that of the instruction before. */
const MARKS = new Set<number>([OP.block, OP.loop, OP.else, OP.end]);
const BRANCHES = new Set<number>([OP.if, OP.br, OP.brIf, OP.brTable, OP.return]);
/** The compiler moves a large value with these. */
const COPYING = /^mem(cpy|move|set)$/;
/** A function takes its frame from the stack pointer within this many instructions. */
const PROLOGUE_LENGTH = 8;

/** The closure of `with_transaction` returns its `Result` inside the second. */
const RESULT = /^core::result::Result$|::TransactionOutcome$/;

function resultTypeOf({ entry }: Routine): RustType | undefined {
  const type = entry.type && RustType.of(entry.type);
  return type && RESULT.test(type.path) ? type : undefined;
}

/** The innermost block around these frames' address with a variable that this line declares. */
function blockDeclaredAt(frames: readonly SourceFrame[], { scope, line }: Line): object | undefined {
  const blocks = frames.find(({ scopes }) => scopes[0] === scope)?.scopes.slice(1) ?? [];
  return blocks.findLast((block) => declaresAt(block, line));
}

class Planner {
  readonly functions: ProbedFunction[] = [];
  readonly sites: Site[] = [];
  readonly lines: Line[] = [];
  private readonly known = new Map<object, Map<string, Line>>();

  constructor(
    private readonly module: WasmModule,
    private readonly written: WrittenCode,
    readonly isOwnFile: (file: string) => boolean,
    /** The indices of the functions with code from the workspace. */
    private readonly own: ReadonlySet<number>,
  ) {}

  add(code: DebugFunction): void {
    const { module, sites } = this;
    const { body, rows } = code;
    const bodyStart = rows.find(({ endsPrologue }) => endsPrologue)?.address ?? 0;
    const found: Site[] = [];
    const prologue: [op: number, operand: number][] = [];
    let [row, hasTee, isStraight] = [0, false, false];
    let bound: object | undefined;
    let [frames, lines, probed]: [SourceFrame[], Line[], Line[]] = [[], [], []];
    walkInstructions(module, body, (op, operand, address) => {
      if (prologue.length < PROLOGUE_LENGTH) prologue.push([op, operand]);
      hasTee ||= op === OP.localTee;
      const before = row;
      while ((rows[row]?.address ?? Infinity) <= address) row++;
      if (row !== before) lines = this.linesOf((frames = code.framesAt(address)));
      // A branch may lead here from another line.
      if (MARKS.has(op) && op !== OP.block) probed = [];
      if (MARKS.has(op) || !lines.length) isStraight &&= op === OP.block;
      const innermost = lines.at(-1);
      if (MARKS.has(op) || !innermost || address < bodyStart) return;
      this.noteInstruction(innermost, frames, op, operand);
      if (lines.length !== probed.length || lines.some((line, at) => line !== probed[at])) {
        found.push({ address, lines: (probed = lines) });
        [isStraight, bound] = [true, undefined];
      }
      const isCall =
        op === OP.callIndirect || (op === OP.call && !COPYING.test(module.symbolOf(operand) ?? ''));
      const block = isCall ? blockDeclaredAt(frames, innermost) : undefined;
      if (block && block !== bound) {
        // An arm on one line binds its pattern first, and a stop on it is for what comes then.
        if (isStraight || found.at(-1)?.address === address) found.pop();
        found.push({ address, lines, isBound: true });
        bound = block;
      }
      if (isCall || BRANCHES.has(op)) isStraight = false;
      // A step out of the callee comes back to this line.
      if (op === OP.call && this.own.has(operand)) probed = [];
    });
    if (!found.length) return;

    const subtraction = prologue.findIndex(([op]) => op === OP.i32Sub);
    const hasFrame = prologue[0]?.[0] === OP.globalGet && subtraction > 0;
    // An optimiser keeps the frame's address on the operand stack with a `local.tee`.
    const isUnoptimised = hasFrame && !hasTee;
    for (const line of found.flatMap((site) => site.lines)) line.isUnoptimised = isUnoptimised;
    const { typeOf } = readLocals(module, body);
    const locals = isUnoptimised ? localsOf(code).filter((local) => typeOf(local) === I32) : [];
    const lineProbes = found.map((site): LineProbe => ({
      id: sites.push(site) - 1,
      address: site.address,
      locals,
    }));
    const { routine } = code.scope;
    this.functions.push({
      probes: {
        id: this.functions.length,
        body,
        stackPointer: isUnoptimised ? prologue[0]?.[1] : undefined,
        lines: lineProbes,
      },
      name: routine?.name.path.join('::') ?? '',
      code,
      isUnoptimised,
      frameBytes: isUnoptimised ? prologue.find(([op]) => op === OP.i32Const)?.[1] : undefined,
      locals,
      result: routine && resultTypeOf(routine),
    });
  }

  /** None where the innermost of the user's functions is at no line of its own. */
  private linesOf(frames: readonly SourceFrame[]): Line[] {
    const { written, isOwnFile } = this;
    const own = frames.filter(({ routine }) => isOwnFile(routine.file) && written.isWritten(routine));
    const isShown = (frame: SourceFrame): boolean =>
      isOwnFile(frame.file) && written.isWrittenLine(frame.routine, frame);
    const innermost = own.at(-1);
    return innermost && isShown(innermost) ? own.filter(isShown).map((frame) => this.lineOf(frame)) : [];
  }

  private lineOf({ routine, scopes: [scope], file, line }: SourceFrame): Line {
    const lines = this.known.get(scope) ?? new Map<string, Line>();
    this.known.set(scope, lines);
    let found = lines.get(`${file}:${line}`);
    if (found) return found;
    const name = this.written.nameOf(routine);
    found = {
      id: this.lines.length,
      name,
      routine,
      scope,
      file,
      line,
      mayFail: !!resultTypeOf(routine),
      cleansUp: false,
      callsOthers: false,
      isUnoptimised: false,
    };
    this.lines.push(found);
    lines.set(`${file}:${line}`, found);
    return found;
  }

  private noteInstruction(line: Line, frames: readonly SourceFrame[], op: number, operand: number): void {
    const isDrop =
      frames.some(({ routine }) => routine.name.path.includes('drop_in_place')) ||
      (op === OP.call && !!this.module.symbolOf(operand)?.includes('drop_in_place'));
    if (isDrop || op === OP.return) line.cleansUp = true;
    else if (op === OP.call || op === OP.callIndirect) line.callsOthers = true;
  }
}

/** A probe on each line that the user wrote. */
export function planLines(module: WasmModule, info: DebugInfo): Plan {
  const isOwnFile = ownFileTest(info.dwarf);
  const functions = info.functionsIn(isOwnFile);
  const own = new Set(functions.map(({ body }) => body.index));
  const written = new WrittenCode(functions, isOwnFile);
  const planner = new Planner(module, written, isOwnFile, own);
  for (const code of new Set(functions)) if (written.isWrittenIn(code)) planner.add(code);
  return { functions: planner.functions, sites: planner.sites, lines: planner.lines, isOwnFile };
}

/** Without debug information: a probe at the start of each function that may hold a pallet's logic. */
export function planStarts(module: WasmModule): Plan {
  const functions: ProbedFunction[] = [];
  for (const body of module.functions) {
    const name = rustNameOf(module.symbolOf(body.index) ?? '');
    if (!isLanguage(name) && !isEncoding(name))
      functions.push({ probes: { id: functions.length, body, lines: [] }, name: name.path.join('::') });
  }
  return { functions, sites: [], lines: [], isOwnFile: () => false };
}
