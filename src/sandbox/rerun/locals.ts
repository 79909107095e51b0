/** The locals of one of the user's functions, at one moment. */
import { InputError, suggest, toHex } from '../../base';
import { parseAccount } from '../../codec';
import { variablesAt, type Location, type Variable } from '../../wasm';
import { PLAIN_FORMAT } from '../node/stored-values';
import { holds, type Condition, type LocalPath, type Operand } from './expressions';
import { contentOf, type Content, type Datum } from './memory-values';
import type { Site } from './sites';
import { NOT_SET, OPTIMISED_AWAY, type ValueText } from './value-text';
import type { Activation, WasmCall } from './watcher';

/** A value, or why it has none, or a length that was asked for. */
export type Found = { readonly type: string } & (
  { readonly datum: Datum } | { readonly text: string; readonly count?: bigint }
);

const known = new WeakMap<Site, Map<object, Variable[]>>();

/** A condition asks for the same ones at each hit. */
function variablesOf({ callee: { code }, site }: WasmCall, { line }: Activation): Variable[] {
  if (!code || !site) return [];
  const byScope = known.get(site) ?? new Map<object, Variable[]>();
  known.set(site, byScope);
  if (!byScope.has(line.scope)) {
    const frame = code.framesAt(site.address).find(({ scopes }) => scopes[0] === line.scope);
    byScope.set(line.scope, frame ? variablesAt(code, frame, site.address, site.isBound) : []);
  }
  return byScope.get(line.scope) as Variable[];
}

/** An address stands for its account under any prefix. */
function accountIn(literal: string): string[] {
  try {
    return [toHex(parseAccount(literal, PLAIN_FORMAT))];
  } catch {
    return [];
  }
}

export class Locals {
  private readonly variables: readonly Variable[];

  constructor(
    private readonly call: WasmCall,
    activation: Activation,
    readonly text: ValueText,
  ) {
    this.variables = variablesOf(call, activation);
  }

  get names(): string[] {
    return this.variables.map(({ name }) => name);
  }

  /** It throws an `InputError` where there is no such local, field or item. */
  find([name, ...steps]: LocalPath): Found {
    const variable = this.variables.find((each) => each.name === name);
    if (!variable) throw new InputError(`There is no local named ${name} here. ${suggest(name, this.names)}`);
    const { type, location } = variable;
    const address = location && this.call.callee.isUnoptimised ? this.addressOf(location) : OPTIMISED_AWAY;
    let found: Found =
      typeof address === 'string'
        ? { type: type.name, text: address }
        : { type: type.name, datum: { type, address } };
    for (const step of steps) if ('datum' in found) found = this.inside(found.datum, step);
    return found;
  }

  textOf(found: Found): string {
    return 'datum' in found ? this.text.of(found.datum) : found.text;
  }

  /** It throws an `InputError` where that cannot be told. */
  test(condition: Condition): boolean {
    if (condition.kind === 'not') return !this.test(condition.inner);
    if (condition.kind !== 'compare')
      return condition.parts[condition.kind === 'any' ? 'some' : 'every']((part) => this.test(part));
    const { left, operator, right } = condition;
    const [ones, others] = [this.readings(left, right), this.readings(right, left)];
    const [one, other] = [ones[0], others[0]];
    if (typeof one === 'bigint' && typeof other === 'bigint')
      return holds(operator, one === other ? 0 : one < other ? -1 : 1);
    const isComparable = ones.some((each) => others.some((reading) => typeof reading === typeof each));
    if (!isComparable || /[<>]/.test(operator))
      throw new InputError(`${one} and ${other} cannot be compared with ${operator}.`);
    return holds(operator, ones.some((each) => others.includes(each)) ? 0 : 1);
  }

