/**
 * sr25519 signatures as schnorrkel made them before its audit, which only version 1 of the host's function takes.
 * They lack the mark in their last bit, and have another transcript. No library offers that transcript.
 */
import { ristretto255 } from '@noble/curves/ed25519.js';
import { bytesToNumberLE } from '@noble/curves/utils.js';
import { utf8 } from '../../../base';
import { Transcript } from './transcript';

export function isUnmarked(signature: Uint8Array): boolean {
  return (signature[63] as number) < 0x80;
}

export function verifyUnmarked(signature: Uint8Array, message: Uint8Array, key: Uint8Array): boolean {
  const { Point } = ristretto255;
  const [commitment, response] = [signature.subarray(0, 32), bytesToNumberLE(signature.subarray(32))];
  const challenge = new Transcript('substrate')
    .append('sign-bytes', message)
    .append('proto-name', utf8('Schnorr-sig'))
    .append('pk', key)
    .append('no', commitment)
    .challenge('');
  try {
    const claimed = Point.fromBytes(key).multiplyUnsafe(bytesToNumberLE(challenge) % Point.Fn.ORDER);
    return Point.BASE.multiplyUnsafe(response).subtract(claimed).equals(Point.fromBytes(commitment));
  } catch {
    // The library throws on bytes that are no point of the curve, and on a response that is too large.
    return false;
  }
}
