import { hashFilesIn, InputError, optionalFlag } from '../base';
import { isRawKey, requireMethod, setStorage, type ChainSummary } from '../chain';
import { entryKey, findStorage, normalKeys } from '../codec';
import { control, type Operation } from './operation';

export interface SetStorageArgument {
  /** `Pallet.Name`, or a raw key in hex. */
  storage: string;
  keys?: unknown[];
  value?: unknown;
  /** In place of `value`. */
  remove?: boolean;
}

export const setStorageOperation: Operation<SetStorageArgument, ChainSummary> = {
  fields: ['storage', 'keys', 'value', 'remove'],
  run(context, { storage, keys = [], value, remove }) {
    const { session, chain } = context;
    return control(context, async (connection) => {
      await hashFilesIn([keys, value], session.folder);
      requireMethod(connection, 'dev_setStorage');
      // A raw write needs no metadata, and can mend a state whose runtime cannot be read.
      const item = isRawKey(storage)
        ? undefined
        : findStorage((await connection.currentHead()).runtime.metadata, storage);
      const key = item && entryKey(item, keys, connection.format);
      if ((optionalFlag(remove, 'remove') === true) === (value !== undefined))
        throw new InputError('give either "value" or "remove": true.');
      if (item && key)
        chain.sandbox?.source.recorder.noteKeys(key, normalKeys(item, keys as unknown[], connection.format));
      return setStorage(connection, { storage, keys, value });
    });
  },
};
