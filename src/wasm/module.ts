/** The functions of a wasm file: their types, where their code lies, and their names. */
import { inMemory } from './bytes';
import { Cursor, damaged, lastAtMost } from './cursor';
import { SECTION, sectionsOf, type Section } from './sections';

export const I32 = 0x7f;

export interface FunctionType {
  readonly params: readonly number[];
  readonly results: readonly number[];
}

/** Addresses count from the start of the code section's content, as those of DWARF do. */
export interface WasmFunction {
  /** Among all functions, of which the imported ones come first. */
  readonly index: number;
  readonly type: FunctionType;
  /** The address of its list of locals, and the one after its last instruction. */
  readonly start: number;
  readonly end: number;
}

const IMPORT = { function: 0, table: 1, memory: 2, global: 3 };
/** The parts of the `name` section. */
export const NAMES = { functions: 1, segments: 9 };

function skipLimits(cursor: Cursor): void {
  const hasMaximum = cursor.u8() & 1;
  cursor.unsigned();
  if (hasMaximum) cursor.unsigned();
}

export class WasmModule {
  readonly sections: readonly Section[];
  readonly types: readonly FunctionType[];
  /** Those that the file defines, by rising address. */
  readonly functions: readonly WasmFunction[];
  /** The content of the code section. */
  readonly code: Buffer;
  readonly importedFunctions: string[] = [];
  readonly tables: number;
  private symbols?: Map<number, string>;

  constructor(readonly bytes: Buffer) {
    this.sections = sectionsOf(inMemory(bytes));
    this.types = this.listIn(SECTION.type, (cursor) => {
      cursor.u8();
      return { params: [...cursor.sized()], results: [...cursor.sized()] };
    });
    const kinds = this.listIn(SECTION.import, (cursor) => this.readImport(cursor));
    const tables = new Cursor(this.content(SECTION.table));
    this.tables =
      kinds.filter((kind) => kind === IMPORT.table).length + (tables.isAtEnd ? 0 : tables.unsigned());
    const types = this.listIn(SECTION.function, (cursor) => this.types[cursor.unsigned()]);
    this.code = this.content(SECTION.code);
    let count = 0;
    this.functions = this.listIn(SECTION.code, (cursor) => {
      const type = types[count];
      if (!type) throw damaged('a function has no type');
      const start = cursor.skip(cursor.unsigned());
      return { index: this.importedFunctions.length + count++, type, start, end: cursor.offset };
    });
  }

  /** By its id, or a custom section by its name. Empty where there is none. */
  content(which: number | string): Buffer {
    const { content = 0, end = 0 } =
      this.sections.find(({ id, name }) => id === which || name === which) ?? {};
    return this.bytes.subarray(content, end);
  }

  listIn<T>(id: number, read: (cursor: Cursor) => T): T[] {
    const cursor = new Cursor(this.content(id));
    return cursor.isAtEnd ? [] : cursor.list(() => read(cursor));
  }

  functionAt(address: number): WasmFunction | undefined {
    const { functions } = this;
    const found = functions[lastAtMost(functions.length, (at) => functions[at]?.start ?? 0, address)];
    return found && address < found.end ? found : undefined;
  }

  /** The linker's name for a function. */
  symbolOf(index: number): string | undefined {
    return (this.symbols ??= this.names(NAMES.functions)).get(index);
  }

  /** A part of the `name` section, by index. V8 takes a damaged one, so here it counts as empty. */
  names(part: number): Map<number, string> {
    try {
      for (const cursor = new Cursor(this.content('name')); !cursor.isAtEnd;) {
        const [id, names] = [cursor.u8(), new Cursor(cursor.sized())];
        if (id === part) return new Map(names.list(() => [names.unsigned(), names.sized().toString()]));
      }
    } catch {
      // None are given below.
    }
    return new Map();
  }

  private readImport(cursor: Cursor): number {
    cursor.sized();
    const [name, kind] = [cursor.sized().toString(), cursor.u8()];
    if (kind === IMPORT.function) this.importedFunctions.push(name);
    if (kind === IMPORT.function) cursor.unsigned();
    else if (kind === IMPORT.memory) skipLimits(cursor);
    else if (kind === IMPORT.table) {
      cursor.u8();
      skipLimits(cursor);
    } else if (kind === IMPORT.global) cursor.skip(2);
    else throw damaged('it imports something of an unknown kind');
    return kind;
  }
}
