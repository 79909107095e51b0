/** Errors that are printed by name, or in a node's words. */
import { foldName } from '../base';
import { INVALID, POOL_ERRORS, UNKNOWN, type ValidityError } from '../protocol';
import { codeFailure, validityFailure, variantFailure } from './dispatch';
import { DISPATCH } from './explanations';
import { protocol, type Matcher } from './found';
import { byteOf, follows, phraseAt, wordsOf, type Token } from './tokens';

/** The words that libraries put between the levels of an enum. */
const FILLER = /^(type|value|kind|tag|name|method|moduleerror|variant)$/;
/** Variants that are everyday words too, and so count only as the payload of an error. */
const EVERYDAY = /^(Other|Exhausted|Corruption|Unavailable)$/;
const GROUPS = [
  ['Invalid', INVALID],
  ['Unknown', UNKNOWN],
] as const;

const PHRASES = GROUPS.flatMap(([group, variants]) =>
  Object.entries(variants)
    .filter(([variant]) => variant !== 'Custom')
    // The start of the longer ones has stayed the same through the node's versions.
    .map(([variant, text]) => ({
      group,
      variant,
      words: wordsOf(text)
        .slice(0, 7)
        .filter((word, at) => at < 5 || variant !== 'Payment'),
    })),
);
const CODES = Object.values(POOL_ERRORS).map(({ code, message }) => ({ code, words: wordsOf(message) }));

function spelt(names: string[], token: Token | undefined): string | undefined {
  return token?.word ? names.find((name) => foldName(name) === token.word) : undefined;
}

/** The place of the word that is nested in the one at `at`. Words that only stand side by side are prose. */
export function nested(tokens: readonly Token[], at: number): number {
  let joined = false;
  for (let next = at + 1; next <= at + 8; next++) {
    const token = tokens[next];
    if (!token || token.kind === 'close') break;
    joined ||= token.kind === 'open' || /[:<=]/.test(token.gap) || token.gap === '.';
    if (token.kind !== 'open' && !FILLER.test(token.word)) return joined && token.word ? next : -1;
  }
  return -1;
}

export const moduleName: Matcher = (tokens, at) => {
  const head = tokens[at] as Token;
  const leads =
    /^(module|moduleerror|section|palleterror)$/.test(head.word) ||
    (head.word === 'error' && tokens[at - 1]?.word === 'pallet');
  const first = leads ? nested(tokens, at) : -1;
  const [pallet, error] = first < 0 ? [] : [tokens[first], tokens[nested(tokens, first)]];
  return (
    pallet &&
    error && {
      start: head.start,
      end: error.end,
      what: { kind: 'name', pallet: pallet.text, error: error.text },
    }
  );
};

/** `pallet: "Balances", error: "InsufficientBalance"`, in either order. */
export const nameFields: Matcher = (tokens, at) => {
  if (!/[:=]/.test(tokens[at + 3]?.gap ?? '')) return undefined;
  const [firstKey, first, secondKey, second] = tokens.slice(at, at + 4);
  if (!firstKey || !first?.word || !secondKey || !second?.word) return undefined;
  const [pallet, error] = [/^(pallet|module|section)(name)?$/, /^((error|variant)(name)?|name|method)$/].map(
    (key) => (key.test(firstKey.word) ? first : key.test(secondKey.word) ? second : undefined),
  );
  return pallet && error && /[:=]/.test(first.gap)
    ? {
        start: firstKey.start,
        end: second.end,
        what: { kind: 'name', pallet: pallet.text, error: error.text },
      }
    : undefined;
};

/** The words that tell that an error is spoken of. */
export const ERROR_WORD = /^err$|error|fail|reject|revert|exception|panick/;

/** `balances.InsufficientBalance`. Events are written so too, and code, so it takes a sign that it is an error. */
export const sectionName: Matcher = (tokens, at) => {
  const [pallet, error, next] = tokens.slice(at, at + 3);
  if (!pallet?.word || !error || !/^(\.|::)$/.test(error.gap) || !/^[A-Z]/.test(error.text)) return undefined;
  const isExplained =
    error.gap === '.' &&
    /^[a-z]/.test(pallet.text) &&
    next?.gap === ': ' &&
    !!next.word &&
    next.line === error.line;
  const counts = tokens.length === 2 || isExplained || follows(tokens, at, 4, ERROR_WORD);
  return counts && pallet.word !== 'error'
    ? { start: pallet.start, end: error.end, what: { kind: 'name', pallet: pallet.text, error: error.text } }
    : undefined;
};

/** Whether the text at `at` is a benchmark's error: `Input("…")`, or what follows "Benchmark … failed:". */
export function isBenchmarkError(tokens: readonly Token[], at: number): boolean {
  const [head, before] = [tokens[at - 2], tokens[at - 1]];
  if (before?.word === 'failed') return follows(tokens, at, 8, /^benchmark$/);
  return /^(Input|Stop)$/.test(head?.text ?? '') && before?.text === '(' && !!tokens[at]?.gap.endsWith('"');
}

