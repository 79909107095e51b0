import { bigintOf, fieldsOf, storageNamed, type StorageItem, type Value } from '../codec';
import { balanceIn, balanceStore } from '../protocol';
import type { NamedAccount } from './accounts';
import type { Connection } from './connection';
import { readEntries, type Entry } from './storage';

export type AccountBalance = { readonly known: NamedAccount } & (
  | { readonly nonce: Value; readonly free: bigint; readonly reserved: bigint; readonly problem?: undefined }
  /** Why there is no figure. */
  | { readonly problem: string }
);

/** Of every named account, at the head. */
export async function readBalances(connection: Connection): Promise<AccountBalance[]> {
  const { accounts, head, metadata, format } = connection;
  const read = async (item: StorageItem | undefined, laterKeys: readonly Value[] = []): Promise<Entry[]> => {
    const keys = accounts.map(({ account }) => [account, ...laterKeys]);
    return item ? readEntries(connection, head, item, keys) : [];
  };
  const [system, store] = [storageNamed(metadata, 'System', 'Account'), balanceStore(metadata, format)];
  const infos = await read(system);
  const balances = store?.item === system ? infos : await read(store?.item, store?.currency);
  return accounts.map((known, at) => {
    const problem = infos[at]?.problem ?? balances[at]?.problem;
    if (problem) return { known, problem: `does not decode: ${problem}` };
    const { nonce = 0 } = fieldsOf(infos[at]?.value);
    const { free, reserved } = balanceIn(balances[at]?.value);
    if (free === undefined) return { known, problem: 'System.Account holds no balance' };
    return { known, nonce, free: bigintOf(free), reserved: bigintOf(reserved) };
  });
}
