/** Finds the functions in a weights file, and carries some of them over into its next version. */

/** A trait, the `impl` for `()`, or another `impl`. */
type Role = 'trait' | 'unit' | 'generic';

export interface Block {
  readonly role: Role;
  /** The trait that it declares or implements, as it is written. */
  readonly trait: string;
  /** Where its closing brace is. */
  readonly end: number;
  /** The text of each by its name, with the comments above it. */
  readonly functions: Map<string, string>;
}

const COMMENT_OR_STRING = /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\]|\\[^])*"/g;
const TRAIT = /\btrait\s+(\w+)/;
const IMPL = /\bimpl\b[^]*?([\w:]+)\s+for\s+(\(\s*\))?/;

/** The items directly inside `code[from..to]`. Each ends with its `;` or its closing brace. */
function itemsIn(code: string, from: number, to: number): { start: number; open: number; end: number }[] {
  const items = [];
  for (let [at, depth, start, open] = [from, 0, from, -1]; at < to; at++) {
    const sign = code.charAt(at);
    if ('{[('.includes(sign) && !depth++ && sign === '{') open = at;
    if ('}])'.includes(sign)) depth--;
    if (depth || (sign !== '}' && sign !== ';')) continue;
    items.push({ start, open: open < start ? at : open, end: at });
    start = at + 1;
  }
  return items;
}

export function blocksIn(text: string): Block[] {
  const code = text.replace(COMMENT_OR_STRING, (found) => ' '.repeat(found.length));
  return itemsIn(code, 0, code.length).flatMap(({ start, open, end }): Block[] => {
    const head = code.slice(start, open);
    const [declared, [, implemented, unit] = []] = [TRAIT.exec(head)?.[1], IMPL.exec(head) ?? undefined];
    const trait = declared ?? implemented;
    if (!trait?.endsWith('WeightInfo')) return [];
    const functions = itemsIn(code, open + 1, end).flatMap((item): [string, string][] => {
      const name = /\bfn\s+(\w+)/.exec(code.slice(item.start, item.open))?.[1];
      return name ? [[name, text.slice(item.start, item.end + 1).replace(/^\s*\n/, '')]] : [];
    });
    return [
      { role: declared ? 'trait' : unit ? 'unit' : 'generic', trait, end, functions: new Map(functions) },
    ];
  });
}

/** A hand-written file may lack one of the blocks, and then another one's function serves. */
function functionFor(role: Role, name: string, old: readonly Block[]): string | undefined {
  const textIn = (wanted: Role): string | undefined =>
    old.find((each) => each.role === wanted)?.functions.get(name);
  const own = textIn(role);
  if (own !== undefined) return own;
  if (role === 'generic') return textIn('unit');
  if (role === 'unit') return textIn('generic')?.replaceAll('T::DbWeight', 'RocksDbWeight');
  const signature = /\bfn\s+\w+\s*\([^{]*/.exec(
    (textIn('generic') ?? textIn('unit') ?? '').replace(COMMENT_OR_STRING, ''),
  );
  return signature ? `\t${signature[0].trim()};` : undefined;
}

/** `text`, with each function that only the old file has. Gives their names too. */
export function withOldFunctions(text: string, old: readonly Block[]): { text: string; kept: string[] } {
  const blocks = blocksIn(text);
  const namesIn = (list: readonly Block[]): string[] =>
    list.flatMap(({ functions }) => [...functions.keys()]);
  const present = new Set(namesIn(blocks));
  const kept = blocks.length ? [...new Set(namesIn(old))].filter((name) => !present.has(name)) : [];
  for (const { role, end } of blocks.toReversed()) {
    const added = kept.flatMap((name) => functionFor(role, name, old) ?? []);
    if (added.length) text = `${text.slice(0, end).trimEnd()}\n${added.join('\n')}\n${text.slice(end)}`;
  }
  return { text, kept };
}
