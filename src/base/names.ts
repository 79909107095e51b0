/** Finds things by the names that people type. */
import { distance } from 'fastest-levenshtein';
import { InputError } from './errors';

export interface Named {
  readonly name: string;
}

const REMEMBERED = 20_000;
const LONGEST_REMEMBERED = 100;
/** The same few names come with every call and every value. */
const foldedNames = new Map<string, string>();

/** What `transfer_from`, `transferFrom` and `TransferFrom` have in common. */
export function foldName(name: string): string {
  let folded = foldedNames.get(name);
  if (folded === undefined) {
    folded = name.trim().replace(/^r#|_/g, '').toLowerCase();
    if (foldedNames.size >= REMEMBERED) foldedNames.clear();
    if (name.length <= LONGEST_REMEMBERED) foldedNames.set(name, folded);
  }
  return folded;
}

/** The item with exactly this name, or else the only one that differs in spelling alone. */
export function named<T extends Named>(items: readonly T[], name: string): T | undefined {
  const exact = items.find((item) => item.name === name);
  if (exact) return exact;
  const folded = foldName(name);
  const alike = items.filter((item) => foldName(item.name) === folded);
  return alike.length === 1 ? alike[0] : undefined;
}

export function nearest(name: string, names: readonly string[], count = 3): string[] {
  const typed = foldName(name.slice(0, 100));
  const best: { candidate: string; apart: number }[] = [];
  for (const candidate of names) {
    const folded = foldName(candidate);
    const toBeat = best[count - 1]?.apart ?? Infinity;
    // Two names are at least as far apart as their lengths.
    if (Math.abs(folded.length - typed.length) >= toBeat) continue;
    const apart = distance(typed, folded);
    if (apart >= toBeat) continue;
    best.splice(best.findLastIndex((each) => each.apart <= apart) + 1, 0, { candidate, apart });
    best.splice(count);
  }
  return best.map(({ candidate }) => candidate);
}

/** The way out of a wrong name: all the right ones where they are few, else the nearest. */
export function suggest(name: string, names: readonly string[]): string {
  if (!names.length) return 'There are none.';
  return names.length <= 6
    ? `Choose from: ${names.join(', ')}.`
    : `Nearest: ${nearest(name, names).join(', ')}.`;
}

/** Maps each of `names` to the key that spells it in `input`. Any other key is refused. */
export function matchKeys(input: object, names: readonly string[]): Map<string, string> {
  const known = names.map((name) => ({ name }));
  const keys = new Map<string, string>();
  for (const key of Object.keys(input)) {
    const field = named(known, key);
    if (!field) throw new InputError(`there is no such field. ${suggest(key, names)}`, [key]);
    if (keys.has(field.name)) throw new InputError(`${field.name} is given twice.`, [key]);
    keys.set(field.name, key);
  }
  return keys;
}
