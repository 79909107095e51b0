/** Splits token trees into items, each with its attributes and docs. */
import { allOf } from './cfg';
import { compact, type Tree } from './trees';

export interface Item {
  /** Without spaces and without `#[ ]`, as in `codec(index=40)`. */
  readonly attributes: string[];
  /** For each of those, its `#` and its `[ ]`. */
  readonly attributeTrees: [hash: Tree, brackets: Tree][];
  readonly docs: string;
  readonly trees: Tree[];
}

/** Items end at `;` or with a block. With `,` as the separator, only a comma outside `< >` ends one. */
export function splitItems(trees: readonly Tree[], separator: ';' | ',' = ';'): Item[] {
  const items: Item[] = [];
  let [attributes, docs, own, angles] = [[] as string[], [] as string[], [] as Tree[], 0];
  let attributeTrees: Item['attributeTrees'] = [];
  const end = (): void => {
    if (own.length) items.push({ attributes, attributeTrees, docs: docs.join('\n').trim(), trees: own });
    [attributes, attributeTrees, docs, own, angles] = [[], [], [], [], 0];
  };
  for (let at = 0; at < trees.length; at++) {
    const tree = trees[at] as Tree;
    const bracket = tree.text === '#' ? at + (trees[at + 1]?.text === '!' ? 2 : 1) : -1;
    if (tree.text.startsWith('///')) {
      docs.push(tree.text.replace(/^\/\/\/ ?/, ''));
    } else if (trees[bracket]?.text === '[') {
      if (bracket === at + 1 && !own.length) {
        attributes.push(compact(trees[bracket]?.children ?? []));
        attributeTrees.push([tree, trees[bracket]]);
      }
      at = bracket;
    } else if (tree.text === separator && (separator === ';' || angles <= 0)) {
      end();
    } else {
      own.push(tree);
      angles += Number(tree.text === '<') - Number(tree.text === '>');
      // Inside `< >`, a block is a constant, as in `ConstU32<{ 2 * N }>`.
      if (
        separator === ';' &&
        tree.text === '{' &&
        trees[at - 1]?.text !== '<' &&
        trees[at + 1]?.text !== '>'
      )
        end();
    }
  }
  end();
  return items;
}

/** The first group of `pattern` in the first attribute that matches it. */
export function attribute({ attributes }: Pick<Item, 'attributes'>, pattern: RegExp): string | undefined {
  const match = attributes.map((each) => pattern.exec(each)).find(Boolean);
  return match ? (match[1] ?? '') : undefined;
}

export function conditionOf({ attributes }: Pick<Item, 'attributes'>): string | undefined {
  return allOf(attributes.flatMap((each) => /^cfg\((.*)\)$/.exec(each)?.[1] ?? []));
}

/** That of the `#![cfg]` of a file, or of a module's body. */
export function innerCondition(trees: readonly Tree[]): string | undefined {
  const attributes = trees
    .filter(({ text }, at) => text === '[' && trees[at - 1]?.text === '!' && trees[at - 2]?.text === '#')
    .map(({ children = [] }) => compact(children));
  return conditionOf({ attributes });
}

/** The token after this keyword, which is the item's name. */
export function nameAfter({ trees }: Item, keyword: string): Tree | undefined {
  const at = trees.findIndex(({ text }) => text === keyword);
  const prelude = trees
    .slice(0, Math.max(at, 0))
    .every(({ text }) => /^(pub|\(|const|async|unsafe|default|extern|".*")$/.test(text));
  return at >= 0 && prelude ? trees[at + 1] : undefined;
}

/** The contents of the item's last block. */
export function bodyOf({ trees }: Pick<Item, 'trees'>): Tree[] {
  return trees.findLast(({ text }) => text === '{')?.children ?? [];
}
