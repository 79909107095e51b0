/** A Rust file that is added to. The index knows where things start, and this finds where they end. */
import { withoutProse } from '../prose';
import { Draft, type Span } from './changes';

export class RustDraft extends Draft {
  /** The text without comments and literals. */
  readonly code: string;
  /** What each pair of brackets spans, with the brackets, in the order in which they open. */
  readonly groups: Span[] = [];
  readonly isBalanced: boolean;

  constructor(file: string, text: string) {
    super(file, text);
    this.code = withoutProse(text);
    const open: { start: number; end: number }[] = [];
    let strays = 0;
    for (const { 0: bracket, index } of this.code.matchAll(/[()[\]{}]/g)) {
      if ('([{'.includes(bracket)) {
        open.push({ start: index, end: text.length });
        this.groups.push(open.at(-1) as Span);
      } else {
        const group = open.pop();
        if (group) group.end = index + 1;
        else strays++;
      }
    }
    this.isBalanced = !open.length && !strays;
  }

  offsetOf({ line, column }: { line: number; column: number }): number {
    return this.text.split('\n', line).reduce((offset, { length }) => offset + length + 1, column);
  }

  /** The innermost brackets around an offset. */
  around(offset: number): Span | undefined {
    return this.groups.findLast(({ start, end }) => start < offset && offset < end);
  }

  /** The first brackets that open at an offset or after it. */
  groupFrom(offset: number): Span | undefined {
    return this.groups.find(({ start }) => start >= offset);
  }

  /** Adds an item to a list, after the one that ends at `end`: on its own line, if nothing follows that one. */
  addAfter(end: number, lines: readonly string[], isApart = false): void {
    const rest = this.restOfLine(end);
    const isLast = !this.code.slice(end, end + rest.length).trim() && !rest.includes('/*');
    const text = lines.map((line) => this.indentAt(end) + line).join('\n');
    this.insert(isLast ? end + rest.length : end, `${isApart ? '\n' : ''}\n${text}`);
  }
}
