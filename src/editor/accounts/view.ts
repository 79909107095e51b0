/** The Accounts view. */
import { ThemeColor, ThemeIcon, TreeItem } from 'vscode';
import { messageOf } from '../../base';
import { readBalances, type AccountBalance, type Connection, type NamedAccount } from '../../chain';
import { formatAmount, shortAmount } from '../../codec';
import type { Keychain } from '../../session';
import type { Editor } from '../editor';
import { PreparedTree } from '../ui/prepared-tree';
import { oneLine, plain } from '../ui/text';

export class AccountRow extends TreeItem {
  constructor(
    readonly known: NamedAccount,
    readonly address: string,
    /** The free balance in full, where it was read. */
    readonly balance?: string,
  ) {
    super(oneLine(known.name));
  }
}

function rowOf(balance: AccountBalance, connection: Connection, signer: string | undefined): AccountRow {
  const { known, problem } = balance;
  const amount = (value: bigint): string => formatAmount(value, connection.format.token);
  const row = new AccountRow(
    known,
    connection.addressOf(known.account),
    problem === undefined ? amount(balance.free) : undefined,
  );
  const isSigner = known.name === signer;
  const [headline, ...details] =
    problem === undefined
      ? [
          shortAmount(balance.free, connection.format.token),
          `Free: ${amount(balance.free)}`,
          `Reserved: ${amount(balance.reserved)}`,
          `Nonce: ${JSON.stringify(balance.nonce)}`,
        ]
      : [problem, problem];
  const description = oneLine(`${isSigner ? 'signer · ' : ''}${headline}`);
  return Object.assign(row, {
    id: known.account,
    description,
    accessibilityInformation: { label: `${known.name} ${description}` },
    tooltip: plain([row.address, known.key?.scheme ?? 'No key', ...details].join('\n')),
    iconPath: problem
      ? new ThemeIcon('warning', new ThemeColor('list.warningForeground'))
      : new ThemeIcon(isSigner ? 'edit' : known.key ? 'account' : 'eye'),
    contextValue: known.isDev ? 'dev' : 'own',
  });
}

async function readRows(connection: Connection, keychain: Keychain): Promise<AccountRow[]> {
  const signer = keychain.signerAmong(connection.accounts);
  const balances = await readBalances(connection).catch((error: unknown): AccountBalance[] => {
    if (!connection.rpc.isOpen) throw error;
    return connection.accounts.map((known) => ({ known, problem: `not read: ${messageOf(error)}` }));
  });
  // The user's own come first, or a new one would appear below the view's edge.
  return balances
    .sort((a, b) => Number(!!a.known.isDev) - Number(!!b.known.isDev))
    .map((balance) => rowOf(balance, connection, signer));
}

export function registerAccountsView({ session: { keychain }, chain, own }: Editor): void {
  const readRoots = async (): Promise<AccountRow[] | undefined> => {
    const { connection, answering } = chain;
    // While the chain is out of reach, the rows stay as they are.
    const rows = connection ? answering && (await readRows(answering, keychain).catch(() => undefined)) : [];
    return chain.connection === connection ? rows : undefined;
  };
  const tree = new PreparedTree<AccountRow>('palletscope.accounts', readRoots, { getTreeItem: (row) => row });
  own(
    tree,
    keychain.changes.on(() => tree.refresh()),
  );
  chain.follow((connection, arrival) => {
    if (arrival === 'new' || arrival === 'switched') tree.disown();
    return [connection.heads.on(() => tree.refresh())];
  });
  chain.changes.on(() => {
    tree.view.description = chain.staleBecause && 'stale';
    tree.refresh();
  });
}
