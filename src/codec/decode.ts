import { isUtf8 } from 'node:buffer';
import { LIMITS } from '../base';
import { toAddress } from './address';
import { DecodeError, UnknownTypeError } from './errors';
import { Reader } from './reader';
import { argumentsShape, canBeNull, fieldsShape, type Shape, type Variant } from './shape';
import type { Fields, Format, Value } from './value';

type Of<Kind> = Extract<Shape, { kind: Kind }>;

/** Decodes all of `bytes`. Bytes that are left over mean that the type is not theirs. */
export function decode(shape: Shape, bytes: Uint8Array, format: Format): Value {
  const reader = new Reader(bytes);
  const value = decodeFrom(shape, reader, format);
  reader.finish();
  return value;
}

export function decodeFrom(shape: Shape, reader: Reader, format: Format): Value {
  switch (shape.kind) {
    case 'int':
      return decodeInteger(shape, reader);
    case 'unit':
      return null;
    case 'bool':
      return flag(reader, 'bool');
    case 'account':
      return toAddress(reader.take(shape.length), format.ss58Prefix);
    case 'bytes':
      return reader.hex(shape.isWholeEntry ? reader.remaining : (shape.length ?? Number(reader.compact())));
    case 'char':
      return decodeChar(reader.u32());
    case 'str': {
      const bytes = reader.sized();
      if (!isUtf8(bytes)) throw new DecodeError('a string is not UTF-8');
      return bytes.toString('utf8');
    }
    case 'bits':
      return decodeBits(shape, reader);
    case 'unknown':
      throw new UnknownTypeError(shape.name);
    default: {
      if (++reader.depth > LIMITS.depth)
        throw new DecodeError(`it is nested more than ${LIMITS.depth} levels deep`);
      const value = decodeNested(shape, reader, format);
      reader.depth--;
      return value;
    }
  }
}

function decodeNested(
  shape: Of<'list' | 'set' | 'map' | 'tuple' | 'struct' | 'option' | 'enum' | 'address' | 'call'>,
  reader: Reader,
  format: Format,
): Value {
  switch (shape.kind) {
    case 'struct': {
      const value: Fields = {};
      for (const field of shape.fields) value[field.name as string] = decodeFrom(field.shape, reader, format);
      return value;
    }
    case 'list':
      return reader.list(() => decodeFrom(shape.item, reader, format), shape.length);
    case 'set':
      return reader.list(() => decodeFrom(shape.item, reader, format));
    case 'map':
      return reader.list(() => [
        decodeFrom(shape.key, reader, format),
        decodeFrom(shape.value, reader, format),
      ]);
    case 'tuple':
      return shape.items.map((item) => decodeFrom(item, reader, format));
    case 'option': {
      if (!flag(reader, 'Option')) return null;
      const inner = decodeFrom(shape.inner, reader, format);
      return canBeNull(shape.inner) ? { Some: inner } : inner;
    }
    case 'enum':
    case 'address': {
      const { name, fields } = readIndexed(shape.variants, reader, shape.path.at(-1) ?? 'the enum');
      if (!fields.length) return name;
      const payload = decodeFrom(fieldsShape(fields), reader, format);
      return shape.kind === 'address' && name === 'Id' ? payload : { [name]: payload };
    }
    case 'call': {
      const pallet = readIndexed(shape.pallets, reader, "the runtime's call type");
      const call = readIndexed(pallet.calls, reader, `${pallet.name}'s call type`);
      return {
        call: `${pallet.name}.${call.name}`,
        args: decodeFrom(argumentsShape(call.fields), reader, format),
      };
    }
  }
}

export function readIndexed<T extends Pick<Variant, 'index'>>(
  items: readonly T[],
  reader: Reader,
  owner: string,
): T {
  const index = reader.u8();
  const item = items[index]?.index === index ? items[index] : items.find((each) => each.index === index);
  if (!item) throw new DecodeError(`${owner} has no variant with index ${index}`);
  return item;
}

function flag(reader: Reader, type: string): boolean {
  const byte = reader.u8();
  if (byte > 1) throw new DecodeError(`${type} starts with 0 or 1, not ${byte}`);
  return byte === 1;
}

function decodeInteger({ bits, signed, compact }: Of<'int'>, reader: Reader): Value {
  let value = compact ? reader.compact() : reader.unsigned(bits / 8);
  if (compact && value >= 2 ** bits) throw new DecodeError(`${value} does not fit u${bits}`);
  if (signed) value = BigInt.asIntN(bits, BigInt(value));
  return bits <= 32 ? Number(value) : String(value);
}

function decodeChar(point: number): string {
  if (point > 0x10ffff || (point >= 0xd800 && point < 0xe000))
    throw new DecodeError(`${point} is not a character`);
  return String.fromCodePoint(point);
}

/** Where a bit sequence keeps its bit number `at`, counting from the lowest bit of the first byte. */
export function bitPosition({ storeBits, order }: Of<'bits'>, at: number): number {
  const inWord = at % storeBits;
  return at - inWord + (order === 'lsb' ? inWord : storeBits - 1 - inWord);
}

function decodeBits(shape: Of<'bits'>, reader: Reader): string {
  const count = Number(reader.compact());
  const bytes = reader.take((Math.ceil(count / shape.storeBits) * shape.storeBits) / 8);
  let text = '';
  for (let at = 0; at < count; at++) {
    const position = bitPosition(shape, at);
    text += ((bytes[position >> 3] as number) >> (position & 7)) & 1;
  }
  return text;
}
