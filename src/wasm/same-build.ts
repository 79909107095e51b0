/**
 * Whether two wasm files are one build. substrate-wasm-builder makes its compact file with wasm-opt, which writes
 * each function anew: with other locals and blocks, without code that cannot be reached, and with shifts in the place
 * of sign extensions. What a function computes, loads, stores and calls stays, and so does the data.
 */
import { createHash } from 'node:crypto';
import { Cursor } from './cursor';
import { OP, walkInstructions } from './instructions';
import type { WasmFunction, WasmModule } from './module';
import { SECTION } from './sections';

const SHIFTS = {
  32: { constant: OP.i32Const, left: 0x74, right: 0x75 },
  64: { constant: OP.i64Const, left: 0x86, right: 0x87 },
};
/** For each sign extension, the width of its type and of its part. */
const EXTENSIONS = [
  [32, 8],
  [32, 16],
  [64, 8],
  [64, 16],
  [64, 32],
] as const;

/** Follows which of a function's instructions can be reached. */
class Reach {
  isLive = true;
  /** For each open block, whether it was entered, and whether a branch leads to its end. */
  private readonly blocks: { readonly op: number; readonly wasLive: boolean; isTarget: boolean }[] = [];

  constructor(private readonly code: Buffer) {}

  pass(op: number, operand: number, address: number): void {
    const { blocks, isLive } = this;
    if (op === OP.block || op === OP.loop || op === OP.if)
      blocks.push({ op, wasLive: isLive, isTarget: false });
    else if (op === OP.else) {
      const { wasLive = false, isTarget = false } = blocks.pop() ?? {};
      blocks.push({ op, wasLive, isTarget: isTarget || isLive });
      this.isLive = wasLive;
    } else if (op === OP.end) {
      const block = blocks.pop();
      this.isLive ||=
        !!block && block.op !== OP.loop && (block.isTarget || (block.op === OP.if && block.wasLive));
    } else if (isLive && op >= OP.br && op <= OP.brTable) {
      const cursor = new Cursor(this.code, address + 1);
      for (const depth of [operand, ...(op === OP.brTable ? cursor.list(() => cursor.unsigned()) : [])]) {
        const block = blocks.at(-1 - depth);
        if (block) block.isTarget = true;
      }
      this.isLive = op === OP.brIf;
    } else if (op === OP.unreachable || op === OP.return) this.isLive = false;
  }
}

function fingerprint(module: WasmModule, body: WasmFunction): number {
  let hash = 0;
  const add = (op: number, operand: number): void => {
    hash = Math.imul(Math.imul(hash ^ op, 0x01000193) ^ operand, 0x01000193) ^ (operand / 2 ** 32);
    hash ^= hash >>> 15;
  };
  const reach = new Reach(module.code);
  walkInstructions(module, body, (op, operand, address) => {
    const { isLive } = reach;
    if (op <= OP.return) reach.pass(op, operand, address);
    if (!isLive) return;
    if (op >= OP.firstSignExtension && op <= OP.lastSignExtension) {
      const [bits, kept] = EXTENSIONS[op - OP.firstSignExtension] ?? [32, 8];
      for (const shift of [SHIFTS[bits].left, SHIFTS[bits].right]) {
        add(SHIFTS[bits].constant, bits - kept);
        add(shift, 0);
      }
    } else if (op === OP.call || op > OP.localTee) add(op, operand);
    else if (op === OP.brIf || op === OP.callIndirect) add(op, 0);
  });
  return hash;
}

function digest(module: WasmModule): string {
  const hash = createHash('sha256').update(module.importedFunctions.join());
  hash.update(Int32Array.from(module.functions, (body) => fingerprint(module, body)));
  return hash.update(module.content(SECTION.data)).update(module.content('runtime_version')).digest('hex');
}

export function isSameBuild(one: WasmModule, other: WasmModule): boolean {
  if (one.functions.length !== other.functions.length) return false;
  return one.bytes.equals(other.bytes) || digest(one) === digest(other);
}
