import { bigintOf, fieldsOf, storageNamed, type Value } from '../codec';
import type { NamedAccount } from './accounts';
import type { Connection } from './connection';
import { readEntries } from './storage';

export type AccountBalance = { readonly known: NamedAccount } & (
  | { readonly nonce: Value; readonly free: bigint; readonly reserved: bigint; readonly problem?: undefined }
  /** Why there is no figure. */
  | { readonly problem: string }
);

/** Of every named account, at the head. */
export async function readBalances(connection: Connection): Promise<AccountBalance[]> {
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
    const { value, problem } = entries[at] ?? {};
    if (problem) return { known, problem: `does not decode: ${problem}` };
    const { nonce = 0, data } = fieldsOf(value);
    const { free, reserved } = fieldsOf(data);
    if (free === undefined) return { known, problem: 'System.Account holds no balance' };
    return { known, nonce, free: bigintOf(free), reserved: bigintOf(reserved) };
  });
}
