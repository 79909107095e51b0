/** Text as it comes from a clipboard: with the spaces, quotes and separators of where it was copied. */
import { isHex, type Hex } from './bytes';

/** Spaces, and what web pages and chats put around text without showing it. */
const UNSEEN = /[\s\p{Cf}]/u;
const QUOTED = /^["'`“‘]([^]*)["'`”’][,;]?$/;

export function trimUnseen(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && UNSEEN.test(text.charAt(start))) start++;
  while (end > start && UNSEEN.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** For text that cannot itself start with a space or a quote, such as an address or a number. */
export function unwrapPasted(text: string): string {
  const trimmed = trimUnseen(text);
  return trimUnseen(QUOTED.exec(trimmed)?.[1] ?? trimmed);
}

/** Hex where nothing but hex can be meant. It may lack its 0x, and a terminal may have broken it into lines. */
export function pastedHex(text: string): Hex | undefined {
  const joined = unwrapPasted(text).replace(/\r?\n[ \t]*/g, '');
  const hex = `0x${joined.replace(/^0x/i, '')}`;
  return joined && isHex(hex) ? (hex.toLowerCase() as Hex) : undefined;
}

/** One comma may be a decimal one, so commas count only from two on. */
const GROUPED = /^[-+]?[1-9]\d{0,2}(?:(?:,\d{3}){2,}|(?:[ '’\u00a0\u2009\u202f]\d{3})+)(?![\d,'’])/;

/** A number at the start of `text`, without what separates its thousands. */
export function withoutThousands(text: string): string {
  return text.replace(GROUPED, (number) => number.replace(/[^-+\d]/g, ''));
}

/** A block's number or hash. Explorers show a number as #1,234,567. */
export function pastedBlock(text: string): string {
  return withoutThousands(unwrapPasted(text).replace(/^#/, ''));
}
