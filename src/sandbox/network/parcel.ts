/** Messages on their way. */
import { concat, toHex, type Hex } from '../../base';
import { decodeFrom, Reader, scale, textOf, type Format, type Shape, type Value } from '../../codec';
import { instructionsOf, PAGE_FORMATS } from '../../protocol';
import type { Delivery } from '../network-contract';
import { blake2_256 } from '../state/hashing';

/** One XCM program. */
export interface Message {
  readonly bytes: Uint8Array;
  /** Absent where it does not decode. */
  readonly program?: Value;
  /** What events know it by: its hash, and its topic if it has one. */
  readonly ids: readonly Hex[];
  /** The list that its hop goes into, and those that it causes. Absent where nobody is told of it. */
  report?: Delivery[];
  delivery?: Delivery;
  /** Counts the messages that led to it, and itself. */
  hop?: number;
}

/** What travels as one: a downward or an upward message, or a page of horizontal ones. */
export interface Parcel {
  /** Para ids. The relay chain has none. */
  readonly from?: number;
  readonly to?: number;
  readonly messages: readonly Message[];
  /** Of a downward one: the relay chain's block. */
  readonly sentAt?: number;
  /** Of a page: its format, or all of it where it holds no programs, as a signal does. */
  readonly start?: Uint8Array;
}

export function messageOfBytes(bytes: Uint8Array, shape: Shape | undefined, format: Format): Message {
  const program = readProgram(new Reader(bytes), shape, format);
  const [last, topic] = instructionsOf(program).at(-1) ?? [];
  const ids = [toHex(blake2_256(bytes)), ...(last === 'SetTopic' ? [textOf(topic) as Hex] : [])];
  return { bytes, program, ids };
}

function readProgram(reader: Reader, shape: Shape | undefined, format: Format): Value | undefined {
  try {
    return shape && decodeFrom(shape, reader, format);
  } catch {
    return undefined;
  }
}

export function openPage(
  page: Uint8Array,
  shape: Shape | undefined,
  format: Format,
): Pick<Parcel, 'start' | 'messages'> {
  const reader = new Reader(page);
  const kind = reader.u8();
  if (!Object.values(PAGE_FORMATS).includes(kind)) return { start: page, messages: [] };
  const next = (): Uint8Array => {
    if (kind === PAGE_FORMATS.sized) return reader.sized();
    const from = reader.offset;
    // Nothing tells where a program that does not decode ends.
    if (readProgram(reader, shape, format) === undefined) reader.skip(reader.remaining);
    return page.subarray(from, reader.offset);
  };
  const messages: Message[] = [];
  while (reader.remaining) messages.push(messageOfBytes(next(), shape, format));
  return { start: page.subarray(0, 1), messages };
}

export function bytesOf({ start = new Uint8Array(), messages }: Parcel): Uint8Array {
  const isSized = start[0] === PAGE_FORMATS.sized;
  return concat(start, ...messages.map(({ bytes }) => (isSized ? scale.sized(bytes) : bytes)));
}
