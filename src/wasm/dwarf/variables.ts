/** The variables of a frame, and where in memory each lies. */
import { Cursor } from '../cursor';
import { ATTRIBUTE } from './constants';
import { covers, type DebugFunction, type Scope, type SourceFrame } from './functions';
import { RustType } from './types';
import type { AddressRange, Entry } from './units';

/** An address: what a wasm local holds, after these steps. */
export interface Location {
  readonly local: number;
  /** A number is added. */
  readonly steps: readonly (number | 'load')[];
}

export interface Variable {
  readonly name: string;
  readonly type: RustType;
  /** Absent where the compiler has not kept it in memory. */
  readonly location?: Location;
}

const OPERATION = { load: 0x06, add: 0x23, frameOffset: 0x91, isValue: 0x9f, wasm: 0xed };
const WASM_LOCAL = 0;

/** Only the forms that unoptimised code has. `base` is the local that holds the frame's address. */
function readLocation(expression: Buffer, base: number | undefined): Location | undefined {
  const cursor = new Cursor(expression);
  const first = cursor.isAtEnd ? undefined : cursor.u8();
  const isInFrame = first === OPERATION.frameOffset;
  const local = isInFrame
    ? base
    : first === OPERATION.wasm && cursor.u8() === WASM_LOCAL
      ? cursor.unsigned()
      : undefined;
  if (local === undefined) return undefined;
  const steps: Location['steps'][number][] = isInFrame ? [cursor.signed()] : [];
  while (!cursor.isAtEnd) {
    const operation = cursor.u8();
    if (operation === OPERATION.load) steps.push('load');
    else if (operation === OPERATION.add) steps.push(cursor.unsigned());
    else return undefined;
  }
  return { local, steps };
}

function frameBaseOf({ scope }: DebugFunction): number | undefined {
  const expression = scope.entry.value(ATTRIBUTE.frameBase);
  return typeof expression === 'object' && expression.at(-1) === OPERATION.isValue
    ? readLocation(expression.subarray(0, -1), undefined)?.local
    : undefined;
}

/** Each with the addresses at which it holds. */
function locationsOf(variable: Entry, base: number | undefined): { range: AddressRange; rest?: Location }[] {
  const given = variable.value(ATTRIBUTE.location);
  if (typeof given === 'object') return [{ range: [0, Infinity], rest: readLocation(given, base) }];
  if (typeof given !== 'number') return [];
  return variable.unit.listAt('.debug_loc', given, (cursor) => readLocation(cursor.take(cursor.u16()), base));
}

/** The wasm locals that a function's variables are found from. */
export function localsOf(code: DebugFunction): number[] {
  const base = frameBaseOf(code);
  const within = ({ variables, inner }: Scope): number[] => [
    ...variables.flatMap((variable) => locationsOf(variable, base).flatMap(({ rest }) => rest?.local ?? [])),
    ...inner.flatMap(within),
  ];
  return [...new Set(within(code.scope))];
}

function lineOf(variable: Entry): number {
  return variable.holderOf(ATTRIBUTE.declaredLine)?.number(ATTRIBUTE.declaredLine) ?? 0;
}

/** A `for` declares an `iter` of its own, around the block that has the loop's variable. */
function isLoopState(variable: Entry, { inner }: Scope): boolean {
  const isOnItsLine = (other: Entry): boolean => lineOf(other) === lineOf(variable);
  return variable.name === 'iter' && inner.some(({ variables }) => variables.some(isOnItsLine));
}

/** `?` declares two of its own. */
function isOfUser({ name }: Entry): boolean {
  return name !== 'val' && name !== 'residual';
}

export function declaresAt(block: Scope, line: number): boolean {
  return block.variables.some(
    (entry) => lineOf(entry) === line && isOfUser(entry) && !isLoopState(entry, block),
  );
}

/**
 * In the order of their declaration, without those that a later one of the same name hides. `isBound` says that those
 * of the frame's own line have their values. Else they may still hold those of a loop's last round.
 */
export function variablesAt(
  code: DebugFunction,
  frame: SourceFrame,
  address: number,
  isBound = false,
): Variable[] {
  const base = frameBaseOf(code);
  const variables = new Map<string, Variable>();
  for (const scope of frame.scopes) {
    for (const entry of scope.variables.toSorted((a, b) => lineOf(a) - lineOf(b))) {
      const { name, type } = entry;
      const isSet =
        lineOf(entry) < frame.line || (isBound && lineOf(entry) === frame.line && isOfUser(entry));
      const isHidden = !scope.routine && (!isSet || isLoopState(entry, scope));
      if (!name || !type || isHidden) continue;
      const location = locationsOf(entry, base).find(({ range }) => covers([range], address))?.rest;
      variables.delete(name);
      variables.set(name, { name, type: RustType.of(type), location });
    }
  }
  return [...variables.values()];
}
