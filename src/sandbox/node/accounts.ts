/** Accounts as the worker needs them for transactions of its own making. */
import type { Hex } from '../../base';
import { bigintOf, decodeFrom, entryKey, fieldsOf, findStorage, Reader, type Metadata } from '../../codec';
import { balanceStore, fundingWrites } from '../../protocol';
import type { Overlay } from '../state/overlay';
import { PLAIN_FORMAT } from './stored-values';

/** The bits of a balance that are left free, so that adding to it cannot overflow. */
const HEADROOM = 6;

export function nonceIn(storage: Overlay, metadata: Metadata, account: Hex): number {
  const item = findStorage(metadata, 'System.Account');
  const bytes = storage.get(undefined, entryKey(item, [account], PLAIN_FORMAT).slice(2)) ?? item.fallback;
  return Number(bigintOf(fieldsOf(bytes && decodeFrom(item.value, new Reader(bytes), PLAIN_FORMAT)).nonce));
}

/** Lets an account pay any fee, on a state that is thrown away. */
export function fundAmply(scratch: Overlay, metadata: Metadata, account: Hex): void {
  const shape = balanceStore(metadata)?.shape;
  const amount = shape?.kind === 'int' ? 1n << BigInt(shape.bits - HEADROOM) : 0n;
  for (const write of fundingWrites(metadata, account, PLAIN_FORMAT)) {
    const key = write.key.slice(2);
    try {
      scratch.set(undefined, key, write.change(scratch.get(undefined, key), amount));
    } catch {
      // It holds too much already, or does not decode. The fee will tell whether that matters.
    }
  }
}
