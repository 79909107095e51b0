import { relative } from 'node:path';

/** Text from a chain or a file must not reach the terminal as control codes. */
function harmless(line: string): string {
  return line.replace(/[^\P{Cc}\n]/gu, '\ufffd');
}

export function print(line: string): void {
  console.log(harmless(line));
}

/** For what is no part of the result. */
export function warn(line: string): void {
  console.error(harmless(line));
}

export function shownPath(path: string): string {
  return relative('.', path).startsWith('..') ? path : relative('.', path);
}
