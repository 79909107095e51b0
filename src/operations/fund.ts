import { named, PalletscopeError, within, type Unchecked } from '../base';
import { readBalances, type CallRequest, type Connection, type Outcome } from '../chain';
import type { Operation } from './operation';
import { submitMade } from './submit';

/** What one funding gives, in units. */
const FUNDING = 100n;

export interface FundArgument {
  account: string;
  /** 100 units by default. */
  amount?: number | string | bigint;
}

/** The transfer from the richest dev account. */
export async function fundingCall(
  connection: Connection,
  { account: who, amount }: Unchecked<FundArgument>,
): Promise<CallRequest> {
  const account = within('account', () => connection.accountOf(who));
  const [richest] = (await readBalances(connection))
    .flatMap((balance) => (balance.problem === undefined ? balance : []))
    .filter(({ known, free }) => known.isDev && known.account !== account && free)
    .sort((a, b) => Number(b.free - a.free));
  const pallet = [...connection.metadata.pallets]
    .sort((a, b) => Number(b.name === 'Balances') - Number(a.name === 'Balances'))
    .find(({ calls }) => named(calls, 'transfer_keep_alive'));
  if (!richest || !pallet)
    throw new PalletscopeError(
      'unsupported',
      'No dev account has funds to give on this chain. Send some from an account of your own.',
    );
  const usual = FUNDING * 10n ** BigInt(connection.format.token?.decimals ?? 12);
  const value = amount ?? String(usual < richest.free / 2n ? usual : richest.free / 2n);
  return {
    call: `${pallet.name}.transfer_keep_alive`,
    args: { dest: account, value },
    signer: richest.known.name,
  };
}

export const fundOperation: Operation<FundArgument, Outcome> = {
  fields: ['account', 'amount'],
  run: (context, argument) => submitMade(context, (connection) => fundingCall(connection, argument)),
};
