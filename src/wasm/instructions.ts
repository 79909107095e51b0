/** Walks through a function's instructions: those of wasm 1.0, and the later ones that Rust emits by default. */
import { Cursor, damaged } from './cursor';
import type { WasmFunction, WasmModule } from './module';

export const OP = {
  unreachable: 0x00,
  nop: 0x01,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  callIndirect: 0x11,
  drop: 0x1a,
  typedSelect: 0x1c,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalGet: 0x23,
  tableSet: 0x26,
  firstLoad: 0x28,
  lastStore: 0x3e,
  memoryGrow: 0x40,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
  i32Sub: 0x6b,
  firstSignExtension: 0xc0,
  lastSignExtension: 0xc4,
  prefix: 0xfc,
} as const;

/** How many indices follow each instruction under the prefix: the saturating conversions, and then bulk memory. */
const PREFIXED_INDICES = [0, 0, 0, 0, 0, 0, 0, 0, 2, 1, 2, 1];

/** Gives its constant, its index or its offset, where it has one. */
function readOperand(cursor: Cursor, op: number): number {
  if (op > OP.f64Const && op <= OP.lastSignExtension) return 0;
  if (op >= OP.localGet && op <= OP.tableSet) return cursor.unsigned();
  if (op >= OP.firstLoad && op <= OP.memoryGrow) {
    const alignment = cursor.unsigned();
    return op <= OP.lastStore ? cursor.unsigned() : alignment;
  }
  switch (op) {
    case OP.i32Const:
    case OP.block:
    case OP.loop:
    case OP.if:
      return cursor.signed();
    case OP.i64Const: {
      const [start, value] = [cursor.offset, cursor.signed()];
      // A longer one would lose its last digits, so it is folded into 53 bits.
      return cursor.offset - start < 8
        ? value
        : Number(new Cursor(cursor.bytes, start).wide(true) % 0x1f_ffff_ffff_ffffn);
    }
    case OP.br:
    case OP.brIf:
    case OP.call:
      return cursor.unsigned();
    case OP.brTable:
      for (let left = cursor.unsigned(); left > 0; left--) cursor.unsigned();
      return cursor.unsigned();
    case OP.callIndirect:
      return [cursor.unsigned(), cursor.unsigned()][0] as number;
    case OP.typedSelect:
      return cursor.sized().length;
    case OP.f32Const:
      return cursor.u32();
    case OP.f64Const:
      return cursor.u32() ^ cursor.u32();
    case OP.prefix: {
      const inner = cursor.unsigned();
      const indices = PREFIXED_INDICES[inner];
      if (indices === undefined) break;
      for (let left = indices; left > 0; left--) cursor.unsigned();
      return inner;
    }
    case OP.unreachable:
    case OP.nop:
    case OP.else:
    case OP.end:
    case OP.return:
    case OP.drop:
    case OP.drop + 1:
      return 0;
  }
  throw damaged(`the instruction 0x${op.toString(16)} is not one that a node runs`);
}

/** The types of a function's parameters and other locals, and the address of its first instruction. */
export function readLocals(
  { code }: WasmModule,
  { type, start, end }: WasmFunction,
): { typeOf: (local: number) => number | undefined; first: number } {
  const cursor = new Cursor(code, start, end);
  let count = type.params.length;
  const groups = cursor.list(() => ({ until: (count += cursor.unsigned()), type: cursor.u8() }));
  return {
    typeOf: (local) => type.params[local] ?? groups.find(({ until }) => local < until)?.type,
    first: cursor.offset,
  };
}

export function walkInstructions(
  module: WasmModule,
  body: WasmFunction,
  visit: (op: number, operand: number, address: number) => void,
): void {
  for (const cursor = new Cursor(module.code, readLocals(module, body).first, body.end); !cursor.isAtEnd;) {
    const address = cursor.offset;
    const op = cursor.u8();
    visit(op, readOperand(cursor, op), address);
  }
}
