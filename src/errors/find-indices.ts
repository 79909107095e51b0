/** Errors that are printed as numbers. */
import { fromHex } from '../base';
import type { Matcher } from './found';
import { byteOf, type Token } from './tokens';

const REACH = 48;
const ERROR_KEY = /^error(index)?$/;
const PALLET_KEY = /^(index|(pallet|module)(index|id)?)$/;
const CONTEXT = /module|dispatcherror/;
const ARRAY_TYPE = /^(uint8array|array|bytes|u8afixed|vec|list)$/;
const COMPARISON = /^\s*([<>]|[!=]=)/;
const USUAL_WORD = /^(index|error|message|none|null|undefined|some)$/;

/** The error's bytes from the token after its key, and the last token of them. */
function errorValue(tokens: readonly Token[], from: number): { bytes: Uint8Array; last: number } | undefined {
  const first = tokens[from];
  if (!first || /[,;.-]/.test(first.gap.replace(/\s-\s/, '')) || COMPARISON.test(first.gap)) return undefined;
  const byte = byteOf(first);
  if (byte !== undefined)
    return tokens[from + 1]?.gap === '.' ? undefined : { bytes: Uint8Array.of(byte), last: from };
  if (first.kind === 'hex')
    return first.text.length === 10 ? { bytes: fromHex(first.text), last: from } : undefined;
  // Node.js prints `Uint8Array(4) [`.
  const open = !ARRAY_TYPE.test(first.word) ? from : from + (tokens[from + 3]?.kind === 'close' ? 4 : 1);
  const bytes = tokens.slice(open + 1, open + 5).map(byteOf);
  const isList =
    tokens[open]?.kind === 'open' && tokens[open + 5]?.kind === 'close' && !bytes.includes(undefined);
  return isList ? { bytes: Uint8Array.from(bytes as number[]), last: open + 5 } : undefined;
}

/** The places of the tokens beside a field, in one direction, up to its bracket or the next error. */
function siblings(
  tokens: readonly Token[],
  from: number,
  step: 1 | -1,
): { places: number[]; bracket?: number } {
  const places: number[] = [];
  for (let at = from + step, depth = 0; Math.abs(at - from) <= REACH; at += step) {
    const token = tokens[at];
    if (!token || (depth === 0 && ERROR_KEY.test(token.word) && errorValue(tokens, at + 1))) break;
    if (token.kind === 'open') depth += step;
    else if (token.kind === 'close') depth -= step;
    else if (depth === 0) places.push(at);
    if (depth < 0) return { places, bracket: at };
  }
  return { places };
}

function claimedName(tokens: readonly Token[], places: number[]): string | undefined {
  const key = places.find((at) => /^(message|name)$/.test(tokens[at]?.word ?? ''));
  const value = key === undefined ? undefined : tokens[key + (tokens[key + 1]?.word === 'some' ? 3 : 1)];
  return value && /^[A-Z]/.test(value.text) && !USUAL_WORD.test(value.word) ? value.text : undefined;
}

/** A field for the pallet and one for the error, in any order and notation. */
export const indexFields: Matcher = (tokens, at) => {
  const value = ERROR_KEY.test(tokens[at]?.word ?? '') ? errorValue(tokens, at + 1) : undefined;
  if (!value) return undefined;
  const token = (place: number): Token => tokens[place] as Token;
  const [before, after] = [siblings(tokens, at, -1), siblings(tokens, value.last, 1)];
  const places = [...before.places, ...after.places];
  const isField = (place: number): boolean =>
    PALLET_KEY.test(token(place).word) &&
    byteOf(tokens[place + 1]) !== undefined &&
    !/[,;-]/.test(token(place + 1).gap) &&
    !COMPARISON.test(token(place + 1).gap);
  const enclosed = before.bracket !== undefined && after.bracket !== undefined;
  // Without brackets, only the same line or the lines beside it belong together.
  const key = places.find(
    (place) =>
      isField(place) &&
      (enclosed || (Math.abs(place - at) <= 10 && Math.abs(token(place).line - token(at).line) <= 1)),
  );
  const isDeclared = (place: number): boolean =>
    /^(let|const|var|mut|int)$/.test(tokens[place - 1]?.word ?? '');
  if (key === undefined || isDeclared(key) || isDeclared(at)) return undefined;

  const [first, last] = enclosed
    ? [before.bracket as number, after.bracket as number]
    : [Math.min(key, at), Math.max(key + 1, value.last)];
  const lead = tokens.slice(Math.max(0, first - 5), first);
  const heading = lead.findIndex(
    (each, place) => CONTEXT.test(each.word) && !lead.slice(place).some(({ kind }) => kind === 'close'),
  );
  const bare =
    enclosed && places.every((place) => token(place).kind !== 'word' || USUAL_WORD.test(token(place).word));
  const labelled = heading >= 0 || places.some((place) => CONTEXT.test(token(place).word));
  if (!labelled && !bare && value.bytes.length === 1 && token(key).word === 'index') return undefined;
  return {
    start: (lead[heading] ?? token(first)).start,
    end: token(last).end,
    what: {
      kind: 'index',
      pallet: byteOf(tokens[key + 1]) as number,
      error: value.bytes,
      claimed: claimedName(tokens, places),
    },
  };
};

/** `Module(8, 1)` or `'Module': (8, '0x01000000')`. */
export const indexPair: Matcher = (tokens, at) => {
  const [head, open, first, second, close] = tokens.slice(at, at + 5);
  const pallet = byteOf(first);
  if (
    head?.text !== 'Module' ||
    open?.kind !== 'open' ||
    pallet === undefined ||
    !second ||
    close?.kind !== 'close'
  )
    return undefined;
  const value = errorValue([{ ...second, gap: '' }], 0);
  return value && { start: head.start, end: close.end, what: { kind: 'index', pallet, error: value.bytes } };
};

/** A runtime prints "DispatchError", the two indices and the name, each at the end of a log line of its own. */
export const printedLines: Matcher = (tokens, at) => {
  const head = tokens[at];
  if (head?.text !== 'DispatchError' || tokens[at + 1]?.line === head.line) return undefined;
  const ahead = tokens.slice(at + 1, at + 4 * REACH);
  const [first, second, name] = [1, 2, 3].map((down) =>
    ahead.findLast(({ line }) => line === head.line + down),
  );
  const [pallet, error] = [byteOf(first), byteOf(second)];
  if (!second || pallet === undefined || error === undefined) return undefined;
  const claimed = name && /^[A-Z][a-z]/.test(name.text) ? name.text : undefined;
  return {
    start: head.start,
    end: second.end,
    what: { kind: 'index', pallet, error: Uint8Array.of(error), claimed },
  };
};

/** `"index": "0x0801"`, as polkadot-js prints an event. */
export const eventIndex: Matcher = (tokens, at) => {
  const [key, value] = tokens.slice(at, at + 2);
  if (!key || !/^(event)?index$/.test(key.word) || value?.kind !== 'hex' || value.text.length !== 6)
    return undefined;
  const [pallet = 0, event = 0] = fromHex(value.text);
  return { start: key.start, end: value.end, what: { kind: 'event', pallet, event } };
};
