/** JSON with comments, where integers stay exact however long, and every part knows its place. */
import { parseTree, printParseErrorCode, visit, type Node } from 'jsonc-parser';
import { emptyFile, PalletscopeError, type Path } from './errors';
import { LIMITS } from './limits';
import { foldName } from './names';
import { isObject } from './objects';
import { quote } from './text';
import { plainNumber, WrittenNumber } from './written-number';

export interface Span {
  readonly offset: number;
  readonly length: number;
}

export class JsonError extends PalletscopeError {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super('bad-file', message);
  }
}

const SYNTAX: Record<string, string> = {
  CommaExpected: 'a comma is missing before this',
  ColonExpected: 'a colon is missing before this',
  ValueExpected: 'a value is missing here',
  PropertyNameExpected: "a field's name is needed here, in double quotes",
  CloseBraceExpected: 'a } is missing',
  CloseBracketExpected: 'a ] is missing',
  EndOfFileExpected: 'the JSON has ended before this',
  InvalidSymbol: 'this is not JSON. Text goes in straight double quotes',
  UnexpectedEndOfString: 'a closing quote is missing',
};

/** A bigint for an integer that a number would round. A fraction never becomes a whole number by rounding. */
function exactNumber(literal: string, span: Span): number | bigint {
  const [, whole = '', fraction = '', exponent = '0'] =
    /^(-?\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(literal) ?? [];
  const shift = Number(exponent) - fraction.length;
  if (literal.length + Math.abs(shift) > LIMITS.digits) {
    throw new JsonError(`a number has at most ${LIMITS.digits} digits.`, span);
  }
  const [digits, scale] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  if (shift < 0 && digits % scale) {
    if (!Number.isInteger(Number(literal))) return Number(literal);
    throw new JsonError(`${literal} is not a whole number.`, span);
  }
  const value = shift < 0 ? digits / scale : digits * scale;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Gives what stands for a number, a string, a boolean or null. `source` is how the text spells it. */
export type LiteralReader = (value: unknown, source: string, span: Span) => unknown;

export function parseJson(text: string, readLiteral: LiteralReader = (value) => value): unknown {
  if (!/\S/.test(text)) throw new JsonError('this is empty, and JSON is needed.', { offset: 0, length: 0 });
  const top: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [top];
  let key = '';
  const add = (value: unknown): void => {
    const parent = open.at(-1);
    if (Array.isArray(parent)) parent.push(value);
    // Assigning would take a key named __proto__ for the prototype.
    else Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
  };
  const begin = (value: unknown[] | Record<string, unknown>, offset: number): void => {
    if (open.length > LIMITS.depth) {
      throw new JsonError(`this is nested more than ${LIMITS.depth} levels deep.`, { offset, length: 1 });
    }
    add(value);
    open.push(value);
  };
  visit(
    text,
    {
      onObjectBegin: (offset) => begin({}, offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty: (name, offset, length) => {
        if (Object.hasOwn(open.at(-1) as object, name))
          throw new JsonError(`${quote(name)} is given twice.`, { offset, length });
        key = name;
      },
      onLiteralValue: (value: unknown, offset, length) => {
        const [source, span] = [text.slice(offset, offset + length), { offset, length }];
        add(readLiteral(typeof value === 'number' ? exactNumber(source, span) : value, source, span));
      },
      onError: (code, offset, length) => {
        const name = printParseErrorCode(code);
        throw new JsonError(`${SYNTAX[name] ?? name.replace(/\B[A-Z]/g, ' $&').toLowerCase()}.`, {
          offset,
          length,
        });
      },
    },
    { allowTrailingComma: true },
  );
  return top[0];
}

/** Like `parseJson`, with the file and line in the message. */
export function parseJsonFile(text: string, file: string, readLiteral?: LiteralReader): unknown {
  if (!/\S/.test(text)) throw emptyFile(file);
  try {
    return parseJson(text, readLiteral);
  } catch (error) {
    if (!(error instanceof JsonError)) throw error;
    throw new PalletscopeError('bad-file', `${file}:${lineAt(text, error.span.offset)}: ${error.message}`, {
      cause: error,
    });
  }
}

/** JSON without spaces, with bigints as bare digits. With `keepsSpelling`, a `WrittenNumber` is as it was written. */
export function stringifyExact(given: unknown, keepsSpelling = false): string {
  const value = keepsSpelling ? given : plainNumber(given);
  const inner = (item: unknown): string => stringifyExact(item, keepsSpelling);
  if (typeof value === 'bigint' || value instanceof WrittenNumber) return String(value);
  if (Array.isArray(value)) return `[${value.map(inner).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value ?? null);
  return `{${Object.entries(value)
    .map(([key, item]) => `${JSON.stringify(key)}:${inner(item)}`)
    .join(',')}}`;
}

/** An object's values by their keys, as they are spelt and folded. The first of a key counts. */
interface Properties {
  readonly exact: Map<string, Node>;
  readonly folded: Map<string, Node>;
}

const knownProperties = new WeakMap<Node, Properties>();

function propertiesOf(object: Node): Properties {
  let properties = knownProperties.get(object);
  if (!properties) {
    knownProperties.set(object, (properties = { exact: new Map(), folded: new Map() }));
    for (const { children: [key, value] = [] } of object.children?.toReversed() ?? []) {
      if (!value) continue;
      properties.exact.set(String(key?.value), value);
      properties.folded.set(foldName(String(key?.value)), value);
    }
  }
  return properties;
}

function childAt(node: Node, step: string | number): Node | undefined {
  if (typeof step === 'number') return node.type === 'array' ? node.children?.[step] : undefined;
  if (node.type !== 'object') return undefined;
  const { exact, folded } = propertiesOf(node);
  return exact.get(step) ?? folded.get(foldName(step));
}

/** Returns a function that finds where a path leads in `text` or, if nowhere, the opening of its nearest parent. */
export function locator(text: string): (path: Path) => Span {
  const root = parseTree(text, [], { allowTrailingComma: true });
  return (path) => {
    let node = root;
    for (const step of path) {
      const child = node && childAt(node, step);
      if (!child) return { offset: node?.offset ?? 0, length: 1 };
      node = child;
    }
    return { offset: node?.offset ?? 0, length: node?.length ?? 0 };
  };
}

/** Reads `text` once, and returns a function that gives an offset's line, counting from 1. */
export function lineFinder(text: string): (offset: number) => number {
  const breaks = Array.from(text.matchAll(/\r\n?|\n/g), ({ index }) => index);
  return (offset) => {
    let [low, high] = [0, breaks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((breaks[middle] as number) < offset) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  };
}

/** Counts from 1. For many offsets in one text, use `lineFinder`. */
export function lineAt(text: string, offset: number): number {
  return lineFinder(text.slice(0, offset))(offset);
}
