/** Cuts Rust text into its items. That is all that a weights file needs, and it needs no parser in a worker. */
import { withoutProse } from '../../rust';

/** With the comments and attributes above it. */
export interface Item {
  readonly text: string;
  /** What stands before its `{` or its `;`, without comments, strings and attributes. */
  readonly head: string;
  /** Where its `{` is, or else its `;`. */
  readonly open: number;
  /** Where its closing brace or its `;` is. */
  readonly end: number;
}

/** Those directly inside `from` to `to`. `code` is the text without its prose. */
export function itemsIn(text: string, from = 0, to = text.length, code = withoutProse(text)): Item[] {
  const items: Item[] = [];
  for (let [at, depth, start, open] = [from, 0, from, -1]; at < to; at++) {
    const sign = code.charAt(at);
    if ('{[('.includes(sign) && !depth++ && sign === '{' && open < start) open = at;
    if ('}])'.includes(sign)) depth--;
    if (depth || (sign !== '}' && sign !== ';')) continue;
    if (open < start) open = at;
    const head = code
      .slice(start, open)
      .replace(/#!?\[[^]*?\](?=\s|$)/g, '')
      .trim();
    if (sign === '}' && /^(pub(\(.*?\))? )?(use|const(?! fn)|static)\b/.test(head)) continue;
    items.push({ text: text.slice(start, at + 1).replace(/^\s*\n/, ''), head, open, end: at });
    start = at + 1;
  }
  return items;
}

/** Each path that `use a::{b, c::*};` brings in. None for another item. */
export function usedPaths({ text, head }: Item): string[] {
  if (!/^use\b/.test(head)) return [];
  const prefixes = [''];
  const paths: string[] = [];
  for (const [, word = '', sign] of withoutProse(text)
    .replace(/^[^]*?\buse\b/, '')
    .matchAll(/([^{},;]*)([{},;])/g)) {
    const path = `${prefixes.at(-1)}${word.trim()}`;
    if (sign === '{') prefixes.push(path);
    else if (word.trim()) paths.push(path.replace(/::self\b/, ''));
    if (sign === '}') prefixes.pop();
  }
  return paths;
}
