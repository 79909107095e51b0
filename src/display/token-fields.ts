/**
 * Which integers hold the chain's own token. Metadata does not say, so this goes by the SDK's pallets
 * that are known to deal in it. Anything else is shown as a plain number.
 */
import type { Pallet } from '../codec';

const NATIVE_CRATES =
  /^(frame_system|pallet_(transaction_payment|treasury|tips|bounties|child_bounties|recovery|proxy|multisig|staking|vesting|identity|indices|preimage|democracy|nomination_pools))$/;

function dealsInToken(pallet: Pallet): boolean {
  const crate = pallet.path[0] ?? '';
  // A further instance of pallet_balances is another currency.
  return crate === 'pallet_balances' ? pallet.name === 'Balances' : NATIVE_CRATES.test(crate);
}

/** For a field, by the way the source spells its type. */
export function fieldHoldsToken(pallet: Pallet | undefined, typeName: string | undefined): boolean {
  if (!pallet || !typeName || /Asset/.test(typeName)) return false;
  return /DepositBalance/.test(typeName) || (dealsInToken(pallet) && /\bBalance(Of)?\b/.test(typeName));
}

/** For a storage item or a constant, of which only the name is known. */
export function itemHoldsToken(pallet: Pallet | undefined, name: string): boolean {
  return (
    !!pallet &&
    dealsInToken(pallet) &&
    /Deposit(Base|Factor|PerByte)?$|Issuance$|^Deactivated$|^MaxTipAmount$/.test(name)
  );
}
