/** Tells a workspace's habits from its examples. */
import type { Span } from './changes';

/** Of two that are as common, the first. */
export function commonest<T>(values: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0];
}

/** Whether it holds for more than half. */
export function mostly<T>(examples: readonly T[], holds: (example: T) => unknown): boolean {
  return examples.filter(holds).length * 2 > examples.length;
}

/** The value that more than half have. */
export function shared<T>(values: readonly T[]): T | undefined {
  const value = commonest(values);
  return mostly(values, (each) => each === value) ? value : undefined;
}

export interface Listed extends Span {
  readonly key: string;
}

/** A list that is kept by hand has a few strays. */
const STRAY_PAIRS = 0.05;

function isSorted(items: readonly Listed[]): boolean {
  const strays = items.flatMap(({ key }, at) => items.slice(0, at).filter((earlier) => earlier.key > key));
  return items.length > 2 && strays.length <= (STRAY_PAIRS * items.length * (items.length - 1)) / 2;
}

/** Blank lines and lines of comment part a list into groups. */
function groupsOf<T extends Listed>(items: readonly T[], text: string): T[][] {
  const groups: T[][] = [];
  items.forEach((item, at) => {
    if (!at || /\n.*\r?\n/.test(text.slice(items[at - 1]?.end, item.start))) groups.push([]);
    groups.at(-1)?.push(item);
  });
  return groups;
}

/** How many items come before `key`, if it is to be out of order with as few as possible. */
function sortedPosition(items: readonly Listed[], key: string): number {
  let [best, most, lead] = [0, 0, 0];
  items.forEach((item, at) => {
    lead += item.key < key ? 1 : -1;
    if (lead >= most) [best, most] = [at + 1, lead];
  });
  return best;
}

/**
 * Where `key` belongs: in the group with most of its kin, and in order if that group or the kin are in order.
 * One of its kin makes no group theirs, so then those that start with the same word decide.
 */
export function placeIn<T extends Listed>(
  items: readonly T[],
  text: string,
  key: string,
  isKin: (key: string) => boolean = () => false,
): { neighbour: T; isBefore: boolean } | undefined {
  const firstWord = (each: string): string | undefined => /[a-z]+/i.exec(each)?.[0];
  const kinOf = (group: readonly T[]): T[] => group.filter((item) => isKin(item.key));
  const alike = (group: readonly T[]): T[] => group.filter((item) => firstWord(item.key) === firstWord(key));
  const weight = (group: readonly T[]): number => Math.max(kinOf(group).length, 1);
  const group = groupsOf(items, text)
    .sort((a, b) => weight(a) - weight(b) || alike(a).length - alike(b).length)
    .at(-1);
  if (!group) return undefined;
  const sorted = [group, kinOf(group)].find(isSorted);
  if (!sorted)
    return { neighbour: [...group, ...alike(group), ...kinOf(group)].at(-1) as T, isBefore: false };
  const before = sortedPosition(sorted, key);
  return { neighbour: sorted[Math.max(before - 1, 0)] as T, isBefore: !before };
}
