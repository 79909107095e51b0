/** A Cargo.toml that is read as an example, or added to in its own manner. */
import { dirname, resolve } from 'node:path';
import { isObject } from '../../base';
import { parseToml, tableAt, type Table } from '../cargo';
import { Draft, type Span } from './changes';
import { placeIn } from './habits';
import { layoutOf, type Assignment, type Layout } from './toml-layout';

export interface Declared {
  readonly key: string;
  readonly package: string;
  /** Whether it comes from the workspace's table. */
  readonly isShared: boolean;
  /** What is said of it, in the workspace's table if it comes from there. */
  readonly fields: Table;
  readonly folder?: string;
}

export class Manifest extends Draft {
  readonly folder: string;
  readonly data: Table;
  private readonly layout: Layout;
  private readonly declared = new Map<string, Declared[]>();

  constructor(file: string, text: string) {
    super(file, text);
    this.folder = dirname(file);
    this.data = parseToml(text, file);
    this.layout = layoutOf(text);
  }

  assignmentsIn(table: string): Assignment[] {
    return this.layout.assignments.filter((each) => each.table === table);
  }

  textOf({ start, end }: Span): string {
    return this.text.slice(start, end).replaceAll('\r', '');
  }

  /** `root` is the workspace's manifest, for those that come from its table. */
  dependencies(table: string, root?: Manifest): Declared[] {
    const known = this.declared.get(table);
    if (known) return known;
    const all = Object.entries(tableAt(this.data, ...table.split('.'))).map(([key, value]) => {
      const isShared = tableAt(value).workspace === true;
      const said = isShared ? tableAt(root?.data, 'workspace', 'dependencies')[key] : value;
      const fields: Table = isObject(said) ? said : { version: said };
      const base = isShared && root ? root.folder : this.folder;
      return {
        key,
        package: typeof fields.package === 'string' ? fields.package : key,
        isShared,
        fields,
        folder: typeof fields.path === 'string' ? resolve(base, fields.path) : undefined,
      };
    });
    this.declared.set(table, all);
    return all;
  }

  addToTable(table: string, key: string, line: string, isKin?: (key: string) => boolean): void {
    const place = placeIn(this.assignmentsIn(table), this.text, key, isKin);
    const header = this.layout.headers.find((each) => each.key === table);
    if (!place) return header ? this.insertBelow(header.end, line) : this.append(`[${table}]\n${line}`);
    const { start, end } = place.neighbour;
    if (place.isBefore) this.insert(start, `${line}\n${this.indentAt(start)}`);
    else this.insertBelow(end, this.indentAt(start) + line);
  }

  /** Says whether there is such an array. */
  addToArray(path: string, value: string, isKin: (value: string) => boolean): boolean {
    const array = this.layout.assignments.find((each) => each.path === path);
    if (!array) return false;
    const place = placeIn(array.items, this.text, value, isKin);
    const quote = place ? this.text.charAt(place.neighbour.start) : '"';
    const item = quote + value + quote;
    if (!place) {
      if (this.textOf(array).includes('\n')) this.insertBelow(array.valueStart, `${this.indent()}${item},`);
      else this.insert(array.valueStart + 1, item);
      return true;
    }
    const { start, end } = place.neighbour;
    const indent = this.indentAt(start);
    const rest = this.restOfLine(end);
    const hasOwnLine = this.lineStart(start) + indent.length === start && /^\s*,?\s*(#.*)?$/.test(rest);
    if (place.isBefore) this.insert(start, `${item},${hasOwnLine ? `\n${indent}` : ' '}`);
    else if (!hasOwnLine) this.insert(end, `, ${item}`);
    else if (/^\s*,/.test(rest)) this.insertBelow(end, `${indent}${item},`);
    else {
      this.insert(end, ',');
      this.insertBelow(end, indent + item);
    }
    return true;
  }

  /** That of the items of its arrays. */
  indent(): string {
    return /\[\r?\n([ \t]+)["']/.exec(this.text)?.[1] ?? '\t';
  }
}
