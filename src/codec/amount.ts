import { InputError, LIMITS, quote } from '../base';
import type { Token } from './value';

const DECIMAL = /^(-?)(\d[\d_]*)?(?:\.(\d[\d_]*))?\s*([^\d\s.,_-].*)?$/;

/** Reads a whole number in any of its accepted forms. Only an amount that names the token is scaled. */
export function parseInteger(input: unknown, token?: Token): bigint {
  if (typeof input === 'bigint') return input;
  if (typeof input === 'number') {
    if (Number.isSafeInteger(input)) return BigInt(input);
    if (!Number.isInteger(input)) throw notWhole(String(input), token);
    throw new InputError(
      `${input} is above 2^53, where a JavaScript number loses digits. Pass it as a string.`,
    );
  }
  if (typeof input !== 'string') throw new InputError('a whole number is needed.');
  const text = input.trim();
  if (text.length > LIMITS.digits) throw new InputError(`a number has at most ${LIMITS.digits} characters.`);
  if (/^0x[0-9a-f][0-9a-f_]*$/i.test(text)) return BigInt(text.replaceAll('_', ''));
  if (/\d,\d/.test(text)) {
    throw new InputError(
      `${quote(text)} has a comma, which can mean two things. Write a point for decimals (1.5), and _ or nothing between thousands (1_000).`,
    );
  }
  const [, sign, whole = '', fraction = '', unit] = DECIMAL.exec(text) ?? [];
  if (!whole && !fraction)
    throw new InputError(`${quote(text)} is not a number. Write digits, as in 1000 or 1_000.`);
  if (unit === undefined && fraction) throw notWhole(text, token);
  const decimals = unit === undefined ? 0 : decimalsOf(unit, token);
  const fine = fraction.replaceAll('_', '').replace(/0+$/, '');
  if (fine.length > decimals) {
    throw new InputError(
      `${quote(text)} is finer than the smallest unit. ${token?.symbol} has ${decimals} decimals.`,
    );
  }
  const value = BigInt(whole.replaceAll('_', '') + fine.padEnd(decimals, '0'));
  return sign ? -value : value;
}

function decimalsOf(unit: string, token: Token | undefined): number {
  if (token && unit.toLowerCase() === token.symbol.toLowerCase()) return token.decimals;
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
