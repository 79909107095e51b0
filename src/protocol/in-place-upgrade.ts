import { concat, toHex, utf8, type Hex } from '../base';
import { scale } from '../codec';
import type { Header } from './header';

/** A `DigestItem::Other`, which runtimes pass over. */
export const IN_PLACE_DIGEST: Hex = toHex(
  concat(Uint8Array.of(0), scale.sized(utf8('palletscope: upgraded in place'))),
);

/** Such a block was run by the code in its own state. Any other was run by the code in its parent's. */
export function isUpgradedInPlace(header: Header): boolean {
  return header.digest.logs.includes(IN_PLACE_DIGEST);
}
