/** What a rebuild changed in the state though no step's result tells of it, as through a hook or through genesis. */
import { isHex, type Hex } from '../base';
import { decodeEntry, readEntry, readPage, readRaw, type Connection, type Entry } from '../chain';
import {
  fingerprint,
  palletNamed,
  storageName,
  storageNamed,
  storagePrefix,
  type Metadata,
  type StorageItem,
  type Value,
} from '../codec';
import { isBookkeeping, itemKey, LAST_UPGRADE, storageVersionItem } from '../protocol';
import { storageType } from './metadata-changes';
import { entryLabel, shortValue } from './step-result';

const SHOWN = 5;
const PAGE = 500;

/** Items that follow from the runtime's version, from weights or from the hashes of blocks. */
function isIncidental(item: StorageItem): boolean {
  const prefix = storagePrefix(item).slice(2);
  return (
    isBookkeeping(prefix) ||
    [LAST_UPGRADE, itemKey('System', 'BlockHash')].includes(prefix) ||
    item.name === 'NextFeeMultiplier'
  );
}

/** Any rebuild changes the genesis hash, and with it every hash, proof and header that a pallet stores. */
function withoutHashes(value: Value | undefined): string | undefined {
  return JSON.stringify(value, (_, part: unknown) => (isHex(part) && part.length >= 66 ? 'hash' : part));
}

/** An item that is new, or whose type has changed, is among the changes of the metadata. */
function isComparable(item: StorageItem, before: Metadata): boolean {
  if (item.key) return !!palletNamed(before, item.pallet);
  const old = storageNamed(before, item.pallet, item.name);
  return !!old && storageType(old, fingerprint) === storageType(item, fingerprint);
}

/** Each stored entry of the item on `own` whose bytes are others on `other`, with those. */
async function* differingEntries(
  own: Connection,
  other: Connection,
  item: StorageItem,
): AsyncGenerator<[Entry, Entry]> {
  for (let after: Hex | undefined, isLast = false; !isLast;) {
    const page = item.keys.length
      ? await readPage(own, own.head, item, { limit: PAGE, after })
      : { entries: [await readEntry(own, own.head, item)] };
    const raws = await readRaw(
      other,
      other.head,
      page.entries.map(({ key }) => key),
    );
    for (const [at, entry] of page.entries.entries()) {
      const raw = raws[at] ?? null;
      if (entry.raw !== null && raw !== entry.raw)
        yield [entry, decodeEntry(item, entry.key, raw, own.format)];
    }
    [after, isLast] = [page.next, !page.next];
  }
}

/** The same for two forks of one block, which can differ only in what they have changed. */
async function* differingChanges(
  old: Connection,
  fresh: Connection,
  item: StorageItem,
): AsyncGenerator<[Entry, Entry]> {
  const sides = [old, fresh];
  const changed = await Promise.all(sides.map(({ dev }) => dev('dev_forkChanges', storagePrefix(item))));
  const all = [...new Set(changed.flat())].sort();
  for (let from = 0; from < all.length; from += PAGE) {
    const keys = all.slice(from, from + PAGE);
    const [was = [], now = []] = await Promise.all(sides.map((side) => readRaw(side, side.head, keys)));
    for (const [at, key] of keys.entries())
      if (was[at] !== now[at])
        yield [
          decodeEntry(item, key, was[at] ?? null, old.format),
          decodeEntry(item, key, now[at] ?? null, old.format),
        ];
  }
}

/** The first entries that differ between the two heads, in words. Those at `ignored` keys are left out. */
export async function stateDifference(
  old: Connection,
  fresh: Connection,
  ignored: ReadonlySet<Hex>,
): Promise<{ before: string; after: string } | undefined> {
  const all = fresh.metadata.pallets
    .flatMap((pallet) => [...pallet.storage, storageVersionItem(pallet)])
    .filter((item) => !isIncidental(item));
  const [oldDigests = [], newDigests = []] = await Promise.all(
    [old, fresh].map(({ dev }) => dev('dev_storageDigests', all.map(storagePrefix))),
  );
  const sides: [string[], string[]] = [[], []];
  const add = (was: Entry, now: Entry): boolean => {
    const [before, after] = [was, now].map(({ raw, value }) => (raw === null ? undefined : value));
    const isHashKeyed =
      withoutHashes(now.keys) !== JSON.stringify(now.keys) && (was.raw === null || now.raw === null);
    if (!ignored.has(now.key) && !isHashKeyed && withoutHashes(before) !== withoutHashes(after))
      [before, after].forEach((value, at) =>
        sides[at]?.push(`${entryLabel(storageName(now.item), now.keys)} = ${shortValue(value)}`),
      );
    return sides[0].length >= SHOWN;
  };
  const compare = async (): Promise<void> => {
    for (const item of all.filter(
      (each, at) => oldDigests[at] !== newDigests[at] && isComparable(each, old.metadata),
    )) {
      if (fresh.fork) {
        for await (const [was, now] of differingChanges(old, fresh, item)) if (add(was, now)) return;
        continue;
      }
      for await (const [was, now] of differingEntries(old, fresh, item)) if (add(was, now)) return;
      for await (const [now, was] of differingEntries(fresh, old, item))
        if (was.raw === null && add(was, now)) return;
    }
  };
  await compare();
  return sides[0].length ? { before: sides[0].join('; '), after: sides[1].join('; ') } : undefined;
}
