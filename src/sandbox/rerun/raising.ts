/**
 * Finds the line that raised an error, from what the user's functions did last. It starts at the call that was rolled
 * back, and goes into each function that returned that error, until one has made it itself or got it from the SDK.
 */
import type { Sources } from './sources';
import type { Line } from './sites';

/** Something that a function did. */
export type Mark = { readonly moment: number } & (
  | { readonly kind: 'line'; readonly line: Line; readonly round: number }
  /** A function that returned an error, with the names in it. Without `names`, it was inlined, and may have. */
  | { readonly kind: 'call'; readonly trail: Trail; readonly names?: readonly string[] }
  | { readonly kind: 'rollback'; readonly trail: Trail }
  /** A storage transaction was kept. */
  | { readonly kind: 'commit' }
);

/** The latest marks of a function or of a storage transaction, in their order. */
export type Trail = Mark[];

export type LineMark = Extract<Mark, { kind: 'line' }>;

/** Closing brackets, at which values are dropped on the way out. */
const CLOSING = /^[\s)\]};,?]*$/;
const STATEMENT_END = /[;{}]\s*$/;
const MACRO = /\w!\s*[([{]/;
/** What stands around a variable that holds an error, on a line that only passes it on. */
const PASSING = /\b(Err|Ok|return)\s*\(|\.into\(\)/g;

const LONGEST_STATEMENT = 12;

export class Raising {
  /** `name` is the last part of the failure's, such as `InsufficientFunds`. */
  constructor(
    private readonly name: string,
    private readonly sources: Sources,
    private readonly until: number,
  ) {}

  /** Undefined where none of the user's lines has a part in it. */
  inTransaction(whole: Trail): LineMark | undefined {
    const trail = this.relevant(whole);
    if (trail.some(({ kind }) => kind === 'line')) return this.inFunction(trail);
    const last = trail.findLast(
      (mark) => mark.kind !== 'call' || !mark.names || mark.names.includes(this.name),
    );
    if (last?.kind === 'rollback') return this.inTransaction(last.trail);
    if (last?.kind !== 'call') return undefined;
    const raise = this.inFunction(last.trail);
    return last.names || (raise && this.mayRaise(raise)) ? raise : undefined;
  }

  /** Of a function that has failed. */
  private inFunction(whole: Trail): LineMark | undefined {
    const trail = this.relevant(whole);
    const last = trail.findLast((mark) => mark.kind === 'line');
    if (!last) return this.inTransaction(trail);
    const start = this.statementStart(trail, last);
    const statement = trail.slice(start);
    const lines = statement.filter((mark) => mark.kind === 'line');
    const naming = lines.findLast((mark) => this.isNamedAt(mark));

    const inner = this.calleeIn(statement, !!naming);
    if (inner) return inner;
    // A macro's arguments have lines of their own, and what it makes has its first.
    if (naming)
      return lines.findLast((mark) => mark.line.line < naming.line.line && this.opensMacro(mark)) ?? naming;
    const text = this.textAt(last.line);
    if (text === undefined) return last;
    const below = this.namedBelow(last);
    if (below) return below;
    if (text.replace(PASSING, '').includes('(') && this.mayRaise(last)) return last;

    // The line passes on what an earlier one has made.
    for (const mark of trail.slice(0, start).reverse()) {
      if (mark.kind === 'line' && this.isNamedAt(mark) && !MACRO.test(this.textAt(mark.line) ?? ''))
        return mark;
      if (mark.kind === 'call') {
        const raise = this.calleeIn([mark], true);
        if (raise) return raise;
      }
    }
    return last;
  }

  /** With `isNamedHere`, the caller could have made the error too, and an inlined callee has to name it. */
  private calleeIn(statement: Trail, isNamedHere: boolean): LineMark | undefined {
    for (const mark of statement.toReversed()) {
      if (mark.kind === 'rollback') return this.inTransaction(mark.trail);
      if (mark.kind !== 'call' || mark.names?.includes(this.name) === false) continue;
      const raise = this.inFunction(mark.trail);
      if (raise && (mark.names || (isNamedHere ? this.isNamedAt(raise) : this.mayRaise(raise)))) return raise;
    }
    return undefined;
  }

  /** Without what came after the failure, and without closing brackets. */
  private relevant(trail: Trail): Trail {
    const isClosing = ({ line }: LineMark): boolean => {
      const text = this.textAt(line);
      return text === undefined ? line.cleansUp && !line.callsOthers : CLOSING.test(text);
    };
    const early = trail.filter(({ moment }) => moment <= this.until);
    const kept = early.filter((mark) => mark.kind !== 'line' || !isClosing(mark));
    return kept.length ? kept : early;
  }

  /** The place in the trail at which the statement of its last line began. */
  private statementStart(trail: Trail, last: LineMark): number {
    const text = this.sources.text(last.line.file);
    const isInIt = ({ line: { line, file }, round }: LineMark): boolean => {
      if (line === last.line.line || file !== last.line.file) return file === last.line.file;
      // The parts of a statement run before its first line does the rest.
      if (line > last.line.line) return round === last.round;
      return !!text
        ?.slice(line - 1, last.line.line - 1)
        .every((each) => !STATEMENT_END.test(withoutComment(each)));
    };
    const before = trail.findLastIndex((mark) => mark.kind === 'line' && !isInIt(mark));
    return trail.findIndex((mark, at) => at > before && mark.kind === 'line');
  }

  /** Optimised code may have no instruction for the line that makes the error, under the `if` or the `let` that leads to it. */
  private namedBelow(mark: LineMark): LineMark | undefined {
    const naming: LineMark[] = [];
    for (let line = mark.line.line; line < mark.line.line + LONGEST_STATEMENT; line++) {
      const each = { ...mark, line: { ...mark.line, line } };
      if (this.isNamedAt(each)) naming.push(each);
      if (/;\s*$|^\s*\}/.test(this.textAt(each.line) ?? ';')) break;
    }
    return naming.length === 1 && !mark.line.isUnoptimised ? naming[0] : undefined;
  }

  /** For a function of which it is not known whether it failed: its last line is no plain success. */
  private mayRaise(mark: LineMark): boolean {
    const text = this.textAt(mark.line);
    if (text === undefined || this.isNamedAt(mark)) return true;
    if (/\bOk\s*\(/.test(text) && !text.includes('?')) return false;
    // It names another error.
    if (/\bError(::<[^>]*>)?::/.test(text) && (text.match(/\?/g) ?? []).length < 2) return false;
    return /\?|\bErr\b|\breturn\b/.test(text) || MACRO.test(text) || !/;\s*$/.test(text);
  }

  private opensMacro({ line }: LineMark): boolean {
    const text = this.textAt(line) ?? '';
    return MACRO.test(text) && !/;\s*$/.test(text);
  }

  private isNamedAt({ line }: LineMark): boolean {
    return !!this.textAt(line)?.split(/\W+/).includes(this.name);
  }

  private textAt({ file, line }: Line): string | undefined {
    const text = this.sources.text(file)?.[line - 1];
    return text === undefined ? undefined : withoutComment(text);
  }
}

function withoutComment(text: string): string {
  return text.replace(/"(\\.|[^"\\])*"/g, '""').replace(/\/\/.*/, '');
}
