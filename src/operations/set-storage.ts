import { hashFilesIn, InputError, optionalFlag, PalletscopeError, within } from '../base';
import {
  readEntry,
  removalOf,
  removeStorage,
  requireMethod,
  setStorage,
  type ChainSummary,
  type Connection,
} from '../chain';
import {
  entryKey,
  mergeInto,
  normalizeGiven,
  normalKeys,
  storageKey,
  storageName,
  type StorageItem,
  type Value,
} from '../codec';
import { findAnyStorage, runtimeFreeStorage } from '../protocol';
import { withInvariants, type CheckedSummary } from './invariant-watch';
import type { Operation } from './operation';

export interface SetStorageArgument {
  /** `Pallet.Name`, a well-known key such as `:heappages`, or a raw key in hex. */
  storage: string;
  keys?: unknown[];
  value?: unknown;
  /** Keeps the fields that `value` does not give. */
  merge?: boolean;
  /** In place of `value`. With "all", every entry under the keys goes. */
  remove?: boolean | 'all';
}

async function mergedValue(
  connection: Connection,
  item: StorageItem,
  keys: unknown,
  value: unknown,
): Promise<Value> {
  const given = within('value', () => normalizeGiven(item.value, value, connection.format));
  const { value: current, problem } = await readEntry(connection, await connection.currentHead(), item, keys);
  if (problem)
    throw new PalletscopeError(
      'undecodable',
      `There is nothing to merge into, because this entry of ${storageName(item)} does not decode. Give the whole value, without "merge".`,
    );
  return mergeInto(item.value, current, given);
}

export const setStorageOperation: Operation<SetStorageArgument, CheckedSummary> = {
  fields: ['storage', 'keys', 'value', 'merge', 'remove'],
  run(context, { storage, keys = [], value, merge, remove }) {
    const { session, chain } = context;
    const edit = async (connection: Connection): Promise<ChainSummary> => {
      const { format } = connection;
      await hashFilesIn([keys, value], session.folder);
      requireMethod(connection, 'dev_setStorage');
      // A raw write needs no metadata, and can mend a state whose runtime cannot be read.
      const item =
        within('storage', () => runtimeFreeStorage(storage)) ??
        findAnyStorage((await connection.currentHead()).runtime.metadata, storage);
      const [removal, isMerge] = [removalOf(remove), optionalFlag(merge, 'merge')];
      const key = (removal ? storageKey : entryKey)(item, keys, format);
      if (!!removal === (value !== undefined)) throw new InputError('give either "value" or "remove": true.');
      if (removal && isMerge)
        throw new InputError('a removal has nothing to merge. Leave this out.', ['merge']);
      chain.sandbox?.source.recorder.noteKeys(key, normalKeys(item, keys as unknown[], format));
      if (removal === 'all') return removeStorage(connection, key);
      const whole = isMerge ? await mergedValue(connection, item, keys, value) : value;
      const remedy = isMerge ? 'Nothing is stored there that it could keep.' : undefined;
      return setStorage(connection, { storage, keys, value: whole }, remedy);
    };
    return chain.inTurn('control', (stay) => withInvariants(context, () => chain.use(edit, stay)), context);
  },
};
