/** Follows a value through a function's body, to tell whether its error becomes the function's own. */
import type { Exit } from './facts';
import { isWord, type Tree } from './trees';

/** A token among its siblings, with the group that holds them. The body itself has no `parent`. */
export interface Spot {
  readonly trees: readonly Tree[];
  readonly at: number;
  readonly parent?: Spot;
}

interface Value {
  /** Set for the error itself, which a function may wrap. A result that is handed to one counts as used up. */
  readonly isError: boolean;
  /** Where variables are followed, how many more of their mentions may be looked at. */
  readonly budget?: { left: number };
}

/** Both keep a generated function from taking for ever. */
const MOST_MENTIONS = 50;
const FARTHEST = 2000;

/** The methods and fields that leave a result's error in it. */
const KEEPS =
  /^(map|and|and_then|inspect(_err)?|into(_result)?|transpose|flatten|collect|sum|clone|defensive(_proof)?|with_weight|result|error)$/;
const MAPS_ERROR = /^((defensive_)?map_err|or_else)$/;
const CARRIES = /^(Err|Some|Commit|Rollback|and|map_or|unwrap_or)$/;

function textAt({ trees, at }: Spot, offset: number): string {
  return trees[at + offset]?.text ?? '';
}

/** The token after a `::<…>` that starts at `at`, or `at` where none does. */
export function pastGenerics(trees: readonly Tree[], at: number): number {
  if (trees[at]?.text !== '::' || trees[at + 1]?.text !== '<') return at;
  let depth = 0;
  do {
    at++;
    depth += Number(trees[at]?.text === '<') - Number(trees[at]?.text === '>');
  } while (depth > 0 && at < trees.length);
  return at + 1;
}

/** The tokens before this one in its statement, or in its arm of a `match`. */
export function leadOf({ trees, at }: Spot): string[] {
  let from = at;
  while (from > Math.max(0, at - FARTHEST) && !/^(;|=>)$/.test(trees[from - 1]?.text ?? '')) from--;
  return trees.slice(from, at).map(({ text }) => text);
}

function opensClosure(lead: readonly string[], after: RegExp): boolean {
  return lead.some((text, at) => /^(move|\|\|?)$/.test(text) && after.test(lead[at - 1] ?? ''));
}

function isInClosureArgument(spot: Spot): boolean {
  return !!spot.parent && textAt(spot.parent, 0) === '(' && opensClosure(leadOf(spot), /^,?$/);
}

/** Where a variable is read, from this token on, until a `let` gives its name to another. */
function* mentions(name: string, from: Spot): Generator<Spot> {
  const { trees, parent } = from;
  let isShadowed = false;
  for (let at = from.at; at < Math.min(trees.length, from.at + FARTHEST); at++) {
    const spot = { trees, at, parent };
    const { text, children } = trees[at] as Tree;
    if (children) yield* mentions(name, { trees: children, at: 0, parent: spot });
    else if (text === ';' && isShadowed) return;
    else if (text === name && textAt(spot, -1) === 'let') isShadowed = true;
    else if (text === name && !/^(\.|::)$/.test(textAt(spot, -1))) yield spot;
  }
}

/** Whether the argument of a `map_err` can give back the error that it is handed. Logging it does not. */
function keepsError(argument: readonly Tree[]): boolean {
  const open = argument.findIndex(({ text }) => text === '|');
  if (open < 0) return !/^\p{Lu}/u.test(argument.findLast(isWord)?.text ?? '');
  const close = argument.findIndex(({ text }, at) => text === '|' && at > open);
  const isLogged = ({ parent }: Spot): boolean =>
    !!parent && (textAt(parent, -1) === '!' || isLogged(parent));
  return argument
    .slice(open + 1, close)
    .flatMap((tree) => tree.children ?? [tree])
    .filter(({ text }) => /^_?\p{Ll}/u.test(text))
    .some(({ text }) => [...mentions(text, { trees: argument, at: close })].some((spot) => !isLogged(spot)));
}

/** The end of the methods that follow a value, unless one of them uses up or replaces its error. */
function chainEnd({ trees, at, parent }: Spot): Spot | undefined {
  while (trees[at + 1]?.text === '.') {
    const name = trees[at + 2]?.text ?? '';
    const open = pastGenerics(trees, at + 3);
    const argument = trees[open]?.text === '(' ? trees[open]?.children : undefined;
    const unwrapsOption = name.startsWith('unwrap_or') && argument?.some(({ text }) => text === 'Ok');
    if (!(MAPS_ERROR.test(name) ? keepsError(argument ?? []) : KEEPS.test(name) || unwrapsOption)) return;
    at = argument ? open : at + 2;
  }
  return { trees, at, parent };
}

/** Whether a `?` or a `return` here ends the function. In a closure, it ends only the closure. */
function returns(spot: Spot, value: Value): boolean {
  if (spot.parent && isInClosureArgument(spot)) return flows(spot.parent, { ...value, isError: false });
  if (opensClosure(leadOf(spot), /^=$/)) return !!value.budget;
  return !spot.parent || returns(spot.parent, value);
}

