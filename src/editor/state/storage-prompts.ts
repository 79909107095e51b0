import { firstParagraph, PalletscopeError, pastedBlock } from '../../base';
import type { Connection } from '../../chain';
import {
  describeType,
  normalKeys,
  storageKey,
  storageName,
  type Metadata,
  type StorageItem,
  type Value,
} from '../../codec';
import { allStorage, findAnyStorage } from '../../protocol';
import { input, pickThen, type Frame } from '../ui/prompts';
import { askAll, searchable } from '../ui/value-prompts';

export function askItemThen<T>(
  title: string,
  metadata: Metadata,
  given: unknown,
  then: (item: StorageItem, frame: Frame) => Promise<T>,
): Promise<T> {
  const next = (item: StorageItem, frame: Frame): Promise<T> =>
    then(item, { ...frame, title: `${title}: ${storageName(item)}` });
  if (given !== undefined) return next(findAnyStorage(metadata, given), { title });
  const choices = allStorage(metadata).map((item) => ({
    label: storageName(item),
    description: [...item.keys.map(({ shape }) => describeType(shape)), describeType(item.value)].join(' → '),
    detail: firstParagraph(item.docs),
    value: item,
  }));
  return pickThen({ title }, searchable('Search all storage, by name or by its docs', choices), next);
}

/** Asks for the first `count` keys, and gives them in their printed form. */
export async function askKeys(
  frame: Frame,
  connection: Connection,
  item: StorageItem,
  count = item.keys.length,
): Promise<Value[]> {
  const questions = item.keys
    .slice(0, count)
    .map(({ shape }, at) => ({ name: item.keys.length > 1 ? `key ${at + 1}` : 'key', shape }));
  const keys = await askAll(frame, connection, questions);
  storageKey(item, keys, connection.format);
  return normalKeys(item, keys, connection.format);
}

/** Asks how many of a map's keys to give, and then for those. */
export async function askPrefix(frame: Frame, connection: Connection, item: StorageItem): Promise<Value[]> {
  if (!item.keys.length) return [];
  const types = item.keys.map(({ shape }) => describeType(shape));
  const choices = [
    { label: 'All entries', icon: 'list-flat', value: 0 },
    ...types.map((_, at) => ({
      label:
        at === types.length - 1
          ? 'One entry, by its key'
          : `Entries by their first ${at ? `${at + 1} keys` : 'key'}`,
      description: types.slice(0, at + 1).join(', '),
      icon: 'search',
      value: at + 1,
    })),
  ];
  return pickThen(frame, { placeholder: 'Which entries?', choices }, (count, next) =>
    askKeys(next, connection, item, count),
  );
}

export function askBlock(frame: Frame, connection: Connection, prompt: string, value = ''): Promise<string> {
  const parse = (text: string): string => {
    const block = pastedBlock(text);
    if (
      /^0x[\da-f]{64}$/i.test(block) ||
      (/^\d{1,15}$/.test(block) && Number(block) <= connection.head.number)
    )
      return block;
    throw new PalletscopeError(
      'bad-input',
      `Give a number from 0 to ${connection.head.number}, or a block's hash.`,
    );
  };
  return input(frame, { prompt: `${prompt} The chain is at ${connection.head.number}.`, value, parse });
}
