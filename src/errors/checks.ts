/** Names what a `try_state`, a `pre_upgrade` or a `post_upgrade` has returned, and finds it in the source. */
import { firstParagraph } from '../base';
import type { Catalog } from './catalog';
import { lookUp, namedFailure } from './dispatch';

export interface CheckError {
  readonly message: string;
  /** What the line that raised it may hold: the message as a literal, or the error's variant. */
  readonly clue: string;
  /** It is a variant, and no text. */
  readonly isVariant?: boolean;
}

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', 0: '\0' };
const TEXT = /\b(?:Other|Custom)\("((?:\\.|[^"\\])*)"\)/;
const MODULE = /ModuleError \{ index: (\d+), error: \[(\d+)/;
const VARIANT = /(?:^|: )(?:(\w+)\()?(\w+)\)?$/;

function unescaped(literal: string): string {
  return literal.replace(/\\u\{([\da-f]{1,5})\}|\\(.)/g, (_, point: string | undefined, letter: string) =>
    point ? String.fromCodePoint(parseInt(point, 16)) : (ESCAPES[letter] ?? letter),
  );
}

function titled({ name, docs }: { name: string; docs: string }): string {
  return docs ? `${name}: ${firstParagraph(docs)}` : name;
}

/** `printed` ends in a `DispatchError`, as Rust's `{:?}` writes one. */
export function readCheckError(printed: string, catalog: Catalog): CheckError {
  const [, text] = TEXT.exec(printed) ?? /(?:^|: )"((?:\\.|[^"\\])*)"$/.exec(printed) ?? [];
  if (text !== undefined) return { message: unescaped(text), clue: unescaped(text) };
  const [, pallet, index] = MODULE.exec(printed) ?? [];
  if (pallet) {
    const error = lookUp(catalog, 'errors', Number(pallet), Number(index));
    return { message: titled(error), clue: error.name.split('.').at(-1) ?? '', isVariant: true };
  }
  const [, group, variant] = VARIANT.exec(printed) ?? [];
  return variant
    ? { message: group ? `${group}.${variant}` : variant, clue: variant, isVariant: true }
    : { message: printed, clue: printed };
}

/** `message` is that of the panic with which the runtime has unwrapped a pallet's error. Only that error's text is left in it. */
export function readUnwrappedError(message: string, catalog: Catalog, pallet: string): CheckError {
  const printed = message.slice(message.indexOf(': ') + 1).trim();
  const text = /^"(.*)"$/.exec(printed)?.[1];
  const clue = text === undefined ? printed : unescaped(text);
  const own = namedFailure(catalog, pallet, clue);
  return own ? { message: titled(own), clue, isVariant: true } : { message: clue, clue };
}

/** A statement that rustfmt has broken up is no longer than this. */
const LONGEST_STATEMENT = 12;

/** The first and the last line, counting from 1, of each statement up to where it holds the clue. */
export function statementsWith(
  source: string,
  { clue, isVariant }: Omit<CheckError, 'message'>,
): [first: number, last: number][] {
  if (!clue.trim()) return [];
  const lines = source.split('\n');
  const words = clue.split(/\s+/).map((word) => word.replace(/[^\p{L}\p{N}_]/gu, '\\\\?.{1,2}'));
  // A literal may go on in the next line, after a backslash.
  const pattern = isVariant ? `::${words[0]}\\b` : `"${words.join('(?:\\s|\\\\[ntr]?)+')}"`;
  return Array.from(source.matchAll(new RegExp(pattern, 'g'))).flatMap(({ index }): [number, number][] => {
    const before = source.slice(0, index).split('\n');
    if (/^\s*\/\//.test(before.at(-1) ?? '')) return [];
    const last = before.length;
    let first = last;
    const goesOn = (line: number): boolean =>
      !/(^|[;{}\]])\s*(\/\/.*)?$|=>.*,\s*$/.test(lines[line - 1] ?? '');
    while (last - first < LONGEST_STATEMENT && goesOn(first - 1)) first--;
    return [[first, last]];
  });
}
