/** Every pallet, with its storage and its constants. */
import { messageOf, toHex } from '../../base';
import { decodeEntry, keysText, readEntry, readPage, readRaw, type Entry } from '../../chain';
import {
  decode,
  describeType,
  storageName,
  storagePrefix,
  unknownTypeOf,
  type Constant,
  type Pallet,
  type StorageItem,
  type Value,
} from '../../codec';
import { itemHoldsToken } from '../../display';
import { docsMarkdown } from '../ui/text';
import { entryNode, itemTooltip, partNode, StateNode, type Snapshot } from './nodes';

export const PAGE_SIZE = 50;

/** How the user has narrowed or widened a map. */
export interface MapView {
  readonly keys: Value[];
  readonly pages: number;
}

export type MapViews = Map<string, MapView>;

/** The same entries in the block before; none where that has been pruned. */
export async function entriesBefore(
  { connection, parent }: Snapshot,
  entries: readonly Entry[],
): Promise<(Entry | undefined)[]> {
  const block = await parent();
  const raws = block
    ? await readRaw(
        connection,
        block,
        entries.map(({ key }) => key),
      ).catch(() => [])
    : [];
  return entries.map((entry, at) => {
    const raw = raws[at];
    return raw === undefined
      ? undefined
      : raw === entry.raw
        ? entry
        : decodeEntry(entry.item, entry.key, raw, connection.format);
  });
}

async function mapChildren(
  self: StateNode,
  snapshot: Snapshot,
  item: StorageItem,
  { keys, pages }: MapView,
): Promise<StateNode[]> {
  const { connection, block, display } = snapshot;
  const { entries, next } =
    keys.length === item.keys.length
      ? { entries: [{ ...(await readEntry(connection, block, item, keys)), keys }], next: undefined }
      : await readPage(connection, block, item, { keys, limit: pages * PAGE_SIZE });
  const before = await entriesBefore(snapshot, entries);
  const rows = entries.map((entry, at) => entryNode(self, entry, before[at], display));
  if (!next)
    return rows.length ? rows : [new StateNode(self, 'empty', { label: 'No entries', icon: 'circle-slash' })];
  const more = new StateNode(self, 'more', { label: `Show ${PAGE_SIZE} more`, icon: 'ellipsis' });
  more.command = { title: 'Show More', command: 'palletscope.showMore', arguments: [storageName(item)] };
  return [...rows, more];
}

function mapNode(parent: StateNode, snapshot: Snapshot, item: StorageItem, views: MapViews): StateNode {
  const view = views.get(storageName(item)) ?? { keys: [], pages: 1 };
  const isFiltered = view.keys.length > 0;
  const description = isFiltered
    ? `only ${keysText(item, view.keys, snapshot.display)}`
    : `by ${item.keys.map(({ shape }) => describeType(shape)).join(', ')}`;
  const appearance = {
    label: item.name,
    description,
    icon: isFiltered ? 'filter' : 'table',
    tooltip: itemTooltip(item),
    children: (self: StateNode) => mapChildren(self, snapshot, item, view),
  };
  return new StateNode(parent, storagePrefix(item), appearance, {
    item,
    rawKey: storagePrefix(item),
    isFiltered,
  });
}

function constantNode(
  parent: StateNode,
  { connection, display }: Snapshot,
  pallet: Pallet,
  { name, shape, bytes, docs }: Constant,
): StateNode {
  const appearance = { label: name, icon: 'symbol-constant', tooltip: [docsMarkdown(docs)] };
  try {
    return partNode(
      parent,
      name,
      {
        label: name,
        shape,
        value: decode(shape, bytes, connection.format),
        pallet,
        isToken: itemHoldsToken(pallet, name),
      },
      display,
      appearance,
    );
  } catch (error) {
    const problem = messageOf(error);
    return new StateNode(
      parent,
      name,
      { ...appearance, description: `does not decode: ${problem}`, warning: true },
      { value: toHex(bytes), unknownType: unknownTypeOf(error) },
    );
  }
}

async function palletChildren(
  self: StateNode,
  snapshot: Snapshot,
  pallet: Pallet,
  views: MapViews,
): Promise<StateNode[]> {
  const { connection, block, display } = snapshot;
  const plain = pallet.storage.filter(({ keys }) => !keys.length);
  const raws = await readRaw(connection, block, plain.map(storagePrefix));
  const entries = plain.map((item, at) =>
    decodeEntry(item, storagePrefix(item), raws[at] ?? null, connection.format),
  );
  const before = await entriesBefore(snapshot, entries);
  const rows = pallet.storage.map((item) =>
    item.keys.length
      ? mapNode(self, snapshot, item, views)
      : entryNode(self, entries[plain.indexOf(item)] as Entry, before[plain.indexOf(item)], display),
  );
  const constants = (group: StateNode): StateNode[] =>
    pallet.constants.map((constant) => constantNode(group, snapshot, pallet, constant));
  return pallet.constants.length
    ? [
        ...rows,
        new StateNode(self, 'constants', {
          label: 'Constants',
          icon: 'symbol-constant',
          children: constants,
        }),
      ]
    : rows;
}

export function allPalletsNode(snapshot: Snapshot, views: MapViews): StateNode {
  const { pallets } = snapshot.display.metadata;
  const palletNode = (parent: StateNode, pallet: Pallet): StateNode => {
    const children =
      pallet.storage.length + pallet.constants.length
        ? (self: StateNode) => palletChildren(self, snapshot, pallet, views)
        : undefined;
    const appearance = {
      label: pallet.name,
      description: `index ${pallet.index}`,
      icon: 'package',
      tooltip: [docsMarkdown(pallet.docs)],
      children,
    };
    return new StateNode(parent, pallet.name, appearance, { declaration: { name: pallet.name } });
  };
  const sorted = pallets.toSorted((a, b) => a.name.localeCompare(b.name));
  return new StateNode(undefined, 'all', {
    label: 'All Pallets',
    description: String(pallets.length),
    icon: 'library',
    expanded: true,
    children: (self) => sorted.map((pallet) => palletNode(self, pallet)),
  });
}
