/** Values of which only some fields are given. */
import { isObject, matchKeys, named, within } from '../base';
import { normalize } from './encode';
import { taggedVariant } from './other-spellings';
import { canBeNull, fieldsShape, type Shape } from './shape';
import { fieldsOf, variantOf, type Fields, type Format, type Value } from './value';

/** Of a variant that is given with an object: the key that holds it, the variant's name, and its fields' type. */
function variantWithFields(
  shape: Shape,
  input: Record<string, unknown>,
): [string, string, Shape] | undefined {
  const [own = '', other] = Object.keys(input);
  const [key, name] = other ? ['value', taggedVariant(input)?.[0] ?? ''] : [own, own];
  const variant = shape.kind === 'enum' && isObject(input[key]) && named(shape.variants, name);
  return variant ? [key, variant.name, fieldsShape(variant.fields)] : undefined;
}

/** Like `normalize`, but a struct's own fields may be left out. `read` normalizes those that are given. */
export function normalizeFields(shape: Shape, input: unknown, format: Format, read = normalize): Value {
  if (shape.kind !== 'struct' || !isObject(input)) return normalize(shape, input, format);
  const keys = matchKeys(
    input,
    shape.fields.map(({ name = '' }) => name),
  );
  const given: Fields = {};
  for (const { name = '', shape: field } of shape.fields) {
    const key = keys.get(name);
    if (key !== undefined) given[name] = within(key, () => read(field, input[key], format));
  }
  return given;
}

/** Like `normalize`, but named fields may be left out, at any depth outside lists. */
export function normalizeGiven(shape: Shape, input: unknown, format: Format): Value {
  if (!isObject(input)) return normalize(shape, input, format);
  if (shape.kind === 'option' && !canBeNull(shape.inner)) {
    const [key = '', other] = Object.keys(input);
    const isWrapped = /^some$/i.test(key) && !other;
    if (!isWrapped) return normalizeGiven(shape.inner, input, format);
    if (shape.inner.kind === 'struct' && !shape.inner.fields.some(({ name }) => /^some$/i.test(name ?? '')))
      return within(key, () => normalizeGiven(shape.inner, input[key], format));
  }
  const [key, name, payload] = variantWithFields(shape, input) ?? [];
  if (key && name && payload)
    return { [name]: within(key, () => normalizeGiven(payload, input[key], format)) };
  return normalizeFields(shape, input, format, normalizeGiven);
}

/** What `normalizeGiven` gave, with the fields that it lacks from `current`, as far as that has them. */
export function mergeInto(shape: Shape, current: Value | undefined, given: Value): Value {
  if (!isObject(given) || !isObject(current)) return given;
  if (shape.kind === 'option') return canBeNull(shape.inner) ? given : mergeInto(shape.inner, current, given);
  if (shape.kind === 'enum') {
    const [name, payload] = variantOf(given);
    return {
      [name]: mergeInto(fieldsShape(named(shape.variants, name)?.fields ?? []), current[name], payload),
    };
  }
  if (shape.kind !== 'struct') return given;
  const merged = { ...fieldsOf(current) };
  for (const { name = '', shape: inner } of shape.fields)
    if (name in given) merged[name] = mergeInto(inner, current[name], given[name] ?? null);
  return merged;
}
