/**
 * Finds the line that raised an error, from what the user's functions did last. It starts at the call that was rolled
 * back, and goes into each function that returned that error, until one has made it itself or got it from the SDK.
 */
import type { Pallet } from '../../codec';
import type { Failure } from '../../errors';
import { CLOSURE } from '../../wasm';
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

export type LineMark = Extract<Mark, { kind: 'line' }> & {
  /** A later line has returned what this one made. */
  readonly isPassedOn?: boolean;
};

/** Closing brackets, at which values are dropped on the way out. */
const CLOSING = /^[\s)\]};,?]*$/;
const STATEMENT_END = /[;{}]\s*$/;
const MACRO = /\w!\s*[([{]/;
/** What stands around a variable that holds an error, on a line that only passes it on. */
const PASSING = /\b(Err|Ok|return|Commit|Rollback)\s*\(|\.into\(\)/g;
const LAST_VARIABLE = /\b([a-z_]\w*)[\s)?;,}]*$/;
/** Branches that only pass a `Result` on have no code, so the line that chooses between them is the last. */
const TESTING = /^\s*(?:if|match) &?(\w+)(?:\.is_(?:ok|err)\(\))? \{/;
/** After these, an error that a callee returned goes no further. */
const DISCARDING = /\.(is_ok|is_err|ok|unwrap_or)\w*\(|\.map_err\(\s*\|_/;
/** A variant of the pallet's own `Error`, and one of the SDK's errors that belong to no pallet. */
const OWN_VARIANT = /(?<![\w:])(crate::|pallet::)*Error(::)?<[^()]*?>+::\w+/g;
const SDK_VARIANT = /\b(Arithmetic|Token|Dispatch|Transactional)Error::\w+/g;

const LONGEST_STATEMENT = 12;

export class Raising {
  /** The last part of the failure's, such as `InsufficientFunds`. */
  private readonly name: string;
  /** The crates whose own `Error` has a variant of that name which is not this failure. */
  private readonly namesakes: readonly (string | undefined)[];

  constructor(
    private readonly failure: Failure,
    pallets: readonly Pallet[],
    private readonly sources: Sources,
    private readonly until: number,
  ) {
    const name = (this.name = failure.name.split('.').at(-1) ?? '');
    const having = pallets.filter(({ errors }) => errors.some((error) => error.name === name));
    const own = having.find((pallet) => failure.name === `${pallet.name}.${name}`);
    this.namesakes = having.map(({ path }) => path[0]).filter((crate) => crate !== own?.path[0]);
  }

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
    const named = lines.filter((mark) => this.isNamedAt(mark));
    // Had such a closure made the error, it would be among the callees.
    const naming = named.findLast((mark) => !this.hasFallibleClosure(mark)) ?? named.at(-1);
    const says = (pattern: RegExp): boolean =>
      lines.some(({ line }) => pattern.test(this.textAt(line) ?? ''));

    // Of two errors, `and` gives the first, and all else the last.
    const callees = naming && says(DISCARDING) ? [] : says(/\.and\(/) ? statement : statement.toReversed();
    const inner = this.calleeIn(callees, !!naming);
    if (inner) return inner;
    // A macro's arguments have lines of their own, and what it makes has its first.
    if (naming)
      return lines.findLast((mark) => mark.line.line < naming.line.line && this.opensMacro(mark)) ?? naming;
    const text = this.textAt(last.line);
    if (text === undefined) return last;
    const near = CLOSING.test(text) ? this.namedAbove(last) : this.namedBelow(last);
    if (near) return near;
    const bare = text.replace(PASSING, '');
    const isCall = bare.includes('(') && !TESTING.test(text);
    if (isCall && (this.mayRaise(last) || (last.line.isUnoptimised && bare.includes('=')))) return last;

    // The line passes on what an earlier one has made.
    const earlier = trail.slice(0, start);
    const variable = isCall ? undefined : (TESTING.exec(text) ?? LAST_VARIABLE.exec(bare))?.[1];
    const binding = variable ? this.bindingOf(variable, text, earlier) : undefined;
    if (binding) return { ...(this.inFunction(binding) ?? last), isPassedOn: true };
    for (const mark of earlier.reverse()) {
      if (mark.kind === 'line' && this.isNamedAt(mark) && !MACRO.test(this.textAt(mark.line) ?? ''))
        return mark;
      if (mark.kind === 'call') {
        const raise = this.calleeIn([mark], true);
        if (raise) return raise;
      }
    }
    return last;
  }

  /**
   * The trail up to the end of the statement that gave this variable its `Result`. It is empty where the variable
   * holds a bare error, which only the line `passing` makes a failure of.
   */
  private bindingOf(variable: string, passing: string, trail: Trail): Trail | undefined {
    const assignment = new RegExp(`(^|[\\s{;])${variable}\\s*(:[^=]+)?=[^=>]`);
    const pattern = new RegExp(`Err\\(${variable}\\)\\s*=[^>]|\\bmatch\\b`);
    const isBare = passing.includes(`Err(${variable}`);
    const holds = (mark: Mark | undefined, wanted: RegExp): boolean =>
      mark?.kind === 'line' && wanted.test(this.statementUpTo(mark.line));
    const at = trail.findLastIndex((mark) => holds(mark, assignment) || (isBare && holds(mark, pattern)));
    if (at < 0) return undefined;
    if (isBare && holds(trail[at], assignment)) return [];
    const next = trail.findIndex((mark, place) => place > at && mark.kind === 'line');
    return next < 0 ? trail : trail.slice(0, next);
  }

  /** The first of these marks that leads to it. With `isNamedHere`, the caller could have made the error too, and an inlined callee has to name it. */
  private calleeIn(marks: Trail, isNamedHere: boolean): LineMark | undefined {
    for (const mark of marks) {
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
      const each = movedTo(line, mark);
      const text = this.textAt(each.line) ?? ';';
      // An error of a helper's own type gets its name only when it is converted.
      if (this.isNamedAt(each) || /^\s*return Err\((?!.*Error::)[A-Z]/.test(text)) naming.push(each);
      if (/;\s*$|^\s*\}/.test(text)) break;
    }
    return naming.length === 1 && !mark.line.isUnoptimised ? naming[0] : undefined;
  }

  /** A function that returns a constant has all of its code at its closing brace. */
  private namedAbove(mark: LineMark): LineMark | undefined {
    const { line, routine } = mark.line;
    const body = Array.from({ length: line - routine.line }, (_, at) => movedTo(routine.line + at, mark));
    const naming = body.filter((each) => this.isNamedAt(each));
    return naming.length === 1 ? naming[0] : undefined;
  }

  /** For a function of which it is not known whether it failed: its last line is no plain success. */
  private mayRaise(mark: LineMark): boolean {
    const text = this.textAt(mark.line);
    if (text === undefined || mark.isPassedOn || this.isNamedAt(mark)) return true;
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
    let text = this.textAt(line) ?? '';
    if (this.namesakes.includes(line.routine.name.path[0])) text = text.replace(OWN_VARIANT, '');
    if (this.failure.kind === 'module') text = text.replace(SDK_VARIANT, '');
    return text.split(/\W+/).includes(this.name);
  }

  private hasFallibleClosure({ line: { file, line, routine } }: LineMark): boolean {
    const isClosure = (other: Line): boolean =>
      other.routine !== routine && other.routine.line === line && other.routine.name.path.at(-1) === CLOSURE;
    return !!this.sources.ownFiles.get(file)?.some((other) => other.mayFail && isClosure(other));
  }

  /** The text of a line's statement, from its start to the end of that line. */
  private statementUpTo(line: Line): string {
    const texts = [this.textAt(line) ?? ''];
    while (texts.length < LONGEST_STATEMENT) {
      const above = this.textAt({ ...line, line: line.line - texts.length });
      if (above === undefined || STATEMENT_END.test(above)) break;
      texts.unshift(above);
    }
    return texts.join(' ');
  }

  private textAt({ file, line }: Line): string | undefined {
    const text = this.sources.text(file)?.[line - 1];
    return text === undefined ? undefined : withoutComment(text);
  }
}

function withoutComment(text: string): string {
  return text.replace(/"(\\.|[^"\\])*"/g, '""').replace(/\/\/.*/, '');
}

function movedTo(line: number, mark: LineMark): LineMark {
  return { ...mark, line: { ...mark.line, line } };
}
