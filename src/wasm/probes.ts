/**
 * Puts probes into a copy of a wasm file. They call the host through a table of their own, since a new import would
 * give every function another index.
 */
import { Cursor, damaged, lastAtMost } from './cursor';
import { OP, readLocals, walkInstructions } from './instructions';
import { I32, type WasmFunction, type WasmModule } from './module';
import { PREAMBLE_BYTES, SECTION } from './sections';

/** What the probes call. */
export interface ProbeHandlers {
  /** Before a function's first instruction, with the stack pointer and its first parameter where it has them. */
  enter(id: number, stackPointer: number, first: number): void;
  /** Before the instruction of a line probe, with the first two of its locals. */
  line(id: number, first: number, second: number): void;
  /** Before `line`, with each three of its further locals. */
  keep(first: number, second: number, third: number): void;
  /** As the function returns. It gets the result, if that is an i32, and has to give it back. */
  leave(result: number): number;
}

export interface LineProbe {
  readonly id: number;
  readonly address: number;
  /** Each must be an i32. */
  readonly locals: readonly number[];
}

export interface FunctionProbes {
  readonly id: number;
  readonly body: WasmFunction;
  /** The global that is the stack pointer. */
  readonly stackPointer?: number;
  /** By rising address. Without any, only its start is told. */
  readonly lines: readonly LineProbe[];
}

export interface ProbedWasm {
  readonly wasm: Buffer;
  /** From a place in the copy, as V8's stack traces give it, to the address in the original. */
  readonly addressOf: (offset: number) => number;
}

const HANDLERS = ['enter', 'line', 'keep', 'leave'] as const;
const TABLE_NAME = 'palletscope_probes';
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const NO_RESULT = 0x40;
const STACK_NAME = 'palletscope_stack';
const MUTABLE = 1;
const EXPORT = { function: 0, table: 1, global: 3 };
/** That of `leave` comes second. */
const TYPES = [
  [FUNCTION_TYPE, 3, I32, I32, I32, 0],
  [FUNCTION_TYPE, 1, I32, 1, I32],
];

export function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function constant(value: number): number[] {
  const digits = unsigned(value);
  const last = digits.pop() as number;
  // The highest bit of the last digit is the sign.
  return [OP.i32Const, ...digits, ...(last & 0x40 ? [last | 0x80, 0] : [last])];
}

function text(name: string): number[] {
  return [name.length, ...Buffer.from(name)];
}

function sectionBytes(id: number, ...parts: (Uint8Array | number[])[]): Buffer {
  const content = Buffer.concat(parts.map((part) => (Array.isArray(part) ? Uint8Array.from(part) : part)));
  return Buffer.concat([Uint8Array.of(id, ...unsigned(content.length)), content]);
}

export function customSection(name: string, content: Uint8Array): Buffer {
  return sectionBytes(SECTION.custom, text(name), content);
}

/** The code to put before the instruction at each address, by rising address. */
function insertionsFor(
  module: WasmModule,
  { id, body, stackPointer, lines }: FunctionProbes,
): [number, number[]][] {
  const call = (name: (typeof HANDLERS)[number]): number[] => [
    ...constant(HANDLERS.indexOf(name)),
    OP.callIndirect,
    ...unsigned(module.types.length + Number(name === 'leave')),
    ...unsigned(module.tables),
  ];
  const local = (index: number | undefined): number[] =>
    index === undefined ? constant(0) : [OP.localGet, ...unsigned(index)];
  const { params, results } = body.type;
  const { first } = readLocals(module, body);
  const enter = [
    ...constant(id),
    ...(stackPointer === undefined ? constant(0) : [OP.globalGet, ...unsigned(stackPointer)]),
    ...local(params[0] === I32 ? 0 : undefined),
    ...call('enter'),
  ];
  if (!lines.length) return [[first, enter]];

  if (results.length > 1) throw damaged('a function has several results, which no node takes');
  const leave = results[0] === I32 ? call('leave') : [...constant(0), ...call('leave'), OP.drop];
  // A block around the body catches the branches out of it.
  const insertions: [number, number[]][] = [[first, [...enter, OP.block, results[0] ?? NO_RESULT]]];
  for (const { id: line, address, locals } of lines) {
    const code: number[] = [];
    for (let at = 2; at < locals.length; at += 3)
      code.push(...[0, 1, 2].flatMap((step) => local(locals[at + step])), ...call('keep'));
    insertions.push([
      address,
      [...code, ...constant(line), ...local(locals[0]), ...local(locals[1]), ...call('line')],
    ]);
  }
  walkInstructions(module, body, (op, _, address) => op === OP.return && insertions.push([address, leave]));
  insertions.push([body.end - 1, [OP.end, ...leave]]);
  return insertions.sort(([a], [b]) => a - b);
}

