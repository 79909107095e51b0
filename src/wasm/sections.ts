/** The sections of a wasm file, found from their headers alone. */
import { LIMITS, megabytes, PalletscopeError } from '../base';
import type { Bytes } from './bytes';
import { Cursor } from './cursor';

export const WASM_MAGIC = Buffer.from('\0asm');
/** The magic and the version. */
export const PREAMBLE_BYTES = 8;

export const SECTION = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  global: 6,
  export: 7,
  code: 10,
  data: 11,
} as const;

export interface Section {
  readonly id: number;
  /** Of a custom section; else empty. */
  readonly name: string;
  /** Where its header starts, where what it holds starts, and where it says that it ends. */
  readonly start: number;
  readonly content: number;
  readonly end: number;
}

const MOST_SECTIONS = 1000;
/** Room for an id, a size and a name that is of interest. */
const HEADER_BYTES = 128;

/** As far as their headers can be read. What follows is left for V8 to refuse. */
export function sectionsOf(wasm: Bytes): Section[] {
  const sections: Section[] = [];
  try {
    for (let start = PREAMBLE_BYTES; start < wasm.length && sections.length < MOST_SECTIONS;) {
      const header = new Cursor(wasm.read(start, HEADER_BYTES));
      const [id, size] = [header.u8(), header.unsigned()];
      const end = start + header.offset + size;
      const length = id === SECTION.custom ? header.unsigned() : 0;
      const content = start + header.offset + length;
      const name = header.bytes.toString('utf8', header.offset, header.offset + length);
      if (content > end) break;
      sections.push({ id, name, start, content, end });
      start = end;
    }
  } catch (error) {
    if (!(error instanceof PalletscopeError && error.code === 'undecodable')) throw error;
  }
  return sections;
}

export function isDebugSection({ name }: Section): boolean {
  return name.startsWith('.debug_');
}

/**
 * How long the file may be, with the debug sections that it has begun so far. Errors give the cause alone, for the
 * caller to put a file's name before.
 */
export function checkedLength(wasm: Bytes): number {
  const debug = sectionsOf(wasm).reduce(
    (sum, each) => sum + (isDebugSection(each) ? each.end - each.start : 0),
    0,
  );
  if (debug > LIMITS.debugSectionBytes)
    throw new PalletscopeError(
      'bad-file',
      `its debug sections have more than ${megabytes(LIMITS.debugSectionBytes)}, which is the limit`,
    );
  if (wasm.length - debug > LIMITS.unpackedWasmBytes)
    throw new PalletscopeError(
      'bad-file',
      `it unpacks to more than ${megabytes(LIMITS.unpackedWasmBytes)} without its debug sections, which is the limit`,
    );
  return LIMITS.unpackedWasmBytes + debug;
}

/** The debug sections are not read. One that is cut short stays, so that the file is refused as incomplete. */
export function withoutDebugSections(wasm: Bytes): Buffer {
  checkedLength(wasm);
  const parts: Buffer[] = [];
  let from = 0;
  for (const section of sectionsOf(wasm)) {
    if (!isDebugSection(section) || section.end > wasm.length) continue;
    parts.push(wasm.read(from, section.start - from));
    from = section.end;
  }
  const rest = wasm.read(from, Math.min(wasm.length - from, LIMITS.unpackedWasmBytes));
  return parts.length ? Buffer.concat([...parts, rest]) : rest;
}
