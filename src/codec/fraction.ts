/** Percentages and fixed-point numbers, to and from their raw parts. */
import { InputError, plainNumber, quote, WrittenNumber } from '../base';
import { groupDigits, numberText, parseInteger } from './amount';
import type { Meaning } from './shape';

export type Fraction = Extract<Meaning, { kind: 'fraction' }>;

const SCALED = /^(-?)(\d[\d_]*)?(?:\.(\d[\d_]*))?\s*(%?)$/;
/** Enough for every decimal type. A binary one is rounded where it needs more. */
const MOST_PLACES = 18;
const ROUNDED_DIGITS = 6;

function example({ isShare }: Fraction): string {
  return isShare ? '"12.5%" or "0.125"' : '"1.5" or "150%"';
}

function scaledParts(fraction: Fraction, text: string): bigint | undefined {
  const [, sign = '', whole = '', places = '', percent] = SCALED.exec(text) ?? [];
  if (!places && !(whole && percent)) return undefined;
  const digits = places.replaceAll('_', '');
  const above = BigInt(whole.replaceAll('_', '') + digits) * fraction.one;
  const below = 10n ** BigInt(digits.length + (percent ? 2 : 0));
  const parts = above / below;
  if (above % below)
    throw new InputError(
      `${quote(text)} is finer than a ${fraction.name}, which counts in parts of ${groupDigits(fraction.one)}. Write the parts next to it: ${sign}${parts} or ${sign}${parts + 1n}.`,
    );
  return sign ? -parts : parts;
}

/** No one writes so few raw parts of a fixed-point number with a point. */
const LARGEST_SCALED = 1e9;

/** Whether a JSON number has a point, and so may be meant as a fraction or a percentage. */
function mayBeScaled({ one, isShare }: Fraction, input: unknown): boolean {
  const value = plainNumber(input);
  if (typeof value !== 'number' || !Number.isFinite(value)) return false;
  if (!Number.isInteger(value)) return true;
  if (!(input instanceof WrittenNumber) || !value) return false;
  // Of a Percent, 12.0 is 12% either way.
  return isShare ? value === 1 || (value <= 100 && one !== 100n) : Math.abs(value) < LARGEST_SCALED;
}

function rawParts(fraction: Fraction, input: unknown): bigint {
  const isPointed = mayBeScaled(fraction, input);
  if (isPointed)
    throw new InputError(
      `a ${fraction.name} with a point goes in quotes: "${String(input)}"${fraction.isShare ? ` or "${String(input)}%"` : ''}. A bare number counts its parts, of which ${groupDigits(fraction.one)} make 1.`,
    );
  if (typeof input === 'string' && /[\d.]\s*[^\d\s._,]/.test(numberText(input).replace(/^0x\w+$/i, '')))
    throw new InputError(
      `${quote(input)} is no ${fraction.name}, which takes no unit. Write it as ${example(fraction)}, or as its raw parts.`,
    );
  return parseInteger(input);
}

/** Only text with a point or a % is scaled. Anything else is the raw number of parts. */
export function parseFraction(fraction: Fraction, input: unknown): bigint {
  const scaled = typeof input === 'string' ? scaledParts(fraction, numberText(input)) : undefined;
  const parts = scaled ?? rawParts(fraction, input);
  if (fraction.isShare && (parts < 0n || parts > fraction.one))
    throw new InputError(
      `${scaled === undefined ? parts : quote(String(input))} is out of range. A ${fraction.name} holds 0 to 100%, which is ${fraction.one} parts.`,
    );
  return parts;
}

/** In a form that can be pasted back, unless it starts with ≈. */
export function formatFraction({ one, isShare }: Fraction, parts: bigint): string {
  const size = (parts < 0n ? -parts : parts) * (isShare ? 100n : 1n);
  const isExact = (size * 10n ** BigInt(MOST_PLACES)) % one === 0n;
  const zeros = size >= one ? 0 : String(one / (size || 1n)).length - 1;
  const places = isExact ? MOST_PLACES : ROUNDED_DIGITS + zeros;
  const digits = String((size * 10n ** BigInt(places) * 2n + one) / (one * 2n)).padStart(places + 1, '0');
  const rest = digits.slice(-places).replace(/0+$/, '');
  const whole = `${isExact ? '' : '≈'}${parts < 0n ? '-' : ''}${groupDigits(digits.slice(0, -places))}`;
  return isShare ? `${whole}${rest && `.${rest}`}%` : `${whole}.${rest || 0}`;
}
