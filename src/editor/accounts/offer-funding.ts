/** A sandbox on a live chain's genesis knows no dev account, and nothing can be signed there until one is funded. */
import { inBackground } from '../../base';
import { canDevAccountPay, type Connection } from '../../chain';
import { fundDevAccounts } from '../../operations';
import type { Editor } from '../editor';
import { mention, notify } from '../ui/notify';

export function offerFunding({ chain, commands }: Editor): void {
  const offer = async (connection: Connection, stay: number): Promise<void> => {
    // Where that cannot be told, the first call will say what is wrong.
    if (await canDevAccountPay(connection).catch(() => true)) return;
    const fundAll = async (): Promise<void> => {
      await fundDevAccounts({ ...commands.context, stay });
      mention('Funded the dev accounts.');
    };
    if (chain.connection === connection)
      notify('info', `No dev account can pay a fee on ${connection.identity.name}.`, {
        'Fund the Dev Accounts': fundAll,
      });
  };
  chain.follow((connection, arrival) => {
    if (arrival === 'new' && connection.isSandbox) inBackground(offer(connection, chain.stay));
    return [];
  });
}