/** A variable that cannot be followed to its end is taken to be passed on. */
function variableFlows(name: string, from: Spot, value: Value): boolean {
  if (!value.budget) return false;
  for (const spot of mentions(name, from)) if (value.budget.left-- <= 0 || flows(spot, value)) return true;
  return false;
}

/** For the subject of a `match` or an `if let`, whose block is at `block`. */
function subjectFlows(block: Spot, value: Value): boolean {
  const arms = block.trees[block.at]?.children ?? [];
  const keyword = leadOf(block).findLastIndex((text) => /^(match|if|while|for)$/.test(text));
  const head = block.trees.slice(block.at - leadOf(block).length + keyword, block.at);
  const patterns = head[0]?.text === 'match' ? arms : head;
  const names = patterns.flatMap(({ text }, at) => {
    const [before, after] = [patterns[at - 1]?.text ?? ',', patterns[at + 1]];
    if (text === 'Err' && /^(=>?|if|\|)$/.test(patterns[at + 2]?.text ?? ''))
      return after?.children?.flatMap((tree) => tree.children ?? [tree]) ?? [];
    return /^(,|\{|let)$/.test(before) && /^(=>|@)$/.test(after?.text ?? '') ? [patterns[at] as Tree] : [];
  });
  const inside = { trees: arms, at: 0, parent: block };
  return names.some(
    ({ text }) => /^_?\p{Ll}/u.test(text) && variableFlows(text, inside, { ...value, isError: true }),
  );
}

/** For a value that ends its statement, which is kept only if it is given a name. */
function statementFlows(end: Spot, value: Value): boolean {
  const lead = leadOf(end);
  const declared = lead.findLastIndex(
    (text, at) => text === 'let' && !/^(if|while|&&)$/.test(lead[at - 1] ?? ''),
  );
  const rest = ({ trees, at, parent }: Spot): Spot => ({ trees, at: at + 1, parent });
  if (declared >= 0) {
    if (opensClosure(lead, /^=$/)) return !!value.budget;
    const name = lead[declared + (lead[declared + 1] === 'mut' ? 2 : 1)] ?? '';
    return name !== '_' && variableFlows(name, { ...end, at: end.at + 2 }, value);
  }
  const name = lead[lead.indexOf('=') - 1];
  for (let from: Spot | undefined = end; name && name !== '_' && from; from = from.parent)
    if (variableFlows(name, rest(from), value)) return true;
  return false;
}

function argumentFlows(end: Spot, call: Spot, value: Value): boolean {
  const callee = textAt(call, -1);
  if (callee === '!')
    return value.isError && /^(ensure|fail)$/.test(textAt(call, -2)) && returns(call, value);
  const isBracket = !/^[\p{L}_>]/u.test(callee) || /^(return|match)$/.test(callee);
  return (
    (value.isError || isBracket || CARRIES.test(callee) || isInClosureArgument(end)) && flows(call, value)
  );
}

/** For the last value of a block, which is also that of its `if` and every `else`. */
function blockFlows(block: Spot, value: Value): boolean {
  const { trees, parent } = block;
  if (textAt(block, -1) === '=>' && parent) return blockFlows(parent, value);
  let { at } = block;
  while (at >= 0 && trees[at + 1]?.text === 'else')
    at = trees.findIndex(({ text }, each) => each > at && text === '{' && trees[each + 1]?.text !== '=');
  return at >= 0 && flows({ trees, at, parent }, value);
}

/** Whether the error of the value that ends at `last` leaves the function. */
function flows(last: Spot, value: Value): boolean {
  // A closure that is called on the spot.
  const isCalled = textAt(last, 0) === '(' && textAt(last, 1) === '(';
  const end = chainEnd(isCalled ? { ...last, at: last.at + 1 } : last);
  if (!end) return false;
  const [next, lead, { parent }] = [textAt(end, 1), leadOf(end), end];
  if (next === '?') return returns(end, value);
  if (next === '{') return subjectFlows({ ...end, at: end.at + 1 }, value);
  if (!/^[;,]?$/.test(next)) return false;
  if (lead.includes('return')) return returns(end, value);
  if (next === ';') return statementFlows(end, value);
  if (!parent) return true;
  if (textAt(parent, 0) === '(') return argumentFlows(end, parent, value);
  const isArm = textAt(end, -lead.length - 1) === '=>';
  return textAt(parent, 0) === '{' && (!next || isArm || value.isError) && blockFlows(parent, value);
}

function exit(last: Spot, isError: boolean): Exit {
  if (flows(last, { isError })) return 'at once';
  return flows(last, { isError, budget: { left: MOST_MENTIONS } }) ? 'later' : 'never';
}

/** How the error of a function that is named at `name` leaves. One that is handed on goes as its taker's. */
export function exitOfCall(name: Spot): Exit {
  const open = { ...name, at: pastGenerics(name.trees, name.at + 1) };
  if (textAt(open, 0) === '(') return exit(open, false);
  return name.parent && textAt(name.parent, 0) === '(' ? exit(name.parent, false) : 'never';
}

/** How the variant that is named at `name` leaves. */
export function exitOfVariant(name: Spot): Exit {
  return exit(textAt(name, 1) === '(' ? { ...name, at: name.at + 1 } : name, true);
}
