/** Reads a call that was copied from another tool. */
import { causeOf, PalletscopeError, shorten, toHex } from '../../base';
import {
  decode,
  encode,
  pastedCall,
  scale,
  type CallValue,
  type Format,
  type Metadata,
  type Value,
} from '../../codec';
import { decodeExtrinsic, decodeSigningPayload } from '../../protocol';

export interface PastedCall {
  readonly call: CallValue;
  /** There for an extrinsic. */
  readonly signer?: Value;
  /** There for a signing payload: the bytes after its call. */
  readonly extensionBytes?: number;
}

/** The longest hex of a call that a message gives. */
const LONGEST_SHOWN = 600;

/** The call in an extrinsic, with or without its length, or in a signing payload. It throws why this is no extrinsic. */
function callAround(bytes: Uint8Array, metadata: Metadata, format: Format): PastedCall {
  const readers = [
    () => decodeExtrinsic(bytes, metadata, format),
    () => decodeSigningPayload(bytes, metadata, format),
    () => decodeExtrinsic(scale.sized(bytes), metadata, format),
  ];
  const errors: unknown[] = [];
  for (const read of readers) {
    try {
      return read();
    } catch (error) {
      errors.push(error);
    }
  }
  throw errors[0];
}

/** For bytes that were given as a call, and are an extrinsic or a signing payload. */
export function whyNoCall(bytes: Uint8Array, metadata: Metadata, format: Format): string | undefined {
  try {
    const { call, signer } = callAround(bytes, metadata, format);
    const hex = toHex(encode(metadata.call, call, format));
    const way = hex.length > LONGEST_SHOWN ? `${shorten(hex, 40)}, which "Decode Call" gives in full` : hex;
    const kind = signer === undefined ? 'a signing payload' : 'a whole extrinsic';
    return `this is ${kind}, and only its call is needed here. That is ${call.call}: ${way}.`;
  } catch {
    return undefined;
  }
}

/** The hex of a call, an extrinsic or a signing payload, or a link with one. */
export function decodePasted(text: string, metadata: Metadata, format: Format): PastedCall {
  const bytes = pastedCall(text);
  if (!bytes)
    throw new PalletscopeError(
      'bad-input',
      'This is not hex. Give two digits for each byte of a call or an extrinsic, or a link from polkadot-js Apps that decodes one.',
    );
  try {
    return { call: decode(metadata.call, bytes, format) as CallValue };
  } catch (asCall) {
    try {
      return callAround(bytes, metadata, format);
    } catch (asExtrinsic) {
      throw new PalletscopeError(
        'bad-input',
        `This is nothing of this runtime. As a call: ${causeOf(asCall)}. As an extrinsic: ${causeOf(asExtrinsic)}.`,
        { cause: asExtrinsic },
      );
    }
  }
}

/** What there is to know of it besides the call. */
export function pastedNotes({ extensionBytes }: PastedCall): string[] {
  return extensionBytes === undefined
    ? []
    : [
        `This is a signing payload. The ${extensionBytes} bytes after the call are its transaction extensions.`,
      ];
}
