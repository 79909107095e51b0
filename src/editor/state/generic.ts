/** Every pallet, with its storage and its constants. */
import { messageOf, toHex } from '../../base';
import { decodeEntry, keysText, readEntry, readPage, readRaw, type Entry } from '../../chain';
import {
  decode,
  describeType,
  palletPrefix,
  storageName,
  storagePrefix,
  unknownTypeOf,
  type Constant,
  type Pallet,
  type StorageItem,
  type Value,
} from '../../codec';
import { itemHoldsToken } from '../../display';
import { storageVersionItem, WELL_KNOWN_ITEMS } from '../../protocol';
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

function mapNode(
  parent: StateNode,
  snapshot: Snapshot,
  item: StorageItem,
  views: MapViews,
  holdsChange: boolean,
): StateNode {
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
    holdsChange,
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

/** The rows of items without keys, from one request for the block and one for the block before. */
async function plainNodes(
  self: StateNode,
  snapshot: Snapshot,
  items: readonly StorageItem[],
): Promise<StateNode[]> {
  const { connection, block, display } = snapshot;
  const raws = await readRaw(connection, block, items.map(storagePrefix));
  const entries = items.map((item, at) =>
    decodeEntry(item, storagePrefix(item), raws[at] ?? null, connection.format),
  );
  const before = await entriesBefore(snapshot, entries);
  return entries.map((entry, at) => entryNode(self, entry, before[at], display));
}

async function palletChildren(
  self: StateNode,
  snapshot: Snapshot,
  pallet: Pallet,
  views: MapViews,
): Promise<StateNode[]> {
  const items = [...pallet.storage, storageVersionItem(pallet)];
  const [plain, changed] = await Promise.all([
    plainNodes(
      self,
      snapshot,
      items.filter(({ keys }) => !keys.length),
    ),
    snapshot.changed(),
  ]);
  const rows = items.map((item) =>
    item.keys.length
      ? mapNode(self, snapshot, item, views, changed.has(storagePrefix(item)))
      : (plain.shift() as StateNode),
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

export async function palletNodes(
  parent: StateNode | undefined,
  snapshot: Snapshot,
  pallets: readonly Pallet[],
  views: MapViews,
  expanded = false,
): Promise<StateNode[]> {
  const changed = await snapshot.changed();
  return pallets.map((pallet) => {
    const appearance = {
      label: pallet.name,
      description: `index ${pallet.index}`,
      icon: 'package',
      tooltip: [docsMarkdown(pallet.docs)],
      holdsChange: changed.has(palletPrefix(pallet)),
      expanded,
      children: (self: StateNode) => palletChildren(self, snapshot, pallet, views),
    };
    return new StateNode(parent, palletKey(pallet.name), appearance, { declaration: { name: pallet.name } });
  });
}

/** The key of the row that holds a pallet's items, or with no name those that are no pallet's. */
export function palletKey(name: string): string {
  return `pallet ${name}`;
}

/** The code is megabytes, so it is read once for each runtime. */
const codeEntries = new WeakMap<object, Promise<Entry>>();

async function wellKnownChildren(self: StateNode, snapshot: Snapshot): Promise<StateNode[]> {
  const { connection, block, display } = snapshot;
  const [code, ...others] = WELL_KNOWN_ITEMS as [StorageItem, ...StorageItem[]];
  if (!codeEntries.has(block.runtime)) {
    const reading = readEntry(connection, block, code);
    reading.catch(() => codeEntries.delete(block.runtime));
    codeEntries.set(block.runtime, reading);
  }
  const [entry, parent, rest] = await Promise.all([
    codeEntries.get(block.runtime) as Promise<Entry>,
    snapshot.parent(),
    plainNodes(self, snapshot, others),
  ]);
  const was = parent && parent.runtime !== block.runtime ? 'other code' : undefined;
  return [entryNode(self, entry, undefined, display, { was }), ...rest];
}

export function allPalletsNode(snapshot: Snapshot, views: MapViews): StateNode {
  const { pallets } = snapshot.display.metadata;
  const sorted = pallets.toSorted((a, b) => a.name.localeCompare(b.name));
  const wellKnown = (parent: StateNode): StateNode =>
    new StateNode(parent, palletKey(''), {
      label: 'Well-Known Keys',
      icon: 'key',
      children: (self) => wellKnownChildren(self, snapshot),
    });
  return new StateNode(undefined, 'all', {
    label: 'All Pallets',
    description: String(pallets.length),
    icon: 'library',
    expanded: true,
    children: async (self) => [...(await palletNodes(self, snapshot, sorted, views)), wellKnown(self)],
  });
}
