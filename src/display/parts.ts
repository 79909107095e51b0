/** Values as views show them: with names, units and text beside the exact value. */
import { isUtf8 } from 'node:buffer';
import { asBuffer, fromHex, isObject, shorten } from '../base';
import {
  bigintOf,
  canBeNull,
  fieldsOf,
  findCall,
  formatAmount,
  formatMeaning,
  groupDigits,
  isNamed,
  itemsOf,
  palletNamed,
  shortAmount,
  textOf,
  toAddress,
  variantOf,
  type Field,
  type Metadata,
  type Pallet,
  type Shape,
  type Token,
  type Value,
} from '../codec';
import { locationText } from './locations';
import { fieldHoldsToken } from './token-fields';

/** A value, or a piece of one, with what it takes to show it. */
export interface Part {
  readonly label: string;
  readonly shape: Shape;
  readonly value: Value;
  /** The pallet that it belongs to, which decides what counts as an amount of the token. */
  readonly pallet?: Pallet;
  readonly isToken?: boolean;
}

export interface DisplayContext {
  readonly metadata: Metadata;
  readonly token?: Token;
  /** With it, the account in a location is named too. */
  readonly ss58Prefix?: number;
  readonly nameOf: (address: string) => string | undefined;
  /** For a row, which has the exact amounts in its tooltip. */
  readonly roundsAmounts?: boolean;
}

function amountText(
  amount: bigint,
  { token, roundsAmounts }: Pick<DisplayContext, 'token' | 'roundsAmounts'>,
): string {
  return (roundsAmounts ? shortAmount : formatAmount)(amount, token);
}

/** The hex of 2,000 bytes. */
const LONG_HEX = 4002;
const SHORT_HEX = 18;

export function readableText(hex: string): string | undefined {
  const bytes = fromHex(hex.length > LONG_HEX ? '0x' : hex);
  const text = isUtf8(bytes) ? asBuffer(bytes).toString() : '';
  return text.trim() && !/\p{C}/u.test(text.replace(/[\t\n\r]/g, '')) ? text : undefined;
}

export function accountLabel(address: string, display: Pick<DisplayContext, 'nameOf'>): string {
  return display.nameOf(address) ?? `${address.slice(0, 6)}…${address.slice(-6)}`;
}

function keyLabel(key: string, display: DisplayContext): string {
  const { ss58Prefix } = display;
  return ss58Prefix === undefined
    ? shorten(key, SHORT_HEX)
    : accountLabel(toAddress(fromHex(key), ss58Prefix), display);
}

/** The parts of a variant's, an event's or a call's payload. */
export function fieldParts(fields: readonly Field[], value: Value, pallet: Pallet | undefined): Part[] {
  return fields.map(({ name, shape, typeName }, at) => ({
    label: name ?? String(at),
    shape,
    value:
      (name !== undefined ? fieldsOf(value)[name] : fields.length > 1 ? itemsOf(value)[at] : value) ?? null,
    pallet,
    isToken: fieldHoldsToken(pallet, typeName),
  }));
}

/** A part without the wrappers that its value does not show. */
function unwrapped(part: Part): Part {
  const { shape, value } = part;
  if (shape.kind === 'address') {
    return { ...part, shape: isObject(value) ? { ...shape, kind: 'enum' } : shape.account };
  }
  const transparent = shape.kind === 'option' && value !== null && !canBeNull(shape.inner);
  return transparent ? unwrapped({ ...part, shape: shape.inner }) : part;
}

