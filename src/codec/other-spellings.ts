/** How other tools write what holds other values. Each is read only where it can mean nothing else. */
import { foldName, fromHex, InputError, isObject, named, pastedHex, unwrapPasted } from '../base';
import { parseBytes } from './parse-bytes';
import { innerShapes, type Shape, type Variant } from './shape';
import type { Format } from './value';

/** The field that names the variant: polkadot-api's and dedot's, and Subsquid's. */
const TAGS = ['type', '__kind'];

/** `{"type": "Id", "value": …}` as its name and its payload. */
export function taggedVariant(input: unknown): [string, unknown] | undefined {
  if (!isObject(input)) return undefined;
  const tag = TAGS.find((each) => typeof input[each] === 'string');
  if (!tag) return undefined;
  const { [tag]: name, ...rest } = input;
  const others = Object.keys(rest);
  if (others.every((key) => key === 'value')) return [name as string, rest.value];
  // Subsquid puts named fields beside the tag.
  return tag === '__kind' ? [name as string, rest] : undefined;
}

/** The identity pallet has a variant for each length of its data, which polkadot-js writes as one, `Raw`. */
export function rawData(
  variants: readonly Variant[],
  name: string,
  payload: unknown,
  format: Format,
): [Variant, Uint8Array] | undefined {
  const lengths = variants.filter((variant) => /^Raw\d+$/.test(variant.name));
  if (foldName(name) !== 'raw' || !lengths.length) return undefined;
  const bytes = parseBytes({ kind: 'bytes', path: [] }, payload, format);
  const variant = named(lengths, `Raw${bytes.length}`);
  if (!variant) throw new InputError(`${bytes.length} bytes, but at most ${lengths.length - 1} fit.`);
  return [variant, bytes];
}

/** Whether a list of one item is a value of this type, and so must not be taken for that item. */
export function takesList(shape: Shape): boolean {
  if (shape.kind === 'option') return takesList(shape.inner);
  return ['list', 'set', 'map', 'tuple', 'bytes'].includes(shape.kind) || shape.meaning?.kind === 'flags';
}

/** The bytes that a type of nothing but keys has. */
function keysLength(shape: Shape, depth = 0): number {
  if (shape.kind === 'account' || shape.kind === 'bytes') return shape.length ?? NaN;
  if ((shape.kind !== 'struct' && shape.kind !== 'tuple') || depth > 4) return NaN;
  return innerShapes(shape).reduce((sum, inner) => sum + keysLength(inner, depth + 1), 0);
}

/** A node's `author_rotateKeys` gives all session keys as one hex. */
export function joinedKeys(shape: Shape, input: unknown): Uint8Array | undefined {
  const hex = typeof input === 'string' ? pastedHex(input) : undefined;
  const length = hex && keysLength(shape);
  if (!hex || !length) return undefined;
  const bytes = fromHex(hex);
  if (bytes.length === length) return bytes;
  const names = shape.kind === 'struct' ? ` (${shape.fields.map(({ name }) => name).join(', ')})` : '';
  throw new InputError(
    `${bytes.length} bytes, but the keys that are needed here${names} have ${length} together. They may come from a node with another runtime.`,
  );
}

/** A call as polkadot-js or polkadot-api writes it, in our form. Anything else stays as it is. */
export function callInOurForm(input: Record<string, unknown>): Record<string, unknown> {
  const { section, method, ...rest } = input;
  if (typeof section === 'string' && typeof method === 'string' && !('call' in rest))
    return { ...rest, call: `${section}.${method}` };
  const [pallet, inner] = taggedVariant(input) ?? [];
  const [name, args] = taggedVariant(inner) ?? [];
  if (name === undefined) return input;
  // Subsquid's arguments stand beside the tag, also one that is named `value`.
  const { __kind: tag, ...beside } = inner as Record<string, unknown>;
  return { call: `${pallet}.${name}`, args: tag === undefined ? args : beside };
}

/** polkadot-js Apps and polkadot-api's console put a call into their links. */
const IN_LINK = /(?:\/extrinsics\/decode\/|[#?&]data=)(0x[^?&/#>]*)/i;

/** The bytes in a call's hex, or in a link to it. */
export function pastedCall(text: string): Uint8Array | undefined {
  const bare = unwrapPasted(text);
  const hex = pastedHex((/^<?https?:/i.test(bare) && IN_LINK.exec(bare)?.[1]) || text);
  return hex && fromHex(hex);
}
