/** Entries that the user keeps at the top of the tree, each with its history. */
import { messageOf, type Hex, type Store } from '../../base';
import {
  decodeEntry,
  EntryHistory,
  entryText,
  keysText,
  readEntry,
  type Connection,
  type Entry,
} from '../../chain';
import { bigintOf, type Value } from '../../codec';
import { findAnyStorage } from '../../protocol';
import type { ExtensionStorage } from '../storage';
import { entriesBefore } from './generic';
import { entryNode, inFull, StateNode, type Snapshot } from './nodes';

/** What `pins.json` holds of a pin. */
export interface Pin {
  readonly specName: string;
  readonly storage: string;
  readonly keys: Value[];
}

const BARS = '▁▂▃▄▅▆▇█';

export function sparkline(values: readonly bigint[]): string {
  const [low, high] = [values.reduce((a, b) => (a < b ? a : b)), values.reduce((a, b) => (a > b ? a : b))];
  return values
    .map((value) => BARS[high === low ? 0 : Number(((value - low) * BigInt(BARS.length - 1)) / (high - low))])
    .join('');
}

function isSame(a: Pin, b: Pin): boolean {
  return (
    a.specName === b.specName && a.storage === b.storage && JSON.stringify(a.keys) === JSON.stringify(b.keys)
  );
}

export class Pins {
  readonly store: Store<Pin>;
  private readonly histories = new WeakMap<Connection, Map<Hex, EntryHistory>>();
  private readonly pinOfNode = new WeakMap<StateNode, Pin>();

  constructor(storage: ExtensionStorage) {
    this.store = storage.list(
      'workspace',
      'pins.json',
      ({ storage, keys }) => typeof storage === 'string' && Array.isArray(keys),
    );
  }

  add(pin: Pin): Promise<void> {
    return this.store.update((pins) => [...pins.filter((other) => !isSame(other, pin)), pin]);
  }

  remove(node: StateNode): Promise<void> {
    const pin = this.pinOfNode.get(node);
    return this.store.update((pins) => pins.filter((other) => !pin || !isSame(other, pin)));
  }

  nodes(snapshot: Snapshot): StateNode[] {
    const pins = this.store.items.filter(({ specName }) => specName === snapshot.block.runtime.specName);
    const children = (self: StateNode): Promise<StateNode[]> =>
      Promise.all(pins.map((pin) => this.pinNode(self, snapshot, pin)));
    return pins.length
      ? [new StateNode(undefined, 'pins', { label: 'Pinned', icon: 'pinned', expanded: true, children })]
      : [];
  }

  private async history(
    { connection, isPast }: Snapshot,
    { item, key }: Entry,
  ): Promise<{ block: number; entry: Entry }[]> {
    if (isPast) return [];
    const known = this.histories.get(connection) ?? new Map<Hex, EntryHistory>();
    const history = known.get(key) ?? new EntryHistory(connection, key);
    this.histories.set(connection, known.set(key, history));
    await history.update();
    return history.samples.map(({ block, raw }) => ({
      block,
      entry: decodeEntry(item, key, raw, connection.format),
    }));
  }

  private async pinNode(parent: StateNode, snapshot: Snapshot, pin: Pin): Promise<StateNode> {
    const { connection, block, display } = snapshot;
    let node: StateNode;
    try {
      const item = findAnyStorage(display.metadata, pin.storage);
      const entry = { ...(await readEntry(connection, block, item, pin.keys)), keys: pin.keys };
      const [[before], samples] = await Promise.all([
        entriesBefore(snapshot, [entry]),
        this.history(snapshot, entry),
      ]);
      const plain = entryNode(parent, entry, before, display);
      const isNumber =
        item.value.kind === 'int' && samples.length > 1 && samples.every((sample) => !sample.entry.problem);
      const plot = isNumber
        ? `  ${sparkline(samples.slice(-12).map((sample) => bigintOf(sample.entry.value)))}`
        : '';
      const changes = (group: StateNode): StateNode[] =>
        samples.toReversed().map(
          (sample) =>
            new StateNode(
              group,
              String(sample.block),
              {
                label: `#${sample.block}`,
                description: entryText(sample.entry, display),
                exact: () => entryText(sample.entry, inFull(display)),
                icon: 'git-commit',
              },
              { value: sample.entry.value },
            ),
        );
      const children = async (self: StateNode): Promise<StateNode[]> => [
        ...((await plain.appearance.children?.(self)) ?? []),
        ...(samples.length
          ? [
              new StateNode(self, 'history', {
                label: 'History',
                icon: 'history',
                expanded: !plain.appearance.children,
                children: changes,
              }),
            ]
          : []),
      ];
      const label = pin.keys.length ? `${pin.storage}(${keysText(item, pin.keys, display)})` : pin.storage;
      node = entryNode(
        parent,
        entry,
        before,
        display,
        { label, description: entryText(entry, display) + plot, children },
        { isPinned: true },
      );
    } catch (error) {
      if (!connection.rpc.isOpen) throw error;
      node = new StateNode(
        parent,
        JSON.stringify(pin),
        { label: pin.storage, description: messageOf(error), warning: true },
        { isPinned: true },
      );
    }
    this.pinOfNode.set(node, pin);
    return node;
  }
}
