/** `.debug_info`: units, each a tree of entries. A unit is read when something in it is first asked for. */
import { PalletscopeError } from '../../base';
import { inMemory, partOf, type Bytes } from '../bytes';
import { Cursor, damaged, lastAtMost } from '../cursor';
import { isDebugSection, sectionsOf } from '../sections';
import { ATTRIBUTE, FORM, REMOVED_ADDRESS, TAG } from './constants';
import { readAbbreviations, readForm, skipValues, type Abbreviation, type FormValue } from './forms';
import { LineTable } from './lines';

/** The addresses from the first up to, but without, the second. */
export type AddressRange = readonly [start: number, end: number];

export const UNIT_HEADER_BYTES = 11;
/** Sections up to this size are read at once. Larger ones are read piece by piece. */
const SMALL_SECTION = 16 * 2 ** 20;
/** Of the units that stay in memory. */
const KEPT_BYTES = 64 * 2 ** 20;
/** How many entries a value is looked for in: an inlined copy, its original, and that one's declaration. */
const LONGEST_CHAIN = 4;

/** Reads a part of unknown length, with more of the section each time that it proves too short. */
export function readGrowing<T>(section: Bytes, offset: number, read: (cursor: Cursor) => T): T {
  for (let length = 1024; ; length *= 16) {
    try {
      return read(new Cursor(section.read(offset, length)));
    } catch (error) {
      if (offset + length >= section.length) throw error;
    }
  }
}

export class Entry {
  constructor(
    readonly unit: Unit,
    /** In the section. */
    readonly offset: number,
    private readonly abbreviation: Abbreviation,
    /** In the order of the abbreviation's attributes. Entries come by the hundred thousand, so they have no map. */
    private readonly values: readonly FormValue[],
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  get name(): string | undefined {
    return this.holderOf(ATTRIBUTE.name)?.text(ATTRIBUTE.name);
  }

  get type(): Entry | undefined {
    return this.holderOf(ATTRIBUTE.type)?.reference(ATTRIBUTE.type);
  }

  get children(): Entry[] {
    return this.unit.childrenOf(this);
  }

  get parent(): Entry | undefined {
    return this.unit.parentOf(this);
  }

  /** Of its code. */
  get ranges(): AddressRange[] {
    const [low, high, list] = [ATTRIBUTE.lowAddress, ATTRIBUTE.highAddress, ATTRIBUTE.ranges].map((name) =>
      this.number(name),
    );
    const isLength = this.formOf(ATTRIBUTE.highAddress) !== FORM.address;
    const ranges: AddressRange[] =
      list !== undefined
        ? this.unit.listAt('.debug_ranges', list, () => undefined).map(({ range }) => range)
        : low !== undefined && high !== undefined
          ? [[low, isLength ? low + high : high]]
          : [];
    return ranges.filter(([start, end]) => start > 0 && start < REMOVED_ADDRESS && end > start);
  }

  value(name: number): FormValue | undefined {
    const at = this.placeOf(name);
    return at < 0 ? undefined : this.values[at];
  }

  number(name: number): number | undefined {
    const value = this.value(name);
    return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : undefined;
  }

  text(name: number): string | undefined {
    const [form, value] = [this.formOf(name), this.value(name)];
    if (form !== FORM.textOffset) return typeof value === 'string' ? value : undefined;
    return readGrowing(this.unit.dwarf.section('.debug_str'), Number(value), (cursor) => cursor.text());
  }

  file(name: number): string | undefined {
    return this.unit.lines?.files[(this.number(name) ?? 0) - 1];
  }

  reference(name: number): Entry | undefined {
    const [form, value] = [this.formOf(name), this.value(name)];
    if (form === FORM.reference) return this.unit.entryAt(this.unit.offset + Number(value));
    return form === FORM.farReference ? this.unit.dwarf.entryAt(Number(value)) : undefined;
  }

  /** This entry, or the one that it leaves the value to. */
  holderOf(name: number, left = LONGEST_CHAIN): Entry | undefined {
    if (this.placeOf(name) >= 0) return this;
    const other = left
      ? (this.reference(ATTRIBUTE.origin) ?? this.reference(ATTRIBUTE.specification))
      : undefined;
    return other?.holderOf(name, left - 1);
  }

  private placeOf(name: number): number {
    return this.abbreviation.attributes.findIndex((attribute) => attribute.name === name);
  }

  private formOf(name: number): number | undefined {
    return this.abbreviation.attributes.find((attribute) => attribute.name === name)?.form;
  }
}

/** A unit's entries in their order. */
interface Tree {
  readonly bytes: Buffer;
  readonly offsets: Uint32Array;
  /** For each, its parent's place, and the place after its last descendant. */
  readonly parents: Int32Array;
  readonly ends: Uint32Array;
  /** The offset of each function's entry, by its address. */
  readonly functions: ReadonlyMap<number, number>;
}

export class Unit {
  readonly root: Entry;
  private tree?: Tree;
  private table?: LineTable;

