import {
  causeOf,
  concat,
  foldName,
  InputError,
  isObject,
  LIMITS,
  matchKeys,
  named,
  quote,
  suggest,
  within,
} from '../base';
import { decode } from './decode';
import { encodeLeaf } from './encode-leaf';
import { MissingField } from './errors';
import { findCallable } from './members';
import { compareKeys, sortKey } from './order';
import { callInOurForm, joinedKeys, pastedCall, rawData, taggedVariant, takesList } from './other-spellings';
import { fromMeaning } from './packed';
import { option, vector } from './scale';
import { argumentsShape, canBeNull, fieldsShape, type Field, type Shape, type Variant } from './shape';
import type { Format, Value } from './value';

type Of<Kind> = Extract<Shape, { kind: Kind }>;
/** Encodes a part of the value at hand. */
type Inner = (shape: Shape, input: unknown) => Uint8Array;

/** Throws an `InputError` with the path of the first part that does not fit. */
export function encode(shape: Shape, input: unknown, format: Format): Uint8Array {
  let depth = 0;
  const inner: Inner = (part, value) => {
    if (++depth > LIMITS.depth) throw new InputError(`it is nested more than ${LIMITS.depth} levels deep.`);
    const bytes = encodePart(part, part.meaning ? fromMeaning(part, value, format) : value, format, inner);
    depth--;
    return bytes;
  };
  return inner(shape, input);
}

/** Any accepted spelling of a value, as the one that we print. */
export function normalize(shape: Shape, input: unknown, format: Format): Value {
  return decode(shape, encode(shape, input, format), format);
}

function encodePart(shape: Shape, input: unknown, format: Format, inner: Inner): Uint8Array {
  switch (shape.kind) {
    case 'list': {
      const items = listOf(input, shape).map((item, at) => within(at, () => inner(shape.item, item)));
      return shape.length === undefined ? vector(items) : Buffer.concat(items);
    }
    case 'set':
      return encodeSorted(shape.item, listOf(input, shape), (item) => [inner(shape.item, item)]);
    case 'map':
      return encodeSorted(shape.key, listOf(input, shape), (pair) =>
        encodeItems([shape.key, shape.value], pair, inner),
      );
    case 'tuple':
      return joinedKeys(shape, input) ?? concat(...encodeItems(shape.items, input, inner));
    case 'struct':
      return joinedKeys(shape, input) ?? encodeStruct(shape.fields, input, inner);
    case 'option':
      return encodeOption(shape.inner, input, inner);
    case 'enum':
      return encodeVariant(shape.variants, input, format, inner);
    case 'address':
      return encodeAddress(shape, input, format, inner);
    case 'call':
      return encodeCall(shape, input, format, inner);
    default:
      return encodeLeaf(shape, input, format);
  }
}

function listOf(
  input: unknown,
  { length, max = LIMITS.items }: { length?: number; max?: number },
): unknown[] {
  // XCM has one junction in a list from its version 4 on, and without one before.
  if (!Array.isArray(input) && length === 1) return [input];
  if (!Array.isArray(input)) throw new InputError('a list is needed, in [ ].');
  if (length !== undefined && input.length !== length) {
    throw new InputError(`${input.length} items, but exactly ${length} are needed.`);
  }
  if (input.length > max) throw new InputError(`${input.length} items, but at most ${max} fit.`);
  return input;
}

function encodeItems(shapes: readonly Shape[], input: unknown, inner: Inner): Uint8Array[] {
  const items = listOf(input, { length: shapes.length });
  return shapes.map((shape, at) => within(at, () => inner(shape, items[at])));
}

/** `encodeEntry` gives an entry's parts, of which the first is its key. */
function encodeSorted(
  key: Shape,
  items: unknown[],
  encodeEntry: (item: unknown) => Uint8Array[],
): Uint8Array {
  const entries = items
    .map((item, at) => {
      const parts = within(at, () => encodeEntry(item));
      return { at, bytes: concat(...parts), key: sortKey(key, parts[0] as Uint8Array) };
    })
    .sort((a, b) => compareKeys(a.key, b.key));
  entries.forEach((entry, rank) => {
    const before = entries[rank - 1];
    if (before && compareKeys(before.key, entry.key) === 0) {
      throw new InputError(`a duplicate of item ${before.at}. Remove one of them.`, [entry.at]);
    }
  });
  return vector(entries.map((entry) => entry.bytes));
}

