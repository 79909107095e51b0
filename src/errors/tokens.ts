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
    String.raw`(?<hex>0[xX][0-9a-fA-F]+\b)`,
    String.raw`(?<number>\d+)(?:_?u8|n)?\b`,
    String.raw`(?<word>\w+)`,
    String.raw`(?<open>[{(\[])`,
    String.raw`(?<close>[})\]])`,
  ].join('|'),
  'g',
);
const KINDS = ['hex', 'number', 'word', 'open', 'close'] as const;

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let [line, last, gap] = [0, 0, ''];
  for (const { index: start, 0: whole, groups = {} } of text.matchAll(PIECE)) {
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