  constructor(
    readonly dwarf: Dwarf,
    readonly offset: number,
    readonly end: number,
    readonly abbreviations: ReadonlyMap<number, Abbreviation>,
  ) {
    const start = offset + UNIT_HEADER_BYTES;
    this.root = readGrowing(partOf(dwarf.section('.debug_info'), start, end), 0, (cursor) =>
      this.read(cursor, start),
    );
  }

  /** Where the compiler ran, with forward slashes. */
  get folder(): string {
    return (this.root.text(ATTRIBUTE.folder) ?? '').replaceAll('\\', '/');
  }

  get lines(): LineTable | undefined {
    const offset = this.root.number(ATTRIBUTE.lineTable);
    if (offset === undefined) return undefined;
    return (this.table ??= new LineTable(this.dwarf.section('.debug_line'), offset, this.folder));
  }

  entryAt(offset: number): Entry {
    if (offset < this.offset + UNIT_HEADER_BYTES) throw damaged('a reference leads to no entry');
    return this.read(new Cursor(this.loaded().bytes, offset - this.offset), offset);
  }

  functionAt(address: number): Entry | undefined {
    const offset = this.loaded().functions.get(address);
    return offset === undefined ? undefined : this.entryAt(offset);
  }

  childrenOf(entry: Entry): Entry[] {
    const { offsets, ends } = this.loaded();
    const [place, children] = [this.placeOf(entry), [] as Entry[]];
    for (let at = place + 1; at < (ends[place] as number); at = ends[at] as number)
      children.push(this.entryAt(offsets[at] as number));
    return children;
  }

  parentOf(entry: Entry): Entry | undefined {
    const { offsets, parents } = this.loaded();
    const offset = offsets[parents[this.placeOf(entry)] as number];
    return offset === undefined ? undefined : this.entryAt(offset);
  }

  /** A list of ranges, each with what `readRest` finds after it. */
  listAt<T>(
    section: string,
    offset: number,
    readRest: (cursor: Cursor) => T,
  ): { range: AddressRange; rest: T }[] {
    return readGrowing(this.dwarf.section(section), offset, (cursor) => {
      const items: { range: AddressRange; rest: T }[] = [];
      for (let base = this.root.number(ATTRIBUTE.lowAddress) ?? 0; ;) {
        const [start, end] = [cursor.u32(), cursor.u32()];
        if (!start && !end) return items;
        if (start === 0xffff_ffff) base = end;
        else items.push({ range: [base + start, base + end], rest: readRest(cursor) });
      }
    });
  }

  unload(): void {
    this.tree = undefined;
  }

  private placeOf({ offset }: Entry): number {
    const { offsets } = this.loaded();
    const place = lastAtMost(offsets.length, (at) => offsets[at] as number, offset);
    if (offsets[place] !== offset) throw damaged('a reference leads into the middle of an entry');
    return place;
  }

  private abbreviationOf(code: number): Abbreviation {
    const abbreviation = this.abbreviations.get(code);
    if (abbreviation) return abbreviation;
    throw damaged(`an entry has the unknown code ${code}`);
  }

