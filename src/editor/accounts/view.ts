/** The Accounts view, and its commands. */
import { env, EventEmitter, ThemeIcon, TreeItem, window } from 'vscode';
import { named, PalletscopeError, throttled } from '../../base';
import { readEntries, type Connection, type NamedAccount, type Outcome } from '../../chain';
import { bigintOf, fieldsOf, formatAmount, storageNamed, type Value } from '../../codec';
import { Submitter } from '../submit/submitter';
import { Cancelled, mention } from '../ui/notify';
import { pick } from '../ui/prompts';
import { oneLine, plain } from '../ui/text';
import { askAccount } from '../ui/value-prompts';
import type { Workbench } from '../workbench';
import { ACCOUNT_FIELDS, addAccount } from './add';
import { Keychain } from './keychain';

/** What one funding gives, in units. */
const FUNDING = 100n;

class AccountRow extends TreeItem {
  constructor(
    readonly known: NamedAccount,
    readonly address: string,
  ) {
    super(oneLine(known.name));
  }
}

async function accountInfos(
  connection: Connection,
): Promise<{ known: NamedAccount; nonce: Value; free: bigint; reserved: bigint }[]> {
  const { accounts, head, metadata } = connection;
  const item = storageNamed(metadata, 'System', 'Account');
  const entries = item
    ? await readEntries(
        connection,
        head,
        item,
        accounts.map(({ account }) => [account]),
      )
    : [];
  return accounts.map((known, at) => {
    const { nonce = 0, data } = fieldsOf(entries[at]?.value);
    return {
      known,
      nonce,
      free: bigintOf(fieldsOf(data).free),
      reserved: bigintOf(fieldsOf(data).reserved),
    };
  });
}

async function rows(connection: Connection, keychain: Keychain): Promise<AccountRow[]> {
  const signer = keychain.signerAmong(connection.accounts);
  const { token } = connection.format;
  // The user's own come first, or a new one would appear below the view's edge.
  const infos = (await accountInfos(connection)).sort(
    (a, b) => Number(!!a.known.isDev) - Number(!!b.known.isDev),
  );
  return infos.map(({ known, nonce, free, reserved }) => {
    const row = new AccountRow(known, connection.addressOf(known.account));
    const isSigner = known.name === signer;
    const description = oneLine(`${isSigner ? 'signer · ' : ''}${formatAmount(free, token)}`);
    const details = [
      `Free: ${formatAmount(free, token)}`,
      `Reserved: ${formatAmount(reserved, token)}`,
      `Nonce: ${JSON.stringify(nonce)}`,
    ];
    return Object.assign(row, {
      id: known.account,
      description,
      accessibilityInformation: { label: `${known.name} ${description}` },
      tooltip: plain([row.address, known.key?.scheme ?? 'No key', ...details].join('\n')),
      iconPath: new ThemeIcon(isSigner ? 'edit' : known.key ? 'account' : 'eye'),
      contextValue: known.isDev ? 'dev' : 'own',
    });
  });
}

async function fund(
  workbench: Workbench,
  connection: Connection,
  who: unknown,
  amount: unknown,
  ask: boolean,
): Promise<Outcome> {
  const account = connection.accountOf(who);
  const [richest] = (await accountInfos(connection))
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
  return workbench.use(Submitter).submit(
    connection,
    {
      call: `${pallet.name}.transfer_keep_alive`,
      args: { dest: account, value },
      signer: richest.known.name,
    },
    ask,
  );
}

export function registerAccounts(workbench: Workbench): void {
  const { session } = workbench;
  const keychain = workbench.use(Keychain);
  const changes = new EventEmitter<void>();
  let shown: AccountRow[] = [];
  const getChildren = async (): Promise<AccountRow[]> => {
    const { connection, live } = session;
    const fresh = live && (await rows(live, keychain).catch(() => undefined));
    if (session.connection === connection) shown = fresh ?? (connection ? shown : []);
    return shown;
  };
  const view = window.createTreeView('palletscope.accounts', {
    treeDataProvider: { onDidChangeTreeData: changes.event, getTreeItem: (row) => row, getChildren },
  });
  const refresh = throttled(200, () => changes.fire());
  workbench.own(view, changes, keychain.changes.on(refresh));
  session.follow((connection, isResumed) => {
    if (!isResumed) shown = [];
    return [connection.heads.on(refresh)];
  });
  session.changes.on(() => {
    view.description = session.staleBecause && 'stale';
    refresh();
  });

  const accountFrom = async (
    given: unknown,
    ask: boolean,
    row: unknown,
    title: string,
  ): Promise<[Connection, unknown]> => {
    const connection = await workbench.chain(ask);
    return [
      connection,
      row instanceof AccountRow
        ? row.known.name
        : (given ?? (ask ? await askAccount({ title }, connection, 'Which account?') : undefined)),
    ];
  };
  workbench.command('addAccount', ACCOUNT_FIELDS, (args, ask) => addAccount(workbench, args, ask));
  workbench.command('fund', ['account', 'amount'], async ({ account, amount }, ask, row) =>
    fund(workbench, ...(await accountFrom(account, ask, row, 'Fund Account')), amount, ask),
  );
  workbench.command('setSigner', ['account'], async ({ account }, ask, row) => {
    const [connection, who] = await accountFrom(account, ask, row, 'Choose the Signer');
    const known = connection.accounts.find((each) => each.account === connection.accountOf(who));
    if (!known)
      throw new PalletscopeError(
        'bad-input',
        'The signer is one of the named accounts. Add this address first.',
      );
    keychain.choose(known.name);
  });
  workbench.command('removeAccount', ['name'], async ({ name }, ask, row) => {
    const own = keychain.accounts();
    const choices = own.map((value) => ({ label: value.name, value }));
    const asked =
      row instanceof AccountRow
        ? row.known
        : ask && own.length && !name
          ? await pick({ title: 'Remove Account' }, { placeholder: 'Which account?', choices })
          : undefined;
    const known = asked ?? named(own, String(name));
    if (!known)
      throw new PalletscopeError(
        'bad-input',
        `Only an account that you added can be removed. ${own.length ? `Choose from: ${own.map((each) => each.name).join(', ')}.` : 'There is none.'}`,
      );
    const question = plain(`Remove ${known.name}? Its secret is deleted for good.`);
    if (ask && known.key && !(await window.showWarningMessage(question, { modal: true }, 'Remove')))
      throw new Cancelled();
    await keychain.remove(known);
  });
  workbench.action<{ address: string }>('copyAddress', async ({ address }) => {
    await env.clipboard.writeText(address);
    mention('Copied the address.');
  });
}
