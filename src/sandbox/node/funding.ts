/** The entries that give an account funds. */
import { messageOf, PalletscopeError, toHex, type Hex } from '../../base';
import { fundingWrites } from '../../protocol';
import type { Funding } from '../contract';
import { Overlay } from '../state/overlay';
import { patiently } from '../vm/guard';
import { otherFeeCurrencies } from './accounts';
import type { Base, Settings } from './builder';
import { PLAIN_FORMAT } from './stored-values';

/** Each entry's key, and its value before and after. */
export function fundingChanges(
  base: Base,
  { account, amount }: Funding,
  settings: Settings,
): [Hex, Hex | null, Hex][] {
  const storage = new Overlay(base.parent.state);
  const others = patiently(() => otherFeeCurrencies(storage, base.poolRuntime, account, settings.timeLimit));
  return fundingWrites(base.poolRuntime.metadata, account, PLAIN_FORMAT, others).map(({ key, change }) => {
    const before = storage.get(undefined, key.slice(2));
    try {
      return [key, before ? toHex(before) : null, toHex(change(before, BigInt(amount)))];
    } catch (error) {
      throw new PalletscopeError('bad-input', `the account cannot take this amount: ${messageOf(error)}`);
    }
  });
}
