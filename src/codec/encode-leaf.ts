/** Encodes the types that hold no others. */
import {
  blake2,
  concat,
  foldName,
  fromHex,
  InputError,
  isHex,
  isObject,
  LIMITS,
  messageOf,
  quote,
  utf8,
} from '../base';
import { parseAccount } from './address';
import { parseInteger } from './amount';
import { bitPosition } from './decode';
import { UnknownTypeError } from './errors';
import { compact, integer, sized } from './scale';
import type { Shape } from './shape';
import type { Format } from './value';

type Of<Kind> = Extract<Shape, { kind: Kind }>;
export type Leaf = Of<'unit' | 'bool' | 'char' | 'str' | 'int' | 'account' | 'bytes' | 'bits' | 'unknown'>;

export function encodeLeaf(shape: Leaf, input: unknown, format: Format): Uint8Array {
  switch (shape.kind) {
    case 'unit':
      if (input === null || (Array.isArray(input) && !input.length)) return new Uint8Array();
      throw new InputError('this holds no value. Write null.');
    case 'bool':
      if (typeof input === 'boolean') return Uint8Array.of(Number(input));
      throw new InputError('true or false is needed.');
    case 'char':
      if (typeof input === 'string' && [...input].length === 1)
        return integer(input.codePointAt(0) as number, 4);
      throw new InputError('one character is needed.');
    case 'str':
      if (typeof input === 'string') return sized(utf8(input));
      throw new InputError('text is needed.');
    case 'int':
      return encodeInteger(shape, parseInteger(input, format.token));
    case 'account':
      return parseAccount(input, format, shape.length);
    case 'bytes':
      return encodeBytes(shape, parseBytes(input, format));
    case 'bits':
      return encodeBits(shape, input);
    case 'unknown': {
      const cause = new UnknownTypeError(shape.name);
      throw new InputError(cause.message, [], { cause });
    }
  }
}

function encodeInteger({ bits, signed, compact: isCompact }: Of<'int'>, value: bigint): Uint8Array {
  const most = (1n << BigInt(signed ? bits - 1 : bits)) - 1n;
  const least = signed ? -most - 1n : 0n;
  if (value < least || value > most) {
    throw new InputError(`${value} is out of range. ${signed ? 'i' : 'u'}${bits} holds ${least} to ${most}.`);
  }
  return isCompact ? compact(value) : integer(value, bits / 8);
}

function parseBytes(input: unknown, format: Format): Uint8Array {
  if (isHex(input)) return fromHex(input);
  if (typeof input === 'string') {
    if (!/^0x/i.test(input)) return utf8(input);
    throw new InputError(`${quote(input)} starts with 0x but is not hex. Write two digits for each byte.`);
  }
  const [[key, path] = [], extra] = isObject(input) ? Object.entries(input) : [];
  const form = foldName(key ?? '');
  if (extra || typeof path !== 'string' || (form !== 'file' && form !== 'hashof')) {
    throw new InputError('bytes are needed: 0x hex, text, {"file": path} or {"hashOf": path}.');
  }
  if (!format.readFile) throw new InputError('files cannot be read here. Give the bytes as hex.');
  try {
    return form === 'file'
      ? format.readFile(path, LIMITS.fileBytes)
      : (format.hashFile?.(path) ?? blake2(format.readFile(path, LIMITS.chainFileBytes)));
  } catch (error) {
    throw new InputError(messageOf(error));
  }
}

function encodeBytes({ length, max }: Of<'bytes'>, bytes: Uint8Array): Uint8Array {
  if (length !== undefined && bytes.length !== length) {
    throw new InputError(`${bytes.length} bytes, but exactly ${length} are needed.`);
  }
  if (max !== undefined && bytes.length > max)
    throw new InputError(`${bytes.length} bytes, but at most ${max} fit.`);
  return length === undefined ? sized(bytes) : bytes;
}

function encodeBits(shape: Of<'bits'>, input: unknown): Uint8Array {
  if (typeof input !== 'string' || /[^01]/.test(input))
    throw new InputError('a string of 0 and 1 is needed.');
  const bytes = new Uint8Array((Math.ceil(input.length / shape.storeBits) * shape.storeBits) / 8);
  for (let at = input.indexOf('1'); at >= 0; at = input.indexOf('1', at + 1)) {
    const position = bitPosition(shape, at);
    bytes[position >> 3] = (bytes[position >> 3] as number) | (1 << (position & 7));
  }
  return concat(compact(input.length), bytes);
}
