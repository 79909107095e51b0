/** Checks of what a command or a file gives. */
import { resolve } from 'node:path';
import type { Hex } from './bytes';
import { InputError } from './errors';
import { matchKeys } from './names';
import { isObject } from './objects';
import { pastedBlock, pastedHex, unwrapPasted, withoutThousands } from './pasted';
import { plainNumber } from './written-number';

export function wholeNumber(value: unknown, field: string, least: number, most: number): number {
  const digits = typeof value === 'string' ? withoutThousands(unwrapPasted(value)) : '';
  const number = /^\d[\d_]*$/.test(digits) ? Number(digits.replaceAll('_', '')) : plainNumber(value);
  if (typeof number === 'number' && Number.isInteger(number) && number >= least && number <= most)
    return number;
  throw new InputError(`a whole number from ${least} to ${most} is needed.`, [field]);
}

/** A block's number, or its hash. */
export function blockFrom(at: unknown, field: string): number | Hex {
  const given = typeof at === 'string' ? pastedBlock(at) : at;
  const hash = typeof given === 'string' ? pastedHex(given) : undefined;
  if (hash?.length === 66) return hash;
  try {
    return wholeNumber(given, field, 0, Number.MAX_SAFE_INTEGER);
  } catch {
    throw new InputError('a block is given by its number, or by its hash of 32 bytes.', [field]);
  }
}

/** An argument as it arrives from a program or a file: any field may be missing, or hold anything. */
export type Unchecked<Argument> = { readonly [Field in keyof Argument]?: unknown };

/** An object's fields under their proper names, whatever their letter case. Any other field is refused. */
export function fieldsNamed(input: unknown, names: readonly string[], what: string): Record<string, unknown> {
  if (!isObject(input)) throw new InputError(`${what} is an object, in { }.`);
  return Object.fromEntries([...matchKeys(input, names)].map(([name, key]) => [name, input[key]]));
}

export function optionalText(value: unknown, field: string): string | undefined {
  if (value === undefined || typeof value === 'string') return value;
  throw new InputError('text is needed.', [field]);
}

export function optionalFlag(value: unknown, field: string): boolean | undefined {
  if (value === undefined || typeof value === 'boolean') return value;
  throw new InputError('true or false is needed.', [field]);
}

/** A path that is absolute, or relative to `folder`. */
export function pathFrom(folder: string, given: unknown, field: string): string {
  if (typeof given !== 'string' || !given.trim()) throw new InputError("a file's path is needed.", [field]);
  // Windows copies a path in quotes.
  return resolve(folder, given.trim().replace(/^"(.*)"$/, '$1'));
}

/** The end of the year 9999. */
const LATEST_TIME = 253_402_300_799_999;

const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:[\d:.]+) ?(Z|[+-]\d\d:?\d\d))?$/;

/** Milliseconds since 1970, from such a number or from a date and time with its zone. */
export function timeFrom(value: unknown, field: string): number {
  const dated = typeof value === 'string' ? DATE_AND_TIME.exec(value.trim().toUpperCase()) : null;
  const [, day, clock = '00:00', zone = 'Z'] = dated ?? [];
  // `Date` would take 31 February for a day in March.
  if (day && new Date(day).getUTCDate() !== Number(day.slice(-2)))
    throw new InputError(`the calendar has no day ${day}. A date is year-month-day.`, [field]);
  try {
    return wholeNumber(day ? Date.parse(`${day}T${clock}${zone}`) : value, field, 1, LATEST_TIME);
  } catch {
    throw new InputError(
      'milliseconds since 1970 are needed, or a time with its zone, as in "2030-01-31T12:00:00Z".',
      [field],
    );
  }
}
