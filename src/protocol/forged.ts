import { concat, fromHex, utf8, type Hex } from '../base';
import type { Scheme, Signer } from './extrinsic';

/** A forged signature is these 32 bytes and then its account. It passes only where a method says so. */
export const FORGED_MARK = 'palletscope: signed without key.';

const SIGNATURE_BYTES: Record<Scheme, number> = { sr25519: 64, ed25519: 64, ecdsa: 65, ethereum: 65 };

/**
 * Passes for any account where the sandbox's host allows it, and on no other chain. It is as long as a real
 * signature of its scheme, so the fee is the same.
 */
export function forgedSigner(account: Hex, wanted: Scheme = 'sr25519'): Signer {
  const bytes = fromHex(account);
  const scheme = bytes.length === 20 ? 'ethereum' : wanted;
  const signature = new Uint8Array(SIGNATURE_BYTES[scheme]);
  signature.set(concat(utf8(FORGED_MARK), bytes));
  return { account, scheme, sign: () => signature };
}
