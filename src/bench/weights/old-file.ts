/** What a weights file has besides its weights, and whose it is. */
import { withoutProse } from '../../rust';
import type { BenchmarkName } from '../result';
import { blocksIn } from './blocks';
import { palletInOrigin } from './content';
import { itemsIn, usedPaths, type Item } from './items';

export type Pallet = Pick<BenchmarkName, 'pallet' | 'crate'>;

const LEADING_COMMENTS = /^(?:\/\/(?![!/]).*\n|[ \t]*\n|\/\*(?![!*])[^]*?\*\/.*\n)*/;
/** Up to the last of a file's own docs and attributes. */
const PREAMBLE =
  /^(?:\s*(?:\/\/.*|\/\*[^]*?\*\/))*?(?:\s*(?:\/\/!.*|#!\[.*\]))(?:(?:\s*\/\/.*)*?\s*(?:\/\/!.*|#!\[.*\]))*/;

/** The plain comments at its start, such as a licence, without the notice that we put before a template. */
export function headerOf(text: string): string {
  const rest = palletInOrigin(text.split('\n', 1)[0] ?? '') ? text.slice(text.indexOf('\n') + 1) : text;
  const header = LEADING_COMMENTS.exec(rest)?.[0].trim();
  return header ? `${header}\n\n` : '';
}

/** Another of the runtime's pallets, if the text is its weights. */
export function otherOwner(text: string, own: Pallet, all: readonly Pallet[]): Pallet | undefined {
  const [named, traits] = [palletInOrigin(text), blocksIn(text).map(({ trait }) => trait)];
  const titled = /^\/\/!.*weights for `?([\w:]+)/im.exec(text)?.[1];
  const isOfCrate = (crate: string): boolean => crate === titled || traits.includes(`${crate}::WeightInfo`);
  return all.find(
    ({ pallet, crate }) =>
      pallet !== own.pallet && (pallet === named || (crate !== own.crate && isOfCrate(crate))),
  );
}

/** Whether Rust text has code that a weights file does not have, or none that it has. */
export function isOtherSource(text: string): boolean {
  if (/#\[pallet::|construct_runtime!|impl_runtime_apis!/.test(withoutProse(text))) return true;
  return (
    !blocksIn(text).length &&
    !palletInOrigin(text) &&
    itemsIn(text).some(({ head }) => /\b(fn|mod|impl|use)\b/.test(head))
  );
}

function ownItemsIn(text: string): Item[] {
  const start = Math.max(...[PREAMBLE, LEADING_COMMENTS].map((each) => each.exec(text)?.[0].length ?? 0));
  return itemsIn(text, start);
}

function nameOf(path: string): string {
  return path.endsWith('*') || path.endsWith(' _') ? path : (/\w+$/.exec(path)?.[0] ?? path);
}

/** `text`, with the imports, constants, tests and other items that only the old file has. Kept functions may need them. */
export function withOldItems(text: string, old: string): string {
  const [blocks, present] = [blocksIn(old), ownItemsIn(text)];
  if (!blocks.length) return text;
  const imported = new Set(present.flatMap(usedPaths).map(nameOf));
  const struct = new RegExp(`\\bstruct\\s+${blocks.find((each) => each.struct)?.struct}\\b`);
  const others = ownItemsIn(old).filter(
    ({ end, head }) => !blocks.some((block) => block.end === end) && !struct.test(head),
  );
  const imports = others.flatMap((item) => {
    const condition = /#\[cfg\(.*\)\]\s+/.exec(item.text)?.[0] ?? '';
    return usedPaths(item).flatMap((path) =>
      imported.has(nameOf(path)) ? [] : `\n${condition}use ${path};`,
    );
  });
  const items = others.flatMap((item) => (usedPaths(item).length ? [] : `\n${item.text.trim()}\n`));
  const afterImports = (present.findLast((item) => usedPaths(item).length)?.end ?? -1) + 1;
  return [text.slice(0, afterImports), ...imports, text.slice(afterImports), ...items].join('');
}
