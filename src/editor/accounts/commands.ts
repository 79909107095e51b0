/** The commands on accounts. */
import { window } from 'vscode';
import { PalletscopeError } from '../../base';
import {
  fieldsOfOperation,
  fundOperation,
  ownAccount,
  perform,
  removeAccountOperation,
  setSignerOperation,
} from '../../operations';
import type { Args } from '../commands';
import type { Editor } from '../editor';
import type { CallSender } from '../submit/sender';
import { Cancelled, copyText } from '../ui/notify';
import { pick } from '../ui/prompts';
import { plain } from '../ui/text';
import { askAccount } from '../ui/value-prompts';
import { registerAddAccount } from './add';
import { offerFunding } from './offer-funding';
import { AccountRow, registerAccountsView } from './view';

export function registerAccounts(editor: Editor, sender: CallSender): void {
  const { session, commands } = editor;
  registerAccountsView(editor);
  registerAddAccount(editor);
  offerFunding(editor);

  const withAccount =
    (title: string) =>
    async (args: Args, row: unknown): Promise<Args> => ({
      ...args,
      account:
        row instanceof AccountRow
          ? row.known.name
          : (args.account ?? (await askAccount({ title }, await commands.connection(), 'Which account?'))),
    });
  commands.register('fund', fieldsOfOperation(fundOperation), async ({ args, isInteractive, target }) => {
    if (!isInteractive) return perform(fundOperation, commands.context, args);
    await commands.connection();
    const complete = await withAccount('Fund Account')(args, target);
    return sender.fund(complete);
  });
  commands.operation('setSigner', setSignerOperation, {
    needsChain: true,
    ask: withAccount('Choose the Signer'),
  });
  commands.operation('removeAccount', removeAccountOperation, {
    async ask({ name: given }, row) {
      const choices = session.keychain.accounts().map(({ name }) => ({ label: name, value: name }));
      const chosen = row instanceof AccountRow ? row.known.name : given;
      const { name, key } = ownAccount(
        session,
        chosen ??
          (choices.length
            ? await pick({ title: 'Remove Account' }, { placeholder: 'Which account?', choices })
            : undefined),
      );
      const question = plain(`Remove ${name}? Its secret is deleted for good.`);
      if (key && !(await window.showWarningMessage(question, { modal: true }, 'Remove')))
        throw new Cancelled();
      return { name };
    },
  });
  commands.action<AccountRow>('copyBalance', ({ balance, known }) => {
    if (balance === undefined)
      throw new PalletscopeError(
        'undecodable',
        `The balance of ${known.name} could not be read. Its row says why.`,
      );
    return copyText(balance, 'balance');
  });
  commands.action<{ address: string }>('copyAddress', ({ address }) => copyText(address, 'address'));
}
