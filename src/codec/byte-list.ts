import { InputError, isObject, LIMITS, plainNumber } from '../base';

/** Bytes as Rust prints them and JavaScript holds them: one number each. Undefined for anything but such a list. */
export function listedBytes(input: unknown): Uint8Array | undefined {
  if (input instanceof Uint8Array) return input;
  // That is what JSON makes of a Buffer.
  const list = isObject(input) && input.type === 'Buffer' ? input.data : input;
  if (!Array.isArray(list)) return undefined;
  if (list.length > LIMITS.items)
    throw new InputError(`${list.length} items, but at most ${LIMITS.items} fit.`);
  return Uint8Array.from(list, (item, at) => {
    const byte = plainNumber(item);
    if (typeof byte === 'number' && Number.isInteger(byte) && byte >= 0 && byte < 256) return byte;
    throw new InputError('a byte is needed: a whole number from 0 to 255.', [at]);
  });
}