/** A pallet's error by its name alone, from a benchmark or as py-substrate-interface prints it. */
export const bareName: Matcher = (tokens, at) => {
  const [error, next] = tokens.slice(at, at + 2);
  if (!error || !/^[A-Z]/.test(error.text)) return undefined;
  const isLast = !next?.word || next.line > error.line;
  const isField = at >= 3 && phraseAt(tokens, at - 3, ['type', 'module', 'name']);
  return isField || (isLast && isBenchmarkError(tokens, at))
    ? { start: error.start, end: error.end, what: { kind: 'name', error: error.text } }
    : undefined;
};

const DISPATCH_WORDS = new Map(Object.keys(DISPATCH).map((name) => [foldName(name), name]));

export const dispatchName: Matcher = (tokens, at) => {
  const head = tokens[at] as Token;
  const name = DISPATCH_WORDS.get(head.word.replace(/error$/, ''));
  if (!name || name === 'Module') return undefined;
  const entry = DISPATCH[name];
  if (typeof entry === 'object') {
    // subxt writes "Arithmetic error: Overflow".
    const inner = tokens[nested(tokens, tokens[at + 1]?.text === 'error' ? at + 1 : at)];
    const variant = spelt(Object.keys(entry), inner);
    return inner && variant ? protocol(head, inner, variantFailure(name, variant)) : undefined;
  }
  const isPayload = [1, 2, 3].some(
    (back) => /^(err|dispatcherror)$/.test(tokens[at - back]?.word ?? '') && nested(tokens, at - back) === at,
  );
  const counts =
    head.word === foldName(name) &&
    !head.text.includes('_') &&
    (!EVERYDAY.test(name) || (isPayload && tokens[at - 1]?.gap !== ' '));
  return counts ? protocol(head, head, variantFailure(name)) : undefined;
};

const CUSTOM_WORDS = wordsOf(INVALID.Custom);

/** "Custom error: 3" could be any program's. */
function isBesideInvalid(tokens: readonly Token[], at: number): boolean {
  const { code } = POOL_ERRORS.invalid;
  const { words = [] } = CODES.find((each) => each.code === code) ?? {};
  const from = Math.max(0, at - 12);
  return tokens
    .slice(from, at + 12)
    .some(({ text }, offset) => text === String(code) || phraseAt(tokens, from + offset, words));
}

function invalidityAt(tokens: readonly Token[], at: number): [ValidityError, Token] | undefined {
  const head = tokens[at] as Token;
  for (const { group, variant, words } of PHRASES) {
    const last = phraseAt(tokens, at, words);
    if (last) return [{ group, variant }, last];
  }
  const custom = byteOf(tokens[at + 2]);
  if (custom !== undefined && phraseAt(tokens, at, CUSTOM_WORDS) && isBesideInvalid(tokens, at))
    return [{ group: 'Invalid', variant: 'Custom', custom }, tokens[at + 2] as Token];
  const group = GROUPS.find(([name]) => head.word.replace(/transaction$/, '') === foldName(name));
  if (!group) return undefined;
  const isSentence = tokens[at + 1]?.word === 'transaction';
  const from = !isSentence ? at : at + (tokens[at + 2]?.word === 'validity' ? 2 : 1);
  const place = nested(tokens, tokens[from + 1]?.word === 'data' ? from + 1 : from);
  const variant = spelt(Object.keys(group[1]), tokens[place]);
  const code =
    variant === 'Custom'
      ? tokens.slice(place + 1, place + 4).find((token) => byteOf(token) !== undefined)
      : undefined;
  return variant
    ? [{ group: group[0], variant, custom: byteOf(code) }, code ?? (tokens[place] as Token)]
    : undefined;
}

export const validityName: Matcher = (tokens, at) => {
  const found = tokens[at]?.word ? invalidityAt(tokens, at) : undefined;
  return found && protocol(tokens[at] as Token, found[1], validityFailure(found[0]));
};

/** One of the pool's codes, beside its message or as the `code` of an RPC error. */
export const poolCode: Matcher = (tokens, at) => {
  const head = tokens[at] as Token;
  const known = head.kind === 'number' && CODES.find(({ code }) => String(code) === head.text);
  if (!known) return undefined;
  const around = Array.from({ length: 48 }, (_, offset) => at - 24 + offset).filter((place) => tokens[place]);
  const message = around
    .filter((place) => Math.abs(place - at) < 10)
    .map((place) => phraseAt(tokens, place, known.words))
    .find(Boolean);
  const isField = /^(code|servererror)$/.test(
    tokens[at - (tokens[at - 1]?.kind === 'open' ? 2 : 1)]?.word ?? '',
  );
  if (!message && !(isField && around.some((place) => /rpc/.test(tokens[place]?.word ?? ''))))
    return undefined;
  const explains = known.code === POOL_ERRORS.invalid.code || known.code === POOL_ERRORS.unknown.code;
  const reasons = explains ? around.map((place) => ({ place, found: validityName(tokens, place) })) : [];
  const later = reasons.find(({ place, found }) => found && place > at && place < at + 14)?.found;
  if (later) return { ...later, start: head.start };
  // A reason that stands before its code is found by itself.
  if (
    reasons.some(
      ({ place, found }) =>
        found &&
        place < at &&
        tokens[place]?.line === head.line &&
        !tokens.slice(place, at).some(({ text }) => text === '}'),
    )
  )
    return undefined;
  return protocol(head, message && message.end > head.end ? message : head, codeFailure(known.code));
};
