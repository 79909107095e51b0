/** Where things stand in valid TOML, which the parser of its values does not tell. */
import type { Span } from './changes';
import type { Listed } from './habits';

/** A `key = value`. Of a dotted key, `key` is the first part. */
export interface Assignment extends Listed {
  /** The header that it is under. */
  readonly table: string;
  /** The table and the whole key, with dots. */
  readonly path: string;
  readonly valueStart: number;
  /** The strings of an array. */
  readonly items: Listed[];
}

export interface Layout {
  readonly headers: Listed[];
  readonly assignments: Assignment[];
}

interface Token extends Span {
  readonly text: string;
}

const TOKEN = /#.*|"""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[\w+:-]+|\S|\n/g;

function unquoted({ text }: Token): string {
  return text.replace(/^["']|["']$/g, '');
}

/** A statement ends with the first line on which all its brackets are closed. */
function statementsOf(source: string): Token[][] {
  const statements: Token[][] = [[]];
  let depth = 0;
  for (const { 0: text, index: start } of source.matchAll(TOKEN)) {
    depth += Number(text === '[' || text === '{') - Number(text === ']' || text === '}');
    if (text === '\n' && !depth) statements.push([]);
    else if (!/^[#\n]/.test(text)) statements.at(-1)?.push({ text, start, end: start + text.length });
  }
  return statements.filter(({ length }) => length);
}

export function layoutOf(source: string): Layout {
  const layout: Layout = { headers: [], assignments: [] };
  for (const tokens of statementsOf(source)) {
    const span = { start: tokens[0]?.start ?? 0, end: tokens.at(-1)?.end ?? 0 };
    const equals = tokens.findIndex(({ text }) => text === '=');
    const names = (equals < 0 ? tokens : tokens.slice(0, equals))
      .filter(({ text }) => !/^[[\].]$/.test(text))
      .map(unquoted);
    if (equals < 0) {
      layout.headers.push({ ...span, key: names.join('.') });
      continue;
    }
    const table = layout.headers.at(-1)?.key ?? '';
    const value = tokens.slice(equals + 1);
    const strings = value[0]?.text === '[' ? value.filter(({ text }) => /^["']/.test(text)) : [];
    layout.assignments.push({
      ...span,
      table,
      key: names[0] ?? '',
      path: [...(table ? [table] : []), ...names].join('.'),
      valueStart: value[0]?.start ?? span.end,
      items: strings.map((token) => ({ ...token, key: unquoted(token) })),
    });
  }
  return layout;
}