function encodeStruct(fields: readonly Field[], input: unknown, inner: Inner): Uint8Array {
  const names = fields.map((field) => field.name as string);
  if (!isObject(input))
    throw new InputError(`an object is needed, as in {${names.map((name) => `"${name}": …`).join(', ')}}.`);
  const keys = matchKeys(input, names);
  return Buffer.concat(
    fields.map(({ name = '', shape }) => {
      const key = keys.get(name);
      if (key === undefined || input[key] === undefined) {
        throw new InputError(
          `this field is missing.${shape.kind === 'option' ? ' Write null for None.' : ''}`,
          [name],
          { cause: new MissingField() },
        );
      }
      return within(key, () => inner(shape, input[key]));
    }),
  );
}

function onlyEntry(input: unknown): [string, unknown] | undefined {
  const entries = isObject(input) ? Object.entries(input) : [];
  return entries.length === 1 ? entries[0] : undefined;
}

function encodeOption(shape: Shape, input: unknown, inner: Inner): Uint8Array {
  if (input === null) return option(undefined);
  const [key = '', value] = onlyEntry(input) ?? [];
  const members = shape.kind === 'enum' ? shape.variants : shape.kind === 'struct' ? shape.fields : [];
  if (foldName(key) === 'some' && !members.some((member) => foldName(member.name ?? '') === 'some')) {
    return option(within(key, () => inner(shape, value)));
  }
  if (canBeNull(shape)) throw new InputError('write null for None, or {"Some": …}.');
  return option(inner(shape, input));
}

function encodeAddress(shape: Of<'address'>, input: unknown, format: Format, inner: Inner): Uint8Array {
  const id = isObject(input) && !(input instanceof Uint8Array) ? undefined : named(shape.variants, 'Id');
  return id
    ? concat(Uint8Array.of(id.index), inner(fieldsShape(id.fields), input))
    : encodeVariant(shape.variants, input, format, inner);
}

function encodePayload(shape: Shape, payload: unknown, inner: Inner): Uint8Array {
  return Array.isArray(payload) && payload.length === 1 && !takesList(shape)
    ? within(0, () => inner(shape, payload[0]))
    : inner(shape, payload ?? null);
}

function encodeVariant(
  variants: readonly Variant[],
  input: unknown,
  format: Format,
  inner: Inner,
): Uint8Array {
  const names = variants.map((variant) => variant.name);
  const own = typeof input === 'string' ? ([input, undefined] as const) : onlyEntry(input);
  const tagged = own && named(variants, own[0]) ? undefined : taggedVariant(input);
  const [name, payload] = tagged ?? own ?? [];
  if (name === undefined)
    throw new InputError(`a variant is needed: "Name" or {"Name": …}. ${suggest('', names)}`);
  const key = tagged ? 'value' : name;
  const variant = named(variants, name);
  if (!variant) {
    const [sized, bytes] = within(key, () => rawData(variants, name, payload, format)) ?? [];
    if (sized && bytes) return concat(Uint8Array.of(sized.index), bytes);
    throw new InputError(`there is no variant ${quote(name)}. ${suggest(name, names)}`);
  }
  const shape = fieldsShape(variant.fields);
  if (payload === undefined && shape.kind !== 'unit') {
    throw new InputError(`${variant.name} carries a value. Write {"${variant.name}": …}.`);
  }
  return concat(
    Uint8Array.of(variant.index),
    within(key, () => encodePayload(shape, payload, inner)),
  );
}

function checkedCall(shape: Of<'call'>, bytes: Uint8Array, format: Format): Uint8Array {
  try {
    decode(shape, bytes, format);
    return bytes;
  } catch (error) {
    throw new InputError(
      format.whyNoCall?.(bytes) ?? `this hex is no call of this runtime: ${causeOf(error)}.`,
    );
  }
}

function encodeCall(shape: Of<'call'>, given: unknown, format: Format, inner: Inner): Uint8Array {
  const bytes = typeof given === 'string' ? pastedCall(given) : given instanceof Uint8Array && given;
  if (bytes) return checkedCall(shape, bytes, format);
  if (!isObject(given))
    throw new InputError('a call is needed: {"call": "Pallet.name", "args": {…}}, or its hex.');
  const input = callInOurForm(given);
  const keys = matchKeys(input, ['call', 'args']);
  const [callKey, argsKey] = [keys.get('call') ?? 'call', keys.get('args') ?? 'args'];
  const [pallet, call] = within(callKey, () => findCallable(shape.pallets, input[callKey]));
  const args = within(argsKey, () => inner(argumentsShape(call.fields), input[argsKey] ?? {}));
  return concat(Uint8Array.of(pallet.index, call.index), args);
}
