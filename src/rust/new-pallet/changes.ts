/** Changes to files. Text that is there is only ever added to. */

export type FileChange =
  | { readonly kind: 'create'; readonly file: string; readonly text: string }
  /** `line` and `column` count from 0, in the text as it is before any change, with its unsaved edits. */
  | {
      readonly kind: 'insert';
      readonly file: string;
      readonly line: number;
      readonly column: number;
      readonly text: string;
    };

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A file's text, and what is to be inserted into it. Offsets stay those of the text as it was. */
export class Draft {
  private readonly insertions = new Map<number, string>();

  constructor(
    readonly file: string,
    readonly text: string,
  ) {}

  insert(offset: number, text: string): void {
    this.insertions.set(offset, (this.insertions.get(offset) ?? '') + text);
  }

  /** On new lines, so that a comment at the end of a line stays with what it is about. */
  insertBelow(offset: number, lines: string): void {
    this.insert(offset + this.restOfLine(offset).length, `\n${lines}`);
  }

  append(lines: string): void {
    this.insert(this.text.length, `${this.text.endsWith('\n') ? '' : '\n'}\n${lines}\n`);
  }

  lineStart(offset: number): number {
    return offset && this.text.lastIndexOf('\n', offset - 1) + 1;
  }

  restOfLine(offset: number): string {
    return /^[^\r\n]*/.exec(this.text.slice(offset))?.[0] ?? '';
  }

  indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.restOfLine(this.lineStart(offset)))?.[0] ?? '';
  }

  changes(): FileChange[] {
    return [...this.insertions].map(([offset, text]) => ({
      kind: 'insert',
      file: this.file,
      line: this.text.slice(0, offset).split('\n').length - 1,
      column: offset - this.lineStart(offset),
      text: this.text.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text,
    }));
  }
}
