/** Takes a `use` apart into the names that it brings in. */
import type { Import } from './facts';
import { splitItems } from './items';
import { isWord, type Tree } from './trees';

function leaves(trees: readonly Tree[], prefix: readonly string[]): Omit<Import, 'module'>[] {
  const renaming = trees.findIndex(({ text }) => text === 'as');
  const own = renaming < 0 ? trees : trees.slice(0, renaming);
  const words = own.filter((tree) => isWord(tree) || tree.text === '$crate');
  const path = [...prefix, ...words.map(({ text }) => text.replace(/^(r#|\$)/, ''))];
  const last = own.at(-1);
  if (last?.children) return splitItems(last.children, ',').flatMap((item) => leaves(item.trees, path));
  if (path.length > 1 && path.at(-1) === 'self') path.pop();
  const name = renaming >= 0 ? trees[renaming + 1]?.text : last?.text === '*' ? '*' : path.at(-1);
  return name && name !== '_' ? [{ name, path }] : [];
}

/** `trees` follow the `use`, or the `extern crate`. A path from `self` or `super` is given from `crate`. */
export function importsOf(trees: readonly Tree[], module: readonly string[]): Import[] {
  return leaves(trees, []).map(({ name, path }) => {
    const steps = path.filter((segment) => segment === 'self' || segment === 'super');
    const depth = Math.max(0, module.length - steps.filter((step) => step === 'super').length);
    return {
      module,
      name,
      path: steps.length ? ['crate', ...module.slice(0, depth), ...path.slice(steps.length)] : path,
    };
  });
}
