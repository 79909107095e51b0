import { within, type Hex, type Unchecked } from '../base';
import { fundingTransfer, requireSandbox, writeFunds, type Outcome } from '../chain';
import { control, type Context, type Operation } from './operation';
import { beginSubmit, endSubmit, type OnChecked, type SubmitUnderWay } from './submit';

export interface FundArgument {
  account: string;
  /** 100 units by default. */
  amount?: number | string | bigint;
}

/** `onTransfer` is told of the call that is sent, where it takes one. */
export async function fund(
  context: Context,
  { account: who, amount }: Unchecked<FundArgument>,
  onTransfer?: OnChecked,
): Promise<Outcome> {
  const { chain } = context;
  const start = async (stay: number): Promise<SubmitUnderWay | Outcome> => {
    const plan = await chain.use(async (connection) => {
      const account = within('account', () => connection.accountOf(who));
      return (await fundingTransfer(connection, account, amount)) ?? writeFunds(connection, account, amount);
    }, stay);
    return 'status' in plan ? plan : beginSubmit({ ...context, stay }, plan, onTransfer);
  };
  const started = await chain.inTurn(
    chain.sandbox || chain.schedule.isBeingReplaced ? 'control' : 'call',
    start,
    context,
  );
  return 'status' in started ? started : endSubmit(context, started);
}

/** Never sends a transfer, and so makes no block. */
export async function fundByWriting(context: Context, account: Hex, amount?: bigint): Promise<void> {
  await control(context, (connection) => {
    requireSandbox(connection, 'write funds');
    return writeFunds(connection, account, amount);
  });
}

/** Writes the usual amount into each of the sandbox's dev accounts. */
export function fundDevAccounts(context: Context): Promise<void> {
  return control(context, async (connection) => {
    for (const { account, isDev } of connection.accounts)
      if (isDev) await writeFunds(connection, account, undefined);
  });
}

export const fundOperation: Operation<FundArgument, Outcome> = {
  fields: ['account', 'amount'],
  run: (context, argument) => fund(context, argument),
};
