/** Checks of what a command or a file gives. */
import { InputError } from './errors';

export function wholeNumber(value: unknown, field: string, least: number, most: number): number {
  const number =
    typeof value === 'string' && /^\s*\d[\d_]*\s*$/.test(value) ? Number(value.replaceAll('_', '')) : value;
  if (typeof number === 'number' && Number.isInteger(number) && number >= least && number <= most)
    return number;
  throw new InputError(`a whole number from ${least} to ${most} is needed.`, [field]);
}
