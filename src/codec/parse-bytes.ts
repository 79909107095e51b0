/** The spellings of bytes. */
import {
  blake2,
  foldName,
  fromHex,
  InputError,
  isHex,
  isObject,
  LIMITS,
  messageOf,
  pastedHex,
  quote,
  toHex,
  trimUnseen,
  unwrapPasted,
  utf8,
} from '../base';
import { keyInAddress } from './address';
import { listedBytes } from './byte-list';
import type { Shape } from './shape';
import type { Format } from './value';

type Bytes = Extract<Shape, { kind: 'bytes' }>;

/** The hex of a longer text would not fit a message. */
const LONGEST_SPELT = 100;

/** UTF-8 has no bytes for half of a surrogate pair, and would give those of U+FFFD. */
export function textBytes(text: string): Uint8Array {
  if (!/\p{Surrogate}/u.test(text)) return utf8(text);
  throw new InputError('this text holds half of a character (a lone surrogate). Type that character again.');
}

function asText(text: string): string {
  return text.length > LONGEST_SPELT
    ? 'If it is meant as text, put it in a file, and write {"file": path}.'
    : `If it is meant as text, write its hex: ${toHex(utf8(text))}.`;
}

function notHex(text: string): InputError {
  const problem = /…|\.\.\./.test(text)
    ? 'is shortened hex. Copy all of it'
    : 'starts with 0x but is not hex. Write two digits for each byte';
  return new InputError(`${quote(text)} ${problem}. ${asText(text)}`);
}

/** What text of another length than the type's can only mean: hex without its 0x, or an account's key. */
function fixedBytes({ length, path }: Bytes, text: string, format: Format): Uint8Array | undefined {
  const hex = pastedHex(text);
  // A named key, such as GRANDPA's, may be of another scheme than the account with that name.
  const named = path.length ? undefined : format.accountByName?.(text);
  const candidates = [
    () => hex && fromHex(hex),
    () => named,
    () => (length === 32 || length === 33) && keyInAddress(text),
  ];
  for (const read of candidates) {
    const bytes = read();
    if (bytes && bytes.length === length) return bytes;
  }
  return undefined;
}

function fromText(shape: Bytes, text: string, format: Format): Uint8Array {
  if (isHex(text)) return fromHex(text);
  const [trimmed, bare] = [trimUnseen(text), unwrapPasted(text)];
  const hex = /^0x/i.test(bare) ? pastedHex(bare) : undefined;
  if (hex && trimmed !== bare && shape.length === undefined)
    throw new InputError(`this is hex in quotes. For its bytes, leave the quotes out. ${asText(text)}`);
  if (hex) return fromHex(hex);
  if (/^0x/i.test(trimmed)) throw notHex(text);
  if (/^["'`“‘]0x[\da-f]+$/i.test(trimmed))
    throw new InputError(`this is hex after a quote. For its bytes, leave the quote out. ${asText(text)}`);
  const bytes = textBytes(text);
  if (shape.length === undefined || bytes.length === shape.length) return bytes;
  const meant = fixedBytes(shape, bare, format);
  if (meant) return meant;
  throw new InputError(
    `as text this is ${bytes.length} bytes, but exactly ${shape.length} are needed. Hex needs ${shape.length * 2} digits.`,
  );
}

function fromFile(input: unknown, format: Format): Uint8Array {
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

export function parseBytes(shape: Bytes, input: unknown, format: Format): Uint8Array {
  return typeof input === 'string'
    ? fromText(shape, input, format)
    : (listedBytes(input) ?? fromFile(input, format));
}
