/** The small language of conditions, logpoints, hovers and the debug console. */
import { InputError, quote } from '../../base';

/** A local, and the fields and places that lead into it: `lot.bids[2].0`. */
export type LocalPath = readonly [local: string, ...steps: string[]];

/** A path of one name that is no local stands for the variant or the account of that name. */
export type Operand = { readonly path: LocalPath } | { readonly literal: bigint | boolean | string };

export type Condition =
  | { readonly kind: 'any' | 'all'; readonly parts: readonly Condition[] }
  | { readonly kind: 'not'; readonly inner: Condition }
  | { readonly kind: 'compare'; readonly left: Operand; readonly operator: string; readonly right: Operand };

const TOKEN =
  /\s*("(?:\\.|[^"\\])*"|'[^']+'|(?:r#)?[\p{L}\d_]+(?:::[\p{L}\d_]+)*|[=!<>]=|&&|\|\||[-<>!().[\]*&])/uy;
const NUMBER = /^(0x[\da-f_]+|\d[\d_]*?)_?([iu](8|16|32|64|128|size))?$/i;
const NAME = /^(r#)?[\p{L}_]/u;
const OPERATORS = ['==', '!=', '<', '<=', '>', '>='];
const LONGEST = 1000;

class Parser {
  private readonly tokens: string[] = [];

  constructor(
    private readonly text: string,
    private readonly example: string,
  ) {
    const trimmed = text.trim();
    if (trimmed.length > LONGEST) throw new InputError(`An expression may have ${LONGEST} letters.`);
    for (TOKEN.lastIndex = 0; TOKEN.lastIndex < trimmed.length;)
      this.tokens.push(TOKEN.exec(trimmed)?.[1] ?? this.fail());
  }

  whole<T>(read: (parser: Parser) => T): T {
    const result = read(this);
    return this.tokens.length ? this.fail() : result;
  }

  condition(): Condition {
    const all = (): Condition => ({ kind: 'all', parts: this.separated('&&', () => this.comparison()) });
    return { kind: 'any', parts: this.separated('||', all) };
  }

  /** References are followed by themselves, so `*` and `&` change nothing. */
  path(): LocalPath {
    while (this.takes('*') || this.takes('&'));
    const first = this.tokens.shift() ?? '';
    const path: [string, ...string[]] = [NAME.test(first) ? first.replace(/^r#/, '') : this.fail()];
    for (;;) {
      if (this.takes('[')) {
        path.push(this.tokens.shift() ?? '');
        if (!this.takes(']')) this.fail();
      } else if (this.takes('.')) {
        const name = this.tokens.shift() ?? this.fail();
        path.push(name === 'len' && this.takes('(') && this.takes(')') ? 'len()' : name.replace(/^r#/, ''));
      } else return path;
    }
  }

  private comparison(): Condition {
    if (this.takes('!')) return { kind: 'not', inner: this.comparison() };
    if (this.takes('(')) {
      const inner = this.condition();
      return this.takes(')') ? inner : this.fail();
    }
    const left = this.operand();
    const operator = OPERATORS.find((each) => this.takes(each));
    return {
      kind: 'compare',
      left,
      operator: operator ?? '==',
      right: operator ? this.operand() : { literal: true },
    };
  }

  private operand(): Operand {
    const sign = this.takes('-') ? -1n : 1n;
    const [token = ''] = this.tokens;
    const digits = NUMBER.exec(token)?.[1]?.replaceAll('_', '');
    if (sign < 0 && !digits) this.fail();
    if (!/^(["'\d]|(true|false)$)/.test(token)) return { path: this.path() };
    this.tokens.shift();
    // Hex of more than 128 bits is an account or a hash, and so is anything else that starts with a digit.
    if (digits && digits.length <= (digits.startsWith('0x') ? 34 : 80))
      return { literal: sign * BigInt(digits) };
    if (/^["']/.test(token)) return { literal: token.slice(1, -1).replace(/\\(.)/g, '$1') };
    return { literal: /^\d/.test(token) ? token : token === 'true' };
  }

  private separated(separator: string, read: () => Condition): Condition[] {
    const parts = [read()];
    while (this.takes(separator)) parts.push(read());
    return parts;
  }

  private takes(token: string): boolean {
    return this.tokens[0] === token && !!this.tokens.shift();
  }

  private fail(): never {
    throw new InputError(`${quote(this.text)} is not understood. ${this.example}`);
  }
}

export function parsePath(text: string): LocalPath {
  return new Parser(text, 'Name a local and its fields, as in lot.bids[0].').whole((parser) => parser.path());
}

export function parseCondition(text: string): Condition {
  const example = 'Compare locals with each other or with values, as in amount > 10 && who == Alice.';
  return new Parser(text, example).whole((parser) => parser.condition());
}

/** Texts, and the paths in braces between them. A format after a path, as in `{who:?}`, is passed over. */
export function parseLogMessage(text: string): (string | LocalPath)[] {
  return text.split(/(\{\{|\}\}|\{[^{}]*\})/).map((part, at) => {
    if (at % 2 === 0) return part;
    return part === '{{' || part === '}}'
      ? part.slice(1)
      : parsePath(part.slice(1, -1).replace(/:[#x?]*$/, ''));
  });
}

/** A number alone stops at that hit only, as in `== 3`. */
export function parseHitCondition(text: string): (count: number) => boolean {
  const [, operator = '==', digits] = /^\s*(==?|>=?|<=?|%)?\s*(\d[\d_]*)\s*$/.exec(text) ?? [];
  const wanted = Number(digits?.replaceAll('_', ''));
  if (!digits || (operator === '%' && !wanted))
    throw new InputError(`${quote(text)} is no hit count. Write 3, >= 3, < 3, or % 3 for every third.`);
  return (count) => (operator === '%' ? count % wanted === 0 : holds(operator, Math.sign(count - wanted)));
}

/** `order` is -1, 0 or 1. */
export function holds(operator: string, order: number): boolean {
  if (operator === '!=') return order !== 0;
  return operator.includes(order < 0 ? '<' : order > 0 ? '>' : '=');
}
