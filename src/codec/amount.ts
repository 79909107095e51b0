import { InputError, LIMITS, plainNumber, quote, unwrapPasted, withoutThousands } from '../base';
import type { Token } from './value';

const DECIMAL = /^(-?)(\d[\d_]*)?(?:\.(\d[\d_]*))?\s*([^\d\s.,_-].*)?$/;
/** How Rust and JavaScript end an integer. */
const SUFFIX = /^(-?\d[\d_]*)(?:n|[iu](?:8|16|32|64|128))$/;
/** The SDK's word for a token's smallest unit. */
const SMALLEST_UNIT = 'planck';

/** A number's text without what only dresses it. It refuses a separator that can mean two things. */
export function numberText(input: string, token?: Token): string {
  const bare = unwrapPasted(input);
  if (bare.length > LIMITS.digits) throw new InputError(`a number has at most ${LIMITS.digits} characters.`);
  const text = withoutThousands(bare.replace(/^\u2212/, '-')).replace(/^\+/, '');
  if (/\d,\d/.test(text)) {
    throw new InputError(
      `${quote(bare)} has a comma, which can mean two things. Write a point for decimals (1.5), and _ or nothing between thousands (1_000).`,
    );
  }
  const isUnit = token && text.replace(/^-?[\d_]+/, '').toLowerCase() === token.symbol.toLowerCase();
  return isUnit ? text : text.replace(SUFFIX, '$1');
}

/** Reads a whole number in any of its accepted forms. Only an amount that names the token is scaled. */
export function parseInteger(given: unknown, token?: Token): bigint {
  const input = plainNumber(given);
  if (typeof input === 'bigint') return input;
  if (typeof input === 'number') {
    if (Number.isSafeInteger(input)) return BigInt(input);
    if (!Number.isInteger(input)) throw notWhole(String(input), token);
    throw new InputError(
      `${input} is above 2^53, where a JavaScript number loses digits. Pass it as a string.`,
    );
  }
  if (typeof input !== 'string') throw new InputError('a whole number is needed.');
  const text = numberText(input, token);
  if (/^0x[0-9a-f][0-9a-f_]*$/i.test(text)) return BigInt(text.replaceAll('_', ''));
  const [, sign, whole = '', fraction = '', unit] = DECIMAL.exec(text) ?? [];
  if ((!whole && !fraction) || /^e[-+]?\d/i.test(unit ?? ''))
    throw new InputError(`${quote(text)} is not a number. Write all its digits, as in 1000 or 1_000.`);
  if (unit === undefined && fraction) throw notWhole(text, token);
  const decimals = unit === undefined ? 0 : decimalsOf(unit, token);
  const fine = fraction.replaceAll('_', '').replace(/0+$/, '');
  if (fine.length > decimals) {
    const places = token ? ` ${token.symbol} has ${token.decimals} decimals.` : '';
    throw new InputError(`${quote(text)} is finer than the smallest unit.${places}`);
  }
  const value = BigInt(whole.replaceAll('_', '') + fine.padEnd(decimals, '0'));
  return sign ? -value : value;
}

function decimalsOf(unit: string, token: Token | undefined): number {
  if (token && unit.toLowerCase() === token.symbol.toLowerCase()) return token.decimals;
  if (unit.toLowerCase().replace(/s$/, '') === SMALLEST_UNIT) return 0;
  if (unit === '%') throw new InputError('this is a plain integer, and no percentage. Write the integer.');
  const own = token ? `Its token is ${token.symbol}.` : 'It names no token, so write the raw integer.';
  throw new InputError(`${quote(unit)} is not a unit of this chain. ${own}`);
}

function notWhole(text: string, token: Token | undefined): InputError {
  const hint = token ? ` For an amount of the chain's token, write "${text} ${token.symbol}".` : '';
  return new InputError(`${text} is not a whole number.${hint}`);
}

/** Digits in threes, with the separator that input accepts. */
export function groupDigits(value: bigint | number | string): string {
  const text = String(value);
  return text.length > 4 ? text.replace(/\B(?=(\d{3})+$)/g, '_') : text;
}

/** The exact amount in units, in a form that can be pasted back. */
export function formatAmount(value: bigint | number | string, token: Token | undefined): string {
  const raw = BigInt(value);
  if (!token) return groupDigits(raw);
  const digits = String(raw < 0n ? -raw : raw).padStart(token.decimals + 1, '0');
  const point = digits.length - token.decimals;
  const fraction = digits.slice(point).replace(/0+$/, '');
  return `${raw < 0n ? '-' : ''}${groupDigits(digits.slice(0, point))}${fraction && `.${fraction}`} ${token.symbol}`;
}

/** The digits that a rounded amount has after its point, or after the zeros that follow its point. */
const ROUNDED_DIGITS = 4;

/** An amount for a glance: after ≈ where it is rounded, and in the smallest unit where it would be mostly zeros. */
export function shortAmount(value: bigint | number | string, token: Token | undefined): string {
  const raw = BigInt(value);
  const size = raw < 0n ? -raw : raw;
  if (!token || !size) return formatAmount(raw, token);
  const { length } = String(size);
  if (token.decimals - length > ROUNDED_DIGITS) return `${groupDigits(raw)} ${SMALLEST_UNIT}`;
  const step = 10n ** BigInt(Math.max(0, Math.min(token.decimals, length) - ROUNDED_DIGITS));
  const rounded = ((size + step / 2n) / step) * step;
  return `${rounded === size ? '' : '≈'}${formatAmount(raw < 0n ? -rounded : rounded, token)}`;
}

/** Our own text, with `shortAmount` in place of each amount that `formatAmount` wrote into it. */
export function withShortAmounts(text: string, token: Token | undefined): string {
  if (!token) return text;
  const amounts = new RegExp(
    String.raw`(?<!\S)\d[\d_]*\.\d{1,${token.decimals || 1}} ${token.symbol.replace(/\W/g, '\\$&')}(?!\w)`,
    'g',
  );
  return token.decimals
    ? text.replace(amounts, (amount) =>
        shortAmount(parseInteger(`${amount.split(' ', 1)[0]} unit`, { ...token, symbol: 'unit' }), token),
      )
    : text;
}
