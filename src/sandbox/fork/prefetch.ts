/** Fetches in one round trip what nearly any block reads and writes, however large the state is. */
import {
  entryKey,
  holding,
  palletNamed,
  Reader,
  storageNamed,
  storagePrefix,
  type Metadata,
  type Shape,
  type StorageItem,
} from '../../codec';
import {
  BOOKKEEPING,
  devAccountsOfLength,
  HEAP_PAGES,
  PENDING_CODE,
  storageVersionItem,
  treasuryKeys,
} from '../../protocol';
import type { State } from '../state/state';

/** For how many of the next blocks. */
const BLOCKS = 4;
const FORMAT = { ss58Prefix: 42 };

const isList = (shape: Shape): boolean =>
  shape.kind === 'set' || shape.kind === 'map' || (shape.kind === 'list' && shape.length === undefined);
const isBlob = (shape: Shape): boolean => shape.kind === 'bytes' && shape.length === undefined;
const holdsUnsized = holding((shape) => isList(shape) || isBlob(shape));

/** Code, an election's snapshot and the like. They are fetched only if they are read. */
const mayBeLarge = holding(
  (shape) =>
    isBlob(shape) ||
    (isList(shape) && holdsUnsized('item' in shape ? shape.item : 'value' in shape ? shape.value : shape)),
);

function keyOf(item: StorageItem): string {
  return storagePrefix(item).slice(2);
}

/** A chain may have such an item with keys of another type. */
function entryKeys(metadata: Metadata, name: string, keys: readonly (string | number)[]): string[] {
  const item = storageNamed(metadata, 'System', name);
  try {
    return item ? keys.map((key) => entryKey(item, [key], FORMAT).slice(2)) : [];
  } catch {
    return [];
  }
}

/** Each block stores its parent's hash, and drops an old one. */
function blockHashKeys(metadata: Metadata, parent: number): string[] {
  const count = palletNamed(metadata, 'System')?.constants.find(
    ({ name }) => name === 'BlockHashCount',
  )?.bytes;
  const kept = count ? Number(new Reader(count).unsigned(count.length)) : 0;
  const next = Array.from({ length: BLOCKS }, (_, at) => parent + at);
  const old = next.map((number) => number - kept).filter((number) => number > 0);
  return entryKeys(metadata, 'BlockHash', [0, ...next, ...old]);
}

/** `number` is that of the block whose state this is. */
export function prefetchForBlocks({ top, far }: State, number: number, metadata: Metadata): void {
  const items = metadata.pallets.flatMap((pallet) => [...pallet.storage, storageVersionItem(pallet)]);
  const small = items.filter(({ keys, value }) => !keys.length && !mayBeLarge(value));
  const accounts = devAccountsOfLength(metadata.account.kind === 'account' ? metadata.account.length : 32);
  far?.prefetch(
    top,
    new Set([
      ...items.map(keyOf),
      ...BOOKKEEPING,
      HEAP_PAGES,
      PENDING_CODE,
      ...blockHashKeys(metadata, number),
    ]),
    [...small.map(keyOf), ...entryKeys(metadata, 'Account', accounts), ...treasuryKeys(metadata, FORMAT)],
  );
}
