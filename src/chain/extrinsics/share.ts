/** Reads a call that was copied from another tool. */
import { fromHex, messageOf, PalletscopeError } from '../../base';
import { decode, type CallValue, type Format, type Metadata, type Value } from '../../codec';
import { decodeExtrinsic } from '../../protocol';

/** A call's hex, or a whole extrinsic's. */
export function decodePasted(
  text: string,
  metadata: Metadata,
  format: Format,
): { call: CallValue; signer?: Value } {
  const bytes = fromHex(text.trim().replace(/^["']|["']$/g, ''));
  try {
    return { call: decode(metadata.call, bytes, format) as CallValue };
  } catch (asCall) {
    try {
      return decodeExtrinsic(bytes, metadata, format);
    } catch (asExtrinsic) {
      throw new PalletscopeError(
        'bad-input',
        `This is nothing of this runtime. As a call: ${messageOf(asCall)}. As an extrinsic: ${messageOf(asExtrinsic)}.`,
        { cause: asExtrinsic },
      );
    }
  }
}
