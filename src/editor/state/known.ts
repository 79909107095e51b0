/** The pallets that are shown in their own terms. */
import { messageOf, type Hex } from '../../base';
import type { Block } from '../../chain';
import {
  findStorage,
  palletNamed,
  palletPrefix,
  storageKey,
  withShortAmounts,
  type Metadata,
} from '../../codec';
import { recognise, type PalletView, type Row } from '../../pallets';
import { docsMarkdown } from '../ui/text';
import { StateNode, type Snapshot } from './nodes';

const viewsByMetadata = new WeakMap<Metadata, PalletView[]>();
/** A block's rows serve again as the "before" of the next. */
const rowsByBlock = new WeakMap<Block, Promise<Row[]>>();

export function knownRows({ connection }: Pick<Snapshot, 'connection'>, block: Block): Promise<Row[]> {
  const { metadata } = block.runtime;
  const views = viewsByMetadata.get(metadata) ?? recognise(metadata);
  viewsByMetadata.set(metadata, views);
  const load = async (view: PalletView): Promise<Row> => {
    const id = `${view.kind} ${view.pallet.name}`;
    const label =
      view.kind === 'tips' && views.some((other) => other !== view && other.pallet === view.pallet)
        ? `${view.pallet.name} (tips)`
        : view.pallet.name;
    try {
      return { ...(await view.load(connection, block)), id, label };
    } catch (error) {
      if (!connection.rpc.isOpen) throw error;
      return { id, label, description: messageOf(error), warning: true };
    }
  };
  if (!rowsByBlock.has(block)) rowsByBlock.set(block, Promise.all(views.map(load)));
  return rowsByBlock.get(block) as Promise<Row[]>;
}

/** Names are part of a row's text, so rows must be made again when an account is added or removed. */
export function forgetRows(block: Block): void {
  rowsByBlock.delete(block);
}

function palletOfRow({ id }: Row): string {
  return id.replace(/^\w+ /, '');
}

function rowNode(
  parent: StateNode | undefined,
  snapshot: Snapshot,
  row: Row,
  siblingsBefore: readonly Row[] | undefined,
  changed: ReadonlySet<Hex> = new Set(),
): StateNode {
  const { label, description, icon, warning, value, address, entry, children = [] } = row;
  const before = siblingsBefore?.find(({ id }) => id === row.id);
  const hasChanged =
    siblingsBefore && value !== undefined && JSON.stringify(value) !== JSON.stringify(before?.value);
  const item = entry && findStorage(snapshot.display.metadata, entry.storage);
  const childrenBefore = siblingsBefore && (before?.children ?? []);
  const pallet = parent ? undefined : palletNamed(snapshot.display.metadata, palletOfRow(row));
  const appearance = {
    label,
    description: description && withShortAmounts(description, snapshot.display.token),
    exact: () => description ?? '',
    holdsChange: pallet && changed.has(palletPrefix(pallet)),
    icon,
    warning,
    tooltip: [row.tooltip && docsMarkdown(row.tooltip)],
    was: hasChanged ? (before?.description ?? 'not there') : undefined,
    expanded: value === undefined,
    children: children.length
      ? (self: StateNode) => children.map((child) => rowNode(self, snapshot, child, childrenBefore))
      : undefined,
  };
  // VS Code opens a row only when it is new, so a row that gets its first child must be a new one.
  return new StateNode(parent, children.length ? `${row.id} +` : row.id, appearance, {
    value,
    address,
    item,
    keys: entry?.keys,
    rawKey: item && storageKey(item, entry.keys, snapshot.connection.format),
    declaration: pallet && { name: pallet.name },
    ...(!snapshot.isPast && { actions: row.actions, waitsFor: row.waitsFor }),
  });
}

export async function knownNodes(snapshot: Snapshot): Promise<StateNode[]> {
  const parent = await snapshot.parent();
  const [rows, before, changed] = await Promise.all([
    knownRows(snapshot, snapshot.block),
    parent && knownRows(snapshot, parent),
    snapshot.changed(),
  ]);
  return rows.map((row) => rowNode(undefined, snapshot, row, before, changed));
}
