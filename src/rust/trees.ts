/**
 * Rust as token trees. To tree-sitter a macro's body is one already, so reducing all code to that form
 * lets one reader serve attribute macros, `decl_*!` and code inside `macro_rules!`.
 */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as TreeSitter from '@vscode/tree-sitter-wasm';
import type { Parser, TreeCursor } from '@vscode/tree-sitter-wasm';

export interface Tree {
  /** For a group, its opening bracket. */
  readonly text: string;
  /** Both count from 0. */
  readonly line: number;
  readonly column: number;
  readonly children?: Tree[];
}

/** Deeper groups are flattened, so that a generated file cannot overflow the stack. */
const DEEPEST = 200;
const WHOLE =
  /^(string_literal|raw_string_literal|char_literal|lifetime|line_comment|block_comment|metavariable)$/;

function readLeaves(cursor: TreeCursor, source: string): Tree[] {
  const root: Tree[] = [];
  const open = [root];
  let flattened = 0;
  const add = (text: string): void => {
    const siblings = open.at(-1) as Tree[];
    if (/^[)\]}]$/.test(text)) return void (flattened ? flattened-- : open.length > 1 && open.pop());
    const { row: line, column } = cursor.startPosition;
    const opens = /^[([{]$/.test(text);
    if (opens && open.length > DEEPEST) return void flattened++;
    const children = opens ? [] : undefined;
    if (/^(<<|>>)=?$/.test(text))
      [...text].forEach((each, at) => siblings.push({ text: each, line, column: column + at }));
    else siblings.push({ text, line, column, children });
    if (children) open.push(children);
  };
  for (;;) {
    const type = cursor.nodeType;
    if (!WHOLE.test(type) && cursor.gotoFirstChild()) continue;
    const text = source.slice(cursor.startIndex, cursor.endIndex);
    if (text && (!type.endsWith('_comment') || /^\/\/\/(?!\/)/.test(text))) add(text.trimEnd());
    while (!cursor.gotoNextSibling()) if (!cursor.gotoParent()) return root;
  }
}

let loading: Promise<Parser> | undefined;

async function load(folder: string): Promise<Parser> {
  // The library declares a `require` of its own, which does not survive bundling, so it is loaded as it ships.
  const file = join(folder, 'tree-sitter.js');
  const { Parser, Language } = createRequire(file)(file) as typeof TreeSitter;
  await Parser.init({ locateFile: () => join(folder, 'tree-sitter.wasm') });
  const language = await Language.load(join(folder, 'tree-sitter-rust.wasm'));
  return new Parser().setLanguage(language);
}

/** Comments are left out, except doc comments. `grammarFolder` holds tree-sitter and its Rust grammar. */
export async function parseTrees(source: string, grammarFolder: string): Promise<Tree[]> {
  const tree = (await (loading ??= load(grammarFolder))).parse(source);
  if (!tree) return [];
  const cursor = tree.walk();
  try {
    return readLeaves(cursor, source);
  } finally {
    cursor.delete();
    tree.delete();
  }
}

export function isWord(tree: Tree | undefined): boolean {
  return !!tree && /^(r#)?[\p{L}_][\p{L}\d_]*$/u.test(tree.text);
}

const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

/** The source of these trees, without spaces. */
export function compact(trees: readonly Tree[]): string {
  return trees
    .map(({ text, children }) => (children ? text + compact(children) + CLOSERS[text] : text))
    .join('');
}