  /** What an operand can be equal to: an account is its name, its address and its hex, and an enum is its variant too. */
  private readings(operand: Operand, other: Operand): (bigint | boolean | string)[] {
    if ('literal' in operand)
      return [operand.literal, ...(typeof operand.literal === 'string' ? accountIn(operand.literal) : [])];
    const [name, ...steps] = operand.path;
    const isOtherLocal = 'path' in other && this.has(other.path[0]);
    if (isOtherLocal && !steps.length && !this.has(name) && /^\p{Lu}|::/u.test(name))
      return [name.replace(/.*::/, '')];
    const found = this.find(operand.path);
    if (!('datum' in found)) return [found.count ?? this.noValue(operand.path, found.text)];
    const content = contentOf(this.text.view, found.datum);
    if (
      content.kind === 'integer' ||
      content.kind === 'bool' ||
      content.kind === 'text' ||
      content.kind === 'char'
    )
      return [content.value];
    const whole = this.text.of(found.datum, Infinity);
    if (content.kind === 'absent' || content.kind === 'opaque') this.noValue(operand.path, whole);
    if ('path' in other && !isOtherLocal) this.requireKnown(other.path[0].replace(/.*::/, ''), content);
    const plain = this.text.plain(found.datum);
    const bytes = 'bytes' in content ? content.bytes : undefined;
    // Two values of one variant may still differ, so only a name that was typed is held to the variant alone.
    const variant = content.kind === 'fields' && !isOtherLocal ? [content.name] : [];
    return [
      ...(content.kind === 'fields' && typeof plain === 'string' && /^-?\d+$/.test(plain)
        ? [BigInt(plain)]
        : []),
      whole,
      ...(typeof plain === 'string' ? [plain] : []),
      ...(bytes ? [toHex(bytes), bytes.toString()] : []),
      ...(bytes?.length && bytes.length <= 16 && 'literal' in other ? [BigInt(toHex(bytes))] : []),
      ...variant,
    ];
  }

  /** A name that this value can never have is a slip, and would make the condition silently false. */
  private requireKnown(name: string, content: Content): void {
    const isAccount = content.kind === 'account';
    const names = isAccount
      ? this.text.accountNames
      : content.kind === 'fields'
        ? content.variants
        : undefined;
    if (names && !names.includes(name))
      throw new InputError(
        `${name} is no local, and no ${isAccount ? 'account' : 'variant of that value'}. ${suggest(name, names)}`,
      );
  }

  private has(name: string): boolean {
    return this.variables.some((each) => each.name === name);
  }

  private noValue(path: LocalPath, why: string): never {
    throw new InputError(
      `${path.join('.')} is ${why.slice(1, -1).replace('cannot be shown', 'of a type that cannot be read')}.`,
    );
  }

  /** Or why there is none. */
  private addressOf({ local, steps }: Location): number | string {
    const { callee, locals } = this.call;
    let address = locals[callee.locals?.indexOf(local) ?? -1];
    if (address === undefined) return OPTIMISED_AWAY;
    for (const step of steps) {
      address = step === 'load' ? this.text.view.read(address, 4)?.readUInt32LE() : address + step;
      if (address === undefined) return NOT_SET;
    }
    return address;
  }

  private inside(datum: Datum, step: string): Found {
    const { view } = this.text;
    const content = contentOf(view, datum);
    const whole = (part: Datum): Found => ({ type: part.type.name, datum: part });
    if (content.kind === 'absent' || content.kind === 'opaque')
      return { type: '', text: this.text.of(datum) };
    const length =
      content.kind === 'text'
        ? Buffer.byteLength(content.value)
        : 'count' in content
          ? content.count
          : undefined;
    if (step === 'len()' && length !== undefined)
      return { type: 'usize', text: String(length), count: BigInt(length) };
    if (content.kind === 'list' && /^\d+$/.test(step)) {
      if (Number(step) < content.count) return whole(content.at(Number(step)));
      throw new InputError(`There is no item ${step}: the length is ${content.count}.`);
    }
    if (content.kind === 'map') {
      const entry = this.text
        .entriesOf(content, 0, content.count)
        .find(([key]) => this.text.of(key) === step);
      if (entry) return whole(entry[1]);
      throw new InputError(`The map has no key ${step}.`);
    }
    const fields = content.kind === 'fields' ? content.fields : [];
    const field = fields.find(([name]) => name === step);
    if (field) return whole(field[1]);
    const names = fields.map(([name]) => name);
    throw new InputError(
      `${datum.type.name} has no field ${step}.${names.length ? ` It has ${names.join(', ')}.` : ''}`,
    );
  }
}
