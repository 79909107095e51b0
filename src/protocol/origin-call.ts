/**
 * A call that the sandbox dispatches from a chosen origin. On its way it is an extrinsic of a version that no
 * runtime has. Its block holds the call as an unsigned extrinsic, which any client can read, and the block's
 * header says what came before the call.
 */
import { concat, fromHex, sameBytes, utf8 } from '../base';
import { Reader, scale } from '../codec';
import { otherDigest, otherDigestsOf, type Header } from './header';

const VERSION = 0x3f;
const DIGEST_MARK = utf8('origin');

export interface OriginCall {
  /** Tells two equal calls apart, as a nonce does. */
  readonly serial: number;
  /** An encoded `OriginCaller`. */
  readonly origin: Uint8Array;
  readonly call: Uint8Array;
}

function lead({ serial, origin }: OriginCall): Uint8Array {
  return concat(Uint8Array.of(VERSION), scale.integer(serial, 4), scale.sized(origin));
}

export function encodeOriginCall(originCall: OriginCall): Uint8Array {
  return scale.sized(concat(lead(originCall), originCall.call));
}

/** Undefined for any other bytes. */
export function decodeOriginCall(extrinsic: Uint8Array): OriginCall | undefined {
  try {
    const reader = new Reader(new Reader(extrinsic).sized());
    if (reader.u8() !== VERSION) return undefined;
    return { serial: reader.u32(), origin: reader.sized(), call: reader.take(reader.remaining) };
  } catch {
    return undefined;
  }
}

/** The encoded digest for the call at this place in its block. */
export function originDigest(index: number, originCall: OriginCall): Uint8Array {
  return otherDigest(concat(DIGEST_MARK, scale.integer(index, 4), lead(originCall)));
}

/** A block's extrinsics as they were sent. */
export function withOrigins(header: Header, extrinsics: readonly string[]): Uint8Array[] {
  const sent = extrinsics.map(fromHex);
  for (const digest of otherDigestsOf(header)) {
    if (!sameBytes(digest.subarray(0, DIGEST_MARK.length), DIGEST_MARK)) continue;
    const reader = new Reader(digest.subarray(DIGEST_MARK.length));
    const index = reader.remaining > 4 ? reader.u32() : -1;
    const unsigned = sent[index];
    if (unsigned)
      sent[index] = scale.sized(
        concat(reader.take(reader.remaining), new Reader(unsigned).sized().subarray(1)),
      );
  }
  return sent;
}
