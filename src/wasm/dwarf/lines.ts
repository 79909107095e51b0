/** A unit's line table, which says what line each instruction was made from. */
import { posix, win32 } from 'node:path';
import type { Bytes } from '../bytes';
import { Cursor, damaged, lastAtMost } from '../cursor';
import { REMOVED_ADDRESS } from './constants';

/** It holds from its address up to the next row's. */
export interface Row {
  readonly address: number;
  readonly file: string;
  /** 0 for code that belongs to no one line. */
  readonly line: number;
  readonly column: number;
  /** The function has its frame, and its parameters are in their places. */
  readonly endsPrologue: boolean;
}

/** The rows of one function. */
export interface Sequence {
  readonly start: number;
  readonly end: number;
  /** Where its instructions start in the table's program. */
  readonly offset: number;
}

const OPCODE = {
  extended: 0,
  copy: 1,
  advanceAddress: 2,
  advanceLine: 3,
  setFile: 4,
  setColumn: 5,
  constantAdvance: 8,
  fixedAdvance: 9,
  endPrologue: 10,
};
const EXTENDED = { endSequence: 1, setAddress: 2 };

/** With forward slashes, whichever system it was built on. */
function joined(...parts: string[]): string {
  const from = parts.findLastIndex((part) => win32.isAbsolute(part));
  const path = parts.slice(Math.max(0, from)).filter(Boolean).join('/').replaceAll('\\', '/');
  return (path.startsWith('//') ? '/' : '') + posix.normalize(path);
}

export class LineTable {
  /** As the build recorded them. The first has the number 1. */
  readonly files: string[] = [];
  private readonly lineBase: number;
  private readonly lineRange: number;
  private readonly operandCounts: Buffer;
  private readonly program: { readonly start: number; readonly end: number };
  private found?: Sequence[];

  /** `folder` is where the compiler ran. */
  constructor(
    private readonly section: Bytes,
    offset: number,
    folder: string,
  ) {
    const lead = new Cursor(section.read(offset, 10));
    const [length, version, headerLength] = [lead.u32(), lead.u16(), lead.u32()];
    if (version < 2 || version > 4) throw damaged(`a line table has the version ${version}`);
    this.program = { start: offset + lead.offset + headerLength, end: offset + 4 + length };
    if (this.program.end > section.length || this.program.start > this.program.end)
      throw damaged('a line table reaches past the end of its section');
    const header = new Cursor(section.read(offset + lead.offset, headerLength));
    header.skip(version < 4 ? 2 : 3);
    [this.lineBase, this.lineRange] = [header.bytes.readInt8(header.skip(1)), header.u8()];
    if (!this.lineRange) throw damaged('a line table has no range of lines');
    this.operandCounts = header.take(header.u8() - 1);
    const folders = [''];
    for (let name; (name = header.text());) folders.push(name);
    for (let name; (name = header.text());) {
      const [index = 0] = [header.unsigned(), header.unsigned(), header.unsigned()];
      this.files.push(joined(folder, folders[index] ?? '', name));
    }
  }

  /** By rising address. */
  get sequences(): readonly Sequence[] {
    return (this.found ??= this.sequencesIn(() => true));
  }

  /** Those with a row in a file that `isWanted` accepts. */
  sequencesIn(isWanted: (file: string) => boolean): Sequence[] {
    const wanted = this.files.map(isWanted);
    const sequences: Sequence[] = [];
    const { start: first, end: last } = this.program;
    for (const cursor = new Cursor(this.section.read(first, last - first)); !cursor.isAtEnd;) {
      const offset = cursor.offset;
      let [start, isKept] = [-1, false];
      const end = this.run(cursor, (address, file) => {
        if (start < 0) start = address;
        isKept ||= !!wanted[file - 1];
      });
      if (isKept && start > 0 && start < REMOVED_ADDRESS) sequences.push({ start, end, offset });
    }
    return sequences.sort((a, b) => a.start - b.start);
  }

  /** Of the function at this address. */
  rowsAt(wanted: number): Row[] {
    const { sequences, program } = this;
    const sequence = sequences[lastAtMost(sequences.length, (at) => sequences[at]?.start ?? 0, wanted)];
    if (!sequence || wanted >= sequence.end) return [];
    const rows: Row[] = [];
    // No row takes this many bytes, and each has an instruction of its own.
    const most = Math.min(
      program.end - program.start - sequence.offset,
      32 * (sequence.end - sequence.start + 2),
    );
    const cursor = new Cursor(this.section.read(program.start + sequence.offset, most));
    this.run(cursor, (address, file, line, column, endsPrologue) => {
      const replaced = rows.at(-1)?.address === address ? rows.pop() : undefined;
      endsPrologue ||= !!replaced?.endsPrologue;
      rows.push({ address, file: this.files[file - 1] ?? '', line, column, endsPrologue });
    });
    return rows;
  }

  /** Runs one sequence, and returns the address at which it ends. */
  private run(
    cursor: Cursor,
    emit: (address: number, file: number, line: number, column: number, endsPrologue: boolean) => void,
  ): number {
    const { lineBase, lineRange, operandCounts } = this;
    const firstSpecial = operandCounts.length + 1;
    let [address, file, line, column, endsPrologue] = [0, 1, 1, 0, false];
    for (;;) {
      const opcode = cursor.u8();
      if (opcode >= firstSpecial) {
        address += Math.floor((opcode - firstSpecial) / lineRange);
        line += lineBase + ((opcode - firstSpecial) % lineRange);
      }
      if (opcode >= firstSpecial || opcode === OPCODE.copy) {
        emit(address, file, line, column, endsPrologue);
        endsPrologue = false;
      } else if (opcode === OPCODE.extended) {
        const inner = new Cursor(cursor.sized());
        const kind = inner.u8();
        if (kind === EXTENDED.endSequence) return address;
        if (kind === EXTENDED.setAddress) address = inner.u32();
      } else if (opcode === OPCODE.advanceAddress) address += cursor.unsigned();
      else if (opcode === OPCODE.advanceLine) line += cursor.signed();
      else if (opcode === OPCODE.setFile) file = cursor.unsigned();
      else if (opcode === OPCODE.setColumn) column = cursor.unsigned();
      else if (opcode === OPCODE.constantAdvance) address += Math.floor((255 - firstSpecial) / lineRange);
      else if (opcode === OPCODE.fixedAdvance) address += cursor.u16();
      else if (opcode === OPCODE.endPrologue) endsPrologue = true;
      else for (let left = operandCounts[opcode - 1] ?? 0; left > 0; left--) cursor.unsigned();
    }
  }
}
