/** Splits text into words, numbers and brackets. Quotes, escapes, colours and comment marks fall away. */
import { foldName } from '../base';

export interface Token {
  readonly kind: 'word' | 'number' | 'hex' | 'open' | 'close';
  readonly text: string;
  /** A word in lower case and without underscores; empty for any other token. */
  readonly word: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  /** The punctuation between the token before and this one. */
  readonly gap: string;
}

const PIECE = new RegExp(
  [
    String.raw`(?<newline>\n|\\n)`,
    String.raw`(?<noise>(?:\x1b|\\u001b|\\x1b|\\e)\[[\d;]{0,20}m|\\[rt]|\\u002[27]|&(?:quot|apos|lt|gt|#\d{2}|#x\w{2});|%[0-9A-F]{2})`,
    // bn.js, as Node.js prints it with and without its own way to be shown.
    String.raw`<BN: (?<bnHex>[0-9a-f]{1,8})>`,
    String.raw`(?:\w{1,8} )?\{\s{0,40}negative: 0,\s{0,40}words: \[ (?<bnWord>\d{1,8})[^{}]{0,400}\}`,
    // Node.js's and Python's bytes.
    String.raw`<Buffer(?<buffer>(?: [0-9a-f]{2}){4})>`,
    String.raw`\bb['"](?<escaped>(?:\\x[0-9a-f]{2}|\\[tnr\\']|[ -[\]-~]){4})['"]`,
    String.raw`(?<hex>0[xX][0-9a-fA-F]+\b)`,
    String.raw`(?<number>\d+)(?:_?u8|n)?\b`,
    String.raw`(?<word>\w+)`,
    String.raw`(?<open>[{(\[])`,
    String.raw`(?<close>[})\]])`,
  ].join('|'),
  'g',
);
const KINDS = ['hex', 'number', 'word', 'open', 'close'] as const;

const PYTHON_ESCAPES: Record<string, string> = { '\\t': '\t', '\\n': '\n', '\\r': '\r' };

/** Python prints a byte as its character where it can. */
function pythonByte(text: string): string {
  return text.length === 4
    ? text.slice(2)
    : Buffer.from(PYTHON_ESCAPES[text] ?? text.slice(-1)).toString('hex');
}

/** A number or some bytes that are printed as an object, as the token that would say the same. */
function plainly({
  bnHex,
  bnWord,
  buffer,
  escaped,
}: Record<string, string | undefined>): Record<string, string> | undefined {
  if (buffer) return { hex: `0x${buffer.replaceAll(' ', '')}` };
  if (escaped) return { hex: `0x${escaped.replace(/\\x..|\\?./g, pythonByte)}` };
  const number = bnHex ? String(parseInt(bnHex, 16)) : bnWord;
  return number === undefined ? undefined : { number };
}

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let [line, last, gap] = [0, 0, ''];
  for (const { index: start, 0: whole, groups: matched = {} } of text.matchAll(PIECE)) {
    const groups = plainly(matched) ?? matched;
    gap = (gap + text.slice(Math.max(last, start - 16), start)).slice(-16);
    last = start + whole.length;
    if (groups.newline) line++;
    const kind = KINDS.find((each) => groups[each] !== undefined);
    if (!kind) continue;
    const own = groups[kind] as string;
    tokens.push({ kind, text: own, word: kind === 'word' ? foldName(own) : '', start, end: last, line, gap });
    gap = '';
  }
  return tokens;
}

/** A number that fits one byte, in decimal or hex. */
export function byteOf(token: Token | undefined): number | undefined {
  const fits =
    token &&
    (token.kind === 'number' || token.kind === 'hex') &&
    token.text.length <= 4 &&
    Number(token.text) < 256;
  return fits ? Number(token.text) : undefined;
}

/** The words of a sentence, as they are compared. */
export function wordsOf(text: string): string[] {
  return tokenize(text)
    .map(({ word }) => word)
    .filter(Boolean);
}

/** The last token of these words, if they stand at `at`. */
export function phraseAt(tokens: readonly Token[], at: number, words: readonly string[]): Token | undefined {
  return words.every((word, offset) => tokens[at + offset]?.word === word)
    ? tokens[at + words.length - 1]
    : undefined;
}

/** Whether one of the `reach` words before `at` in its line is one that `pattern` matches. */
export function follows(tokens: readonly Token[], at: number, reach: number, pattern: RegExp): boolean {
  return tokens
    .slice(Math.max(0, at - reach), at)
    .some(({ word, line }) => line === tokens[at]?.line && pattern.test(word));
}