  private read(cursor: Cursor, offset: number): Entry {
    const abbreviation = this.abbreviationOf(cursor.unsigned());
    const values = abbreviation.attributes.map(({ form }) => readForm(cursor, form));
    return new Entry(this, offset, abbreviation, values);
  }

  private loaded(): Tree {
    if (this.tree) return this.tree;
    this.dwarf.makeRoomFor(this);
    const bytes = this.dwarf.section('.debug_info').read(this.offset, this.end - this.offset);
    const [offsets, parents, ends]: [number[], number[], number[]] = [[], [], []];
    const functions = new Map<number, number>();
    let parent = -1;
    for (const cursor = new Cursor(bytes, UNIT_HEADER_BYTES); !cursor.isAtEnd;) {
      const start = cursor.offset;
      const code = cursor.unsigned();
      if (!code) {
        if (parent >= 0) [ends[parent], parent] = [offsets.length, parents[parent] as number];
        continue;
      }
      const abbreviation = this.abbreviationOf(code);
      // LLVM puts a function's address first.
      const isFunction =
        abbreviation.tag === TAG.subprogram && abbreviation.attributes[0]?.name === ATTRIBUTE.lowAddress;
      if (isFunction) functions.set(new Cursor(bytes, cursor.offset).u32(), this.offset + start);
      skipValues(cursor, abbreviation);
      parents.push(parent);
      ends.push(offsets.push(this.offset + start));
      if (abbreviation.hasChildren) parent = offsets.length - 1;
    }
    if (parent >= 0) throw damaged('a unit ends in the middle of an entry');
    return (this.tree = {
      bytes,
      offsets: Uint32Array.from(offsets),
      parents: Int32Array.from(parents),
      ends: Uint32Array.from(ends),
      functions,
    });
  }
}

export class Dwarf {
  /** By rising offset. */
  readonly units: Unit[] = [];
  /** Some units are of DWARF 5, and were passed over. */
  readonly hasLaterVersion: boolean;
  private readonly sections = new Map<string, Bytes>();
  private readonly loaded: Unit[] = [];

  /** Errors give the cause alone. */
  constructor(private readonly wasm: Bytes) {
    const info = this.section('.debug_info');
    const versions = new Set<number>();
    for (let offset = 0, end; offset < info.length; offset = end) {
      const header = new Cursor(info.read(offset, UNIT_HEADER_BYTES));
      end = offset + 4 + header.u32();
      const [version, table, addressBytes] = [header.u16(), header.u32(), header.u8()];
      if (end > info.length || end < offset + UNIT_HEADER_BYTES) throw damaged('a unit has a wrong length');
      versions.add(version);
      // A C library may bring units of a later version.
      if (version === 5) continue;
      if (version < 2 || version > 4 || addressBytes !== 4) throw damaged('a unit has an unknown header');
      this.units.push(
        new Unit(this, offset, end, readGrowing(this.section('.debug_abbrev'), table, readAbbreviations)),
      );
    }
    this.hasLaterVersion = versions.has(5);
  }

  section(name: string): Bytes {
    let bytes = this.sections.get(name);
    if (bytes) return bytes;
    const section = sectionsOf(this.wasm).find((each) => isDebugSection(each) && each.name === name);
    if (!section) throw new PalletscopeError('undecodable', `the section ${name} is missing`);
    bytes = partOf(this.wasm, section.content, Math.min(section.end, this.wasm.length));
    if (bytes.length <= SMALL_SECTION) bytes = inMemory(bytes.read(0, bytes.length));
    this.sections.set(name, bytes);
    return bytes;
  }

  entryAt(offset: number): Entry {
    const { units } = this;
    const unit = units[lastAtMost(units.length, (at) => units[at]?.offset ?? 0, offset)];
    if (!unit) throw damaged('a reference leads to no unit');
    return unit.entryAt(offset);
  }

  makeRoomFor(unit: Unit): void {
    const { loaded } = this;
    while (loaded.reduce((sum, { offset, end }) => sum + end - offset, 0) > KEPT_BYTES)
      loaded.shift()?.unload();
    loaded.push(unit);
  }
}
