import { FileDecoration, ThemeColor, window } from 'vscode';
import { messageOf, type Hex } from '../../base';
import { changedPrefixes, type Block, type Connection } from '../../chain';
import { storageName, storagePrefix, type Pallet, type StorageItem, type Value } from '../../codec';
import { setContext } from '../commands';
import type { Editor } from '../editor';
import { PreparedTree } from '../ui/prepared-tree';
import { plain } from '../ui/text';
import { allPalletsNode, palletKey, palletNodes, type MapViews } from './generic';
import { forgetRows, knownNodes } from './known';
import { CHANGED_SCHEME, StateNode, type Snapshot } from './nodes';
import { OwnPallets } from './own-pallets';
import type { Pins } from './pins';

/** More of the workspace's pallets would fill the view, and each expanded one is read at every block. */
const MOST_EXPANDED = 12;

function snapshotOf(connection: Connection, block: Block, isPast: boolean): Snapshot {
  let before: Promise<Block | undefined> | undefined;
  let changed: Promise<ReadonlySet<Hex>> | undefined;
  const parent = (): Promise<Block | undefined> =>
    (before ??= block.number
      ? connection.blockAt(block.parentHash).catch(() => undefined)
      : Promise.resolve(undefined));
  // Where that cannot be told, nothing is marked.
  const readChanges = async (): Promise<ReadonlySet<Hex>> => {
    const older = await parent();
    return (older && (await changedPrefixes(connection, block, older).catch(() => undefined))) ?? new Set();
  };
  const display = { ...connection.display(block.runtime.metadata), roundsAmounts: true };
  return { connection, block, display, isPast, parent, changed: () => (changed ??= readChanges()) };
}

/**
 * The Chain State view. It is drawn anew for each block while it shows. The pallets in their own terms are always
 * read then, for their headlines. Of the rest, VS Code asks only for the children of rows that are expanded.
 */
export class StateTree {
  readonly maps: MapViews = new Map();
  private readonly tree: PreparedTree<StateNode>;
  private readonly ownPallets: OwnPallets;
  private past?: Block;
  /** What each row last showed, which is shown again while the chain is out of reach. */
  private readonly shown = new Map<string, StateNode[]>();

  constructor(
    private readonly editor: Editor,
    private readonly pins: Pins,
  ) {
    const { chain, session } = editor;
    this.ownPallets = new OwnPallets(() => session.environment.workspace?.sources());
    this.ownPallets.found.on(() => this.refresh());
    this.tree = new PreparedTree<StateNode>('palletscope.state', () => this.readRoots(), {
      getTreeItem: (node) => node,
      getParent: (node) => node.parent,
      resolveTreeItem: (item, node) => Object.assign(item, { tooltip: node.hover() }),
      childrenOf: (node) => this.childrenOf(node),
    });
    const changed = new FileDecoration(
      '●',
      'Changed in this block',
      new ThemeColor('list.highlightForeground'),
    );
    editor.own(
      this.tree,
      window.registerFileDecorationProvider({
        provideFileDecoration: ({ scheme }) => (scheme === CHANGED_SCHEME ? changed : undefined),
      }),
    );
    chain.changes.on(() => this.refresh());
    pins.store.changes.on(() => this.refresh());
    chain.follow((connection, arrival) => {
      this.shown.clear();
      this.past = undefined;
      if (arrival === 'new' || arrival === 'switched') this.tree.disown();
      if (arrival !== 'reconnected') this.maps.clear();
      const renamed = (): void => {
        forgetRows(this.past ?? connection.head);
        this.refresh();
      };
      return [
        connection.heads.on(() => this.past ?? this.refresh()),
        editor.session.keychain.changes.on(renamed),
      ];
    });
  }

  /** Set while the tree shows the past. */
  get pastBlock(): Block | undefined {
    return this.past;
  }

  /** The block that the tree shows. */
  blockOf(connection: Connection): Block {
    return this.past ?? connection.head;
  }

  showAt(block: Block | undefined): void {
    this.past = block;
    this.refresh();
  }

  refresh(): void {
    const { connection, staleBecause } = this.editor.chain;
    const { view } = this.tree;
    const past = connection && this.past;
    const message = staleBecause
      ? `Stale. ${staleBecause}`
      : past && `Showing the past: block ${past.number}. Run "Follow the Latest Block" to return.`;
    const description =
      [connection?.member?.name, staleBecause ? 'stale' : past && `at #${past.number}`]
        .filter(Boolean)
        .join(' ') || undefined;
    if (view.message !== (message && plain(message))) view.message = message && plain(message);
    if (view.description !== description) {
      view.description = description;
      setContext('viewingPast', !!past);
    }
    this.tree.refresh();
  }

  /** Shows an item; of a map, the entries that start with `keys`. */
  async reveal(item: StorageItem, keys: Value[]): Promise<void> {
    this.maps.set(storageName(item), { keys, pages: 1 });
    const childOf = async (parent: StateNode | undefined, key: string): Promise<StateNode | undefined> =>
      parent && (await this.childrenOf(parent)).find((child) => child.key === key);
    const roots = await this.tree.currentRoots();
    const [own, all] = [palletKey(item.pallet), 'all'].map((key) => roots.find((root) => root.key === key));
    const node = await childOf(own ?? (await childOf(all, palletKey(item.pallet))), storagePrefix(item));
    if (node) await this.tree.view.reveal(node, { expand: true, focus: true });
  }

  private async readRoots(): Promise<StateNode[] | undefined> {
    const { chain } = this.editor;
    const { connection } = chain;
    if (!connection) return [];
    const roots = await this.rowsOr(connection, undefined, this.draw(connection));
    // The user may have moved to another chain while this one was answering, and that one is drawn next.
    return chain.connection === connection ? roots : undefined;
  }

  private async childrenOf(node: StateNode): Promise<StateNode[]> {
    const { connection } = this.editor.chain;
    return connection ? this.rowsOr(connection, node, node.children()) : [];
  }

  /** Where the rows cannot be read: those from before, if the chain is out of reach, and else the reason. */
  private async rowsOr(
    connection: Connection,
    parent: StateNode | undefined,
    reading: Promise<StateNode[]>,
  ): Promise<StateNode[]> {
    const id = parent?.id ?? '';
    try {
      const rows = await reading;
      if (this.editor.chain.connection === connection) this.shown.set(id, rows);
      return rows;
    } catch (error) {
      const before = connection.rpc.isOpen ? undefined : this.shown.get(id);
      return before ?? [new StateNode(parent, 'error', { label: messageOf(error), warning: true })];
    }
  }

  private async draw(connection: Connection): Promise<StateNode[]> {
    const snapshot = snapshotOf(connection, this.blockOf(connection), !!this.past);
    const [known, own] = await Promise.all([
      knownNodes(snapshot),
      this.ownPallets.of(snapshot.display.metadata),
    ]);
    const knownOf = ({ name }: Pallet): StateNode[] =>
      known.filter(({ subject }) => subject.declaration?.name === name);
    const first = await Promise.all(
      own.map(async (pallet) =>
        knownOf(pallet).length
          ? knownOf(pallet)
          : palletNodes(undefined, snapshot, [pallet], this.maps, own.length <= MOST_EXPANDED),
      ),
    );
    return [
      ...this.pins.nodes(snapshot),
      ...new Set([...first.flat(), ...known]),
      allPalletsNode(snapshot, this.maps),
    ];
  }
}
