import { utf8, type Hex } from '../base';
import { preRuntimeDigest, type Header } from './header';

/** A runtime keeps only the pre-runtime digests of its header, and passes over those of an engine that it does not know. */
export const IN_PLACE_DIGEST: Hex = preRuntimeDigest('upgr', utf8('upgraded in place'));

/** Such a block was run by the code in its own state. Any other was run by the code in its parent's. */
export function isUpgradedInPlace(header: Header): boolean {
  return header.digest.logs.includes(IN_PLACE_DIGEST);
}