/** The parts directly inside a part; of a list, those from `from` to `to`. */
export function partsOf(whole: Part, display: DisplayContext, from = 0, to = Infinity): Part[] {
  const part = unwrapped(whole);
  const { shape, value, pallet } = part;
  // Such a type is one number, however it is laid out.
  if (shape.meaning) return [];
  const items = (make: (item: Value, at: number) => Partial<Part>): Part[] =>
    itemsOf(value)
      .slice(from, to)
      .map((item, at) => ({ ...part, label: String(from + at), value: item, ...make(item, from + at) }));
  switch (shape.kind) {
    case 'list':
    case 'set':
      return items(() => ({ shape: shape.item }));
    case 'tuple':
      return items((_, at) => ({ shape: shape.items[at] }));
    case 'map':
      return items((pair) => {
        const [key = null, held = null] = itemsOf(pair);
        return {
          label: summarize({ label: '', shape: shape.key, value: key }, display),
          shape: shape.value,
          value: held,
        };
      });
    case 'struct':
      return fieldParts(shape.fields, value, pallet);
    case 'option':
      return value === null
        ? []
        : [{ ...part, label: 'Some', shape: shape.inner, value: fieldsOf(value).Some ?? null }];
    case 'enum': {
      const [name, payload] = variantOf(value);
      // The runtime's outer enums have a variant for each pallet.
      const owner = /^Runtime(Event|Error)$/.test(shape.path.at(-1) ?? '')
        ? palletNamed(display.metadata, name)
        : pallet;
      return fieldParts(
        shape.variants.find((variant) => variant.name === name)?.fields ?? [],
        payload,
        owner,
      );
    }
    case 'call': {
      const { call, args = null } = fieldsOf(value);
      const [owner, { fields }] = findCall(display.metadata.pallets, call);
      return fieldParts(fields, args, owner);
    }
    default:
      return [];
  }
}

/** Parts side by side, until `room` characters are used. */
export function summarizeAll(
  parts: readonly Part[],
  display: DisplayContext,
  room = 120,
  labelled = true,
): string {
  let text = '';
  for (const part of parts) {
    if (text) text += ', ';
    if (text.length >= room) return `${text}…`;
    if (labelled && !/^\d+$/.test(part.label)) text += `${part.label}: `;
    text += summarize(part, display, room - text.length);
  }
  return text;
}

/** One line of about `room` characters. Numbers are never cut. */
export function summarize(whole: Part, display: DisplayContext, room = 120): string {
  const part = unwrapped(whole);
  const { shape, value } = part;
  const inside = (): string =>
    room < 8 ? '…' : summarizeAll(partsOf(part, display, 0, 40), display, room - 4);
  if (isObject(value) && typeof value.$hash === 'string')
    return `hash ${shorten(value.$hash, Math.max(room, 20))}`;
  const meaning = shape.meaning && formatMeaning(shape, value);
  if (meaning) return meaning;
  const located = locationText(shape, value, (key) => keyLabel(key, display));
  if (located) return located;
  switch (shape.kind) {
    case 'unit':
      return '()';
    case 'int':
      return part.isToken && shape.bits > 32
        ? amountText(bigintOf(value), display)
        : groupDigits(textOf(value));
    case 'account':
      return accountLabel(textOf(value), display);
    case 'bytes': {
      if (shape.isWholeEntry && textOf(value).length > LONG_HEX)
        return `${groupDigits(textOf(value).length / 2 - 1)} bytes`;
      const text = readableText(textOf(value));
      const hex = shorten(textOf(value), text ? Math.max(room / 3, 24) : Math.max(room, 24));
      const quoted = text && JSON.stringify(shorten(text, Math.max(room, 24)));
      if (!quoted) return hex;
      // In a narrow row, long hex would hide the text.
      return hex.length > SHORT_HEX ? `${quoted} ${hex}` : `${hex} ${quoted}`;
    }
    case 'str':
    case 'char':
      return JSON.stringify(shorten(textOf(value), Math.max(room, 24)));
    case 'list':
    case 'set':
      return `[${inside()}]`;
    case 'map':
    case 'struct':
      return `{ ${inside()} }`;
    case 'tuple':
      return `(${inside()})`;
    case 'option':
      return value === null ? 'None' : `Some(${summarizeAll(partsOf(part, display), display, room, false)})`;
    case 'enum': {
      const [name] = variantOf(value);
      const fields = shape.variants.find((variant) => variant.name === name)?.fields ?? [];
      return !fields.length ? name : isNamed(fields) ? `${name} { ${inside()} }` : `${name}(${inside()})`;
    }
    case 'call':
      return `${textOf(fieldsOf(value).call)}(${inside()})`;
    default:
      return shorten(textOf(value), Math.max(room, 24));
  }
}

/** Every part, at any depth, whose type `wanted` accepts. `mayHold` spares the types that lead to none. */
export function findParts(
  whole: Part,
  display: DisplayContext,
  wanted: (shape: Shape) => boolean,
  mayHold: (shape: Shape) => boolean,
): Part[] {
  const part = unwrapped(whole);
  if (wanted(part.shape)) return [part];
  return mayHold(part.shape)
    ? partsOf(part, display).flatMap((inner) => findParts(inner, display, wanted, mayHold))
    : [];
}
