/** Reads a function's body: what it raises, what it calls, and where it checks its origin. */
import { exitOfCall, exitOfVariant, leadOf, pastGenerics, type Spot } from './error-flow';
import type { Place, SourceFunction } from './facts';
import { isWord, type Tree } from './trees';

type Findings = Pick<SourceFunction, 'uses' | 'raises' | 'originChecks'>;

const ORIGIN_CHECK =
  /^(ensure_(signed|root|none|authorized)(_or_root)?|ensure_origin(_or_root)?|try_origin(_or_root)?)$/;
const ERROR_TYPE = /^(\w*Error|InvalidTransaction|UnknownTransaction)$/;

export function placeOf(file: string, first: Tree, last = first): Place {
  const end = last.line === first.line ? last : first;
  return {
    file,
    line: first.line,
    column: first.column,
    length: end.column + end.text.length - first.column,
  };
}

/** The place of the `<` that the `>` at `close` ends. */
function opening(trees: readonly Tree[], close: number): number {
  for (let at = close, depth = 0; at >= 0; at--) {
    depth += Number(trees[at]?.text === '>') - Number(trees[at]?.text === '<');
    if (depth === 0) return at;
  }
  return -1;
}

/** The segments of the type that these trees start with. `<T as Config>::A<B> as C` is `T::A`. */
function typePath(trees: readonly Tree[]): string[] {
  const opened = trees.findIndex(({ text }) => text !== '<');
  const segments: string[] = [];
  let [depth, wanted] = [opened, opened];
  for (const tree of trees.slice(opened)) {
    depth += Number(tree.text === '<') - Number(tree.text === '>');
    wanted = Math.min(wanted, depth);
    if (depth !== wanted) continue;
    if (tree.text === 'as') wanted--;
    else if (isWord(tree)) segments.push(tree.text);
  }
  return segments;
}

/** The segments of the path that ends at `at`, without generics, and where it starts. `<A<T> as B>::c` is `A::c`. */
function pathEndingAt(trees: readonly Tree[], at: number): { segments: string[]; start: number } {
  const segments = [(trees[at] as Tree).text];
  while (trees[at - 1]?.text === '::') {
    const before = at - 2;
    if (isWord(trees[before])) {
      segments.unshift((trees[(at = before)] as Tree).text);
      continue;
    }
    const open = trees[before]?.text === '>' ? opening(trees, before) : -1;
    if (open < 0) break;
    at = open;
    if (trees[open - 1]?.text === '::') continue;
    segments.unshift(...typePath(trees.slice(open + 1, before)));
    break;
  }
  return { segments, start: at };
}

/** A variant in a pattern or a comparison is looked at, not raised. */
function isInspected(trees: readonly Tree[], start: number, end: number): boolean {
  const after = trees.slice(end + 1, end + 5).find(({ text }) => !/^(\.|into|\()$/.test(text))?.text ?? '';
  return /^(==|!=|=>|=|\||if)$/.test(after) || /^(==|!=|let)$/.test(trees[start - 1]?.text ?? '');
}

function certainBy(name: Spot): number | undefined {
  const { trees, at, parent } = name;
  const isCalled = trees[pastGenerics(trees, at + 1)]?.text === '(';
  if (parent || !isCalled || leadOf(name).some((text) => /^(&&|\|\|?|#|else|while)$/.test(text)))
    return undefined;
  let end = at;
  while (end < trees.length && trees[end]?.text !== ';') end++;
  return trees[end]?.line ?? Infinity;
}

function scan(
  trees: readonly Tree[],
  file: string,
  findings: Findings,
  inspected: boolean,
  parent?: Spot,
): void {
  trees.forEach((tree, at) => {
    const spot = { trees, at, parent };
    const [before, after] = [trees[at - 1]?.text, trees[at + 1]?.text];
    if (tree.children) {
      const isMatches = before === '!' && trees[at - 2]?.text === 'matches';
      const isPattern = tree.text === '(' && before === 'Err' && isInspected(trees, at - 1, at);
      return scan(tree.children, file, findings, inspected || isMatches || isPattern, spot);
    }
    if (!isWord(tree) || (after === '::' && trees[at + 2]?.text !== '<')) return;
    const { segments, start } = pathEndingAt(trees, at);
    const [name = '', owner, qualifier] = segments.toReversed();
    const place = placeOf(file, trees[start] as Tree, tree);
    if (/^\p{Lu}/u.test(name)) {
      const isRaised =
        (ERROR_TYPE.test(owner ?? '') || name === 'BadOrigin') &&
        !inspected &&
        !isInspected(trees, start, at);
      if (isRaised)
        findings.raises.push({
          type: owner ?? 'DispatchError',
          qualifier,
          name,
          place,
          exit: exitOfVariant(spot),
        });
    } else if (ORIGIN_CHECK.test(name)) {
      findings.originChecks.push(place);
    } else if (after === '(' || after === '::' || owner) {
      const via = before === '.' ? 'method' : segments[0] === 'T' ? 'config' : 'own';
      findings.uses.push({
        name: name.replace(/^r#/, ''),
        via,
        path: segments.slice(0, -1),
        place,
        isGeneric: after === '::',
        exit: exitOfCall(spot),
        certainBy: certainBy(spot),
      });
    }
  });
}

export function readBody(body: readonly Tree[], file: string): Findings {
  const findings: Findings = { uses: [], raises: [], originChecks: [] };
  scan(body, file, findings, false);
  return findings;
}
