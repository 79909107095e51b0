/** The entries that give an account funds. */
import { messageOf, PalletscopeError, toHex, type Hex } from '../../base';
import { decodeStorageKey, entryKey, storageKey, type Value } from '../../codec';
import { balanceStore, emptyRemark, fundingWrites } from '../../protocol';
import type { Funding } from '../contract';
import { Overlay, type Observer } from '../state/overlay';
import { unhinderedExtrinsic } from './accounts';
import type { Base, Settings } from './builder';
import { PLAIN_FORMAT } from './stored-values';
import { validate } from './validation';

/** Of several currencies, fees need not be paid in the native one. This watches which others a transaction's check reads. */
function otherFeeCurrencies(base: Base, account: Hex, settings: Settings): Value[] {
  const { poolRuntime: runtime, parent } = base;
  const store = balanceStore(runtime.metadata, PLAIN_FORMAT);
  if (!store?.currency.length) return [];
  const own = storageKey(store.item, [account], PLAIN_FORMAT);
  const read = new Set<Hex>();
  const observer: Observer = (_, __, key) => void (`0x${key}`.startsWith(own) && read.add(`0x${key}`));
  const scratch = new Overlay(parent.state);
  const extrinsic = unhinderedExtrinsic(scratch, runtime, account, emptyRemark(runtime.metadata));
  validate({ ...base, parent: { ...parent, state: scratch.state } }, extrinsic, true, settings, observer);
  read.delete(entryKey(store.item, [account, ...store.currency], PLAIN_FORMAT));
  return [...read].flatMap((key) => decodeStorageKey(store.item, key, PLAIN_FORMAT).slice(1));
}

/** Each entry's key, and its value before and after. */
export function fundingChanges(
  base: Base,
  { account, amount }: Funding,
  settings: Settings,
): [Hex, Hex | null, Hex][] {
  const storage = new Overlay(base.parent.state);
  const others = otherFeeCurrencies(base, account, settings);
  return fundingWrites(base.poolRuntime.metadata, account, PLAIN_FORMAT, others).map(({ key, change }) => {
    const before = storage.get(undefined, key.slice(2));
    try {
      return [key, before ? toHex(before) : null, toHex(change(before, BigInt(amount)))];
    } catch (error) {
      throw new PalletscopeError('bad-input', `the account cannot take this amount: ${messageOf(error)}`);
    }
  });
}
