/** Finds, from a wasm file's sections, which of its static data a call can change. */
import { Cursor, NAMES, OP, SECTION, type WasmModule } from '../../wasm';

/** The addresses from `start` up to, but without, `end`. */
interface Range {
  readonly start: number;
  readonly end: number;
}

/** None, if any is not at a fixed address. */
function readSegments(cursor: Cursor): Range[] {
  const segments: Range[] = [];
  for (let count = cursor.isAtEnd ? 0 : cursor.unsigned(); count > 0; count--) {
    if (cursor.unsigned() !== 0 || cursor.u8() !== OP.i32Const) return [];
    const start = cursor.unsigned();
    if (cursor.u8() !== OP.end) return [];
    segments.push({ start, end: start + cursor.sized().length });
  }
  return segments;
}

/**
 * Where the static data that a call can change starts. It reaches up to the heap. Below it lie only the stack
 * and the constants, which are nearly all of a runtime's data. A file that does not name its segments has all
 * of them counted as changeable.
 */
export function variablesStart(module: WasmModule): number {
  const segments = readSegments(new Cursor(module.content(SECTION.data)));
  const names = module.names(NAMES.segments);
  let constantsEnd: number | undefined;
  for (const [index, { start, end }] of [...segments.entries()].sort(([, a], [, b]) => a.start - b.start)) {
    // A variable that starts as zero needs no segment, so one may lie in the gap after the constants.
    if (!/^\.rodata(\.|$)/.test(names.get(index) ?? '')) return Math.min(start, constantsEnd ?? start);
    constantsEnd = end;
  }
  return constantsEnd ?? 0;
}
