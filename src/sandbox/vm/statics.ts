/** Finds, from a wasm file's sections, which of its static data a call can change. */
import { Reader } from '../../codec';

/** The addresses from `start` up to, but without, `end`. */
interface Range {
  readonly start: number;
  readonly end: number;
}

const SECTION = { custom: 0, data: 11 };
/** The part of the `name` section that names data segments. */
const SEGMENT_NAMES = 9;
const I32_CONST = 0x41;
const END = 0x0b;

function leb128(reader: Reader): number {
  for (let value = 0, weight = 1; ; weight *= 128) {
    const byte = reader.u8();
    value += (byte & 0x7f) * weight;
    if (byte < 0x80) return value;
  }
}

function sized(reader: Reader): Buffer {
  return reader.take(leb128(reader));
}

/** The sections of a file, and the parts of its `name` section, have the same form. */
function* sections(reader: Reader): Generator<[id: number, content: Reader]> {
  while (reader.remaining) yield [reader.u8(), new Reader(sized(reader))];
}

/** None, if any is not at a fixed address. */
function readSegments(reader: Reader): Range[] {
  const segments: Range[] = [];
  for (let count = leb128(reader); count > 0; count--) {
    if (leb128(reader) !== 0 || reader.u8() !== I32_CONST) return [];
    const start = leb128(reader);
    if (reader.u8() !== END) return [];
    segments.push({ start, end: start + sized(reader).length });
  }
  return segments;
}

/** The indices of the segments that the linker calls read-only. V8 takes a damaged `name` section, and so do we. */
function readOnlyIndices(names: Reader): Set<number> {
  const indices = new Set<number>();
  try {
    for (const [id, reader] of sections(names)) {
      for (let count = id === SEGMENT_NAMES ? leb128(reader) : 0; count > 0; count--) {
        const index = leb128(reader);
        if (/^\.rodata(\.|$)/.test(sized(reader).toString())) indices.add(index);
      }
    }
  } catch {
    indices.clear();
  }
  return indices;
}

/**
 * Where the static data that a call can change starts. It reaches up to the heap. Below it lie only the stack
 * and the constants, which are nearly all of a runtime's data. A file that does not name its segments has all
 * of them counted as changeable. `wasm` must be valid.
 */
export function variablesStart(wasm: Uint8Array): number {
  let segments: Range[] = [];
  let readOnly = new Set<number>();
  for (const [id, reader] of sections(new Reader(wasm.subarray(8)))) {
    if (id === SECTION.data) segments = readSegments(reader);
    if (id === SECTION.custom && sized(reader).toString() === 'name') readOnly = readOnlyIndices(reader);
  }
  let constantsEnd: number | undefined;
  for (const [index, { start, end }] of [...segments.entries()].sort(([, a], [, b]) => a.start - b.start)) {
    // A variable that starts as zero needs no segment, so one may lie in the gap after the constants.
    if (!readOnly.has(index)) return Math.min(start, constantsEnd ?? start);
    constantsEnd = end;
  }
  return constantsEnd ?? 0;
}
