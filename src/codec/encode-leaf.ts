/** Encodes the types that hold no others. */
import { concat, InputError } from '../base';
import { parseAccount } from './address';
import { parseInteger } from './amount';
import { bitPosition } from './decode';
import { UnknownTypeError } from './errors';
import { parseBytes, textBytes } from './parse-bytes';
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
      if (typeof input === 'string' && /^\s*(true|false)\s*$/i.test(input))
        return Uint8Array.of(Number(/true/i.test(input)));
      throw new InputError('true or false is needed.');
    case 'char':
      if (typeof input === 'string' && /^\P{Surrogate}$/u.test(input))
        return integer(input.codePointAt(0) as number, 4);
      throw new InputError('one character is needed.');
    case 'str':
      if (typeof input === 'string') return sized(textBytes(input));
      throw new InputError('text is needed.');
    case 'int':
      return encodeInteger(shape, parseInteger(input, format.token));
    case 'account':
      return parseAccount(input, format, shape.length);
    case 'bytes':
      return encodeBytes(shape, parseBytes(shape, input, format));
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

function encodeBytes({ length, max, isWholeEntry }: Of<'bytes'>, bytes: Uint8Array): Uint8Array {
  if (length !== undefined && bytes.length !== length) {
    throw new InputError(`${bytes.length} bytes, but exactly ${length} are needed.`);
  }
  if (max !== undefined && bytes.length > max)
    throw new InputError(`${bytes.length} bytes, but at most ${max} fit.`);
  return length === undefined && !isWholeEntry ? sized(bytes) : bytes;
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
