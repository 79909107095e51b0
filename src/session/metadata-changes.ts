/** What differs between two runtimes' metadata. */
import { setImmediate } from 'node:timers/promises';
import {
  describeType,
  fieldsShape,
  fingerprint,
  type Metadata,
  type Pallet,
  type StorageItem,
  type Variant,
} from '../codec';

export interface MetadataChange {
  readonly text: string;
  /** Set where stored data, or an index that someone wrote down, now means something else. */
  readonly isWarning: boolean;
}

const note = (text: string): MetadataChange => ({ text, isWarning: false });
const warning = (text: string): MetadataChange => ({ text, isWarning: true });

function compare<T extends { name: string }>(
  what: string,
  owner: string,
  before: readonly T[],
  after: readonly T[],
  both: (old: T, now: T, name: string) => MetadataChange[],
): MetadataChange[] {
  const gone = before
    .filter((old) => !after.some(({ name }) => name === old.name))
    .map(({ name }) => note(`Removed the ${what} ${owner}${name}`));
  const rest = after.flatMap((now) => {
    const old = before.find(({ name }) => name === now.name);
    return old ? both(old, now, owner + now.name) : [note(`Added the ${what} ${owner}${now.name}`)];
  });
  return [...gone, ...rest];
}

function shifted(
  what: string,
  old: { index: number },
  now: { index: number },
  name: string,
): MetadataChange[] {
  return old.index === now.index
    ? []
    : [warning(`The ${what} ${name} moved from index ${old.index} to ${now.index}`)];
}

export function storageType({ keys, value }: StorageItem, print: typeof fingerprint): string {
  return [...keys.map(({ hasher, shape }) => `${hasher}(${print(shape)})`), print(value)].join(' → ');
}

function storageChange(old: StorageItem, now: StorageItem, name: string): MetadataChange[] {
  // The events are rewritten by every block, and their type changes with any pallet's.
  if (name === 'System.Events' || storageType(old, fingerprint) === storageType(now, fingerprint)) return [];
  const [before, after] = [old, now].map((item) => storageType(item, describeType));
  return [
    warning(
      `The type of ${name} changed ${before === after ? `inside ${after}` : `from ${before} to ${after}`}. What is stored needs a migration`,
    ),
  ];
}

function palletChanges(old: Pallet, now: Pallet, name: string): MetadataChange[] {
  const variants = (what: string, of: (pallet: Pallet) => readonly Variant[]): MetadataChange[] =>
    compare(what, `${name}.`, of(old), of(now), (a, b, own) => [
      ...shifted(what, a, b, own),
      ...(fingerprint(fieldsShape(a.fields)) === fingerprint(fieldsShape(b.fields))
        ? []
        : [note(`The fields of the ${what} ${own} changed`)]),
    ]);
  return [
    ...shifted('pallet', old, now, name),
    ...variants('call', ({ calls }) => calls),
    ...variants('event', ({ events }) => events),
    ...variants('error', ({ errors }) => errors),
    ...compare('storage item', `${name}.`, old.storage, now.storage, storageChange),
    ...compare('constant', `${name}.`, old.constants, now.constants, (a, b, own) =>
      Buffer.compare(a.bytes, b.bytes) ? [note(`The constant ${own} changed`)] : [],
    ),
  ];
}

/** Warnings first. */
export async function metadataChanges(before: Metadata, after: Metadata): Promise<MetadataChange[]> {
  // It holds the thread for a while, so it gets a turn of its own.
  await setImmediate();
  return [
    ...compare('pallet', '', before.pallets, after.pallets, palletChanges),
    ...compare(
      'transaction extension',
      '',
      before.extrinsic.extensions,
      after.extrinsic.extensions,
      () => [],
    ),
  ].sort((a, b) => Number(b.isWarning) - Number(a.isWarning));
}