/** The code section's content, and for each stretch of the original in it, where it is now and where it was. */
function probedCode(
  module: WasmModule,
  plan: readonly FunctionProbes[],
): { code: Buffer; moves: [number, number][] } {
  const parts: Uint8Array[] = [];
  const moves: [number, number][] = [];
  let [length, from] = [0, 0];
  const add = (bytes: Uint8Array): void => void (length += parts[parts.push(bytes) - 1]?.length ?? 0);
  const copyUpTo = (address: number): void => {
    moves.push([length, from]);
    add(module.code.subarray(from, (from = address)));
  };
  const planned = new Map(plan.map((probes) => [probes.body, probes]));
  let previousEnd = unsignedLength(module.code);
  for (const body of module.functions) {
    const probes = planned.get(body);
    if (probes) {
      const insertions = insertionsFor(module, probes);
      copyUpTo(previousEnd);
      add(
        Uint8Array.from(
          unsigned(insertions.reduce((sum, [, code]) => sum + code.length, body.end - body.start)),
        ),
      );
      from = body.start;
      for (const [address, code] of insertions) {
        copyUpTo(address);
        // A probe counts as a part of the instruction after it.
        moves.push([length, -address]);
        add(Uint8Array.from(code));
      }
    }
    previousEnd = body.end;
  }
  copyUpTo(module.code.length);
  return { code: Buffer.concat(parts), moves };
}

function unsignedLength(bytes: Buffer): number {
  const cursor = new Cursor(bytes);
  cursor.unsigned();
  return cursor.offset;
}

export function withProbes(module: WasmModule, plan: readonly FunctionProbes[]): ProbedWasm {
  const { code, moves } = probedCode(module, plan);
  const extended = (id: number, items: number[][]): Buffer => {
    const cursor = new Cursor(module.content(id));
    const count = cursor.isAtEnd ? 0 : cursor.unsigned();
    return sectionBytes(
      id,
      unsigned(count + items.length),
      cursor.bytes.subarray(cursor.offset),
      items.flat(),
    );
  };
  const table = extended(SECTION.table, [[FUNCTION_REFERENCE, 0, HANDLERS.length]]);
  // The linker makes the stack pointer the first global.
  const globals = module.content(SECTION.global);
  const [type, mutability] = globals.length ? globals.subarray(unsignedLength(globals)) : [];
  const stack = type === I32 && mutability === MUTABLE ? [[...text(STACK_NAME), EXPORT.global, 0]] : [];
  const parts = [module.bytes.subarray(0, PREAMBLE_BYTES)];
  let codeStart = 0;
  for (const { id, start, end } of module.sections) {
    if (id === SECTION.type) parts.push(extended(id, TYPES));
    else if (id === SECTION.export)
      parts.push(extended(id, [[...text(TABLE_NAME), EXPORT.table, ...unsigned(module.tables)], ...stack]));
    else if (id === SECTION.code) {
      parts.push(Buffer.from([id, ...unsigned(code.length)]));
      codeStart = parts.reduce((sum, { length }) => sum + length, 0);
      parts.push(code);
    } else if (id !== SECTION.table && id !== SECTION.custom) parts.push(module.bytes.subarray(start, end));
    // The tables follow the functions' types, and a file need not have had any.
    if (id === SECTION.function) parts.push(table);
  }
  return {
    wasm: Buffer.concat(parts),
    addressOf(offset) {
      const [now, was] = moves[lastAtMost(moves.length, (at) => moves[at]?.[0] ?? 0, offset - codeStart)] ?? [
        0, 0,
      ];
      return was < 0 ? -was : was + offset - codeStart - now;
    },
  };
}

let bridge: WebAssembly.Module | undefined;

/** A table takes only wasm's functions, and a module that exports what it imports makes those of ours. */
function bridgeModule(): WebAssembly.Module {
  const each = (item: (name: string, at: number) => number[]): number[] => [
    HANDLERS.length,
    ...HANDLERS.flatMap(item),
  ];
  return new WebAssembly.Module(
    Buffer.concat([
      Buffer.from('0061736d01000000', 'hex'),
      sectionBytes(SECTION.type, [TYPES.length, ...TYPES.flat()]),
      sectionBytes(
        SECTION.import,
        each((name) => [...text('host'), ...text(name), EXPORT.function, Number(name === 'leave')]),
      ),
      sectionBytes(
        SECTION.export,
        each((name, at) => [...text(name), EXPORT.function, at]),
      ),
    ]),
  );
}

/** Connects the probes of a new instance. The handlers are called without a `this`. */
export function connectProbes(exports: WebAssembly.Exports, handlers: ProbeHandlers): void {
  const functions = new WebAssembly.Instance((bridge ??= bridgeModule()), { host: { ...handlers } }).exports;
  HANDLERS.forEach((name, at) => (exports[TABLE_NAME] as WebAssembly.Table).set(at, functions[name]));
}

/** Gives what puts a new instance's stack pointer back, after a call that did not return. */
export function stackResetOf(exports: WebAssembly.Exports): (() => void) | undefined {
  const pointer = exports[STACK_NAME] as WebAssembly.Global | undefined;
  const start: unknown = pointer?.value;
  return pointer && (() => void (pointer.value = start));
}
