import {
  EventEmitter,
  FileDecoration,
  ThemeColor,
  window,
  type TreeDataProvider,
  type TreeItem,
  type TreeView,
} from 'vscode';
import { messageOf, throttled } from '../../base';
import type { Block, Connection } from '../../chain';
import { storageName, storagePrefix, type StorageItem, type Value } from '../../codec';
import { setContext } from '../commands';
import type { Editor } from '../editor';
import { plain } from '../ui/text';
import { allPalletsNode, type MapViews } from './generic';
import { forgetRows, knownNodes } from './known';
import { CHANGED_SCHEME, StateNode, type Snapshot } from './nodes';
import type { Pins } from './pins';

/**
 * The Chain State view. It is drawn anew for each block, and VS Code asks only for the children of rows
 * that are expanded, in a view that is showing. So nothing else is ever read.
 */
export class StateTree implements TreeDataProvider<StateNode> {
  readonly maps: MapViews = new Map();
  private readonly changes = new EventEmitter<void>();
  readonly onDidChangeTreeData = this.changes.event;
  private readonly view: TreeView<StateNode>;
  private past?: Block;
  private roots?: Promise<StateNode[]>;
  /** What each row last showed, which is shown again while the chain is out of reach. */
  private readonly shown = new Map<string, StateNode[]>();
  private readonly redraw = throttled(200, () => this.changes.fire());

  constructor(
    private readonly editor: Editor,
    private readonly pins: Pins,
  ) {
    const { chain } = editor;
    this.view = window.createTreeView('palletscope.state', { treeDataProvider: this, showCollapseAll: true });
    const changed = new FileDecoration(
      '●',
      'Changed in this block',
      new ThemeColor('list.highlightForeground'),
    );
    editor.own(
      this.view,
      this.changes,
      window.registerFileDecorationProvider({
        provideFileDecoration: ({ scheme }) => (scheme === CHANGED_SCHEME ? changed : undefined),
      }),
    );
    chain.changes.on(() => this.refresh());
    pins.store.changes.on(() => this.refresh());
    chain.follow((connection, arrival) => {
      this.shown.clear();
      this.past = undefined;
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
    this.roots = undefined;
    const past = connection && this.past;
    const message = staleBecause
      ? `Stale. ${staleBecause}`
      : past && `Showing the past: block ${past.number}. Run "Follow the Latest Block" to return.`;
    const description = staleBecause ? 'stale' : past && `at #${past.number}`;
    if (this.view.message !== (message && plain(message))) this.view.message = message && plain(message);
    if (this.view.description !== description) {
      this.view.description = description;
      setContext('viewingPast', !!past);
    }
    this.redraw();
  }

  /** Shows an item; of a map, the entries that start with `keys`. */
  async reveal(item: StorageItem, keys: Value[]): Promise<void> {
    this.maps.set(storageName(item), { keys, pages: 1 });
    this.roots = undefined;
    this.changes.fire();
    let node: StateNode | undefined;
    for (const key of ['all', item.pallet, storagePrefix(item)])
      node = (await this.getChildren(node)).find((child) => child.key === key);
    if (node) await this.view.reveal(node, { expand: true, focus: true });
  }

  getTreeItem(node: StateNode): TreeItem {
    return node;
  }

  getParent(node: StateNode): StateNode | undefined {
    return node.parent;
  }

  resolveTreeItem(item: TreeItem, node: StateNode): TreeItem {
    return Object.assign(item, { tooltip: node.hover() });
  }

  async getChildren(node?: StateNode): Promise<StateNode[]> {
    const { chain } = this.editor;
    const { connection } = chain;
    const id = node?.id ?? '';
    if (!connection) return [];
    let children: StateNode[];
    try {
      children = await (node?.children() ?? (this.roots ??= this.draw(connection)));
    } catch (error) {
      children = (!connection.rpc.isOpen && this.shown.get(id)) || [
        new StateNode(node, 'error', { label: messageOf(error), warning: true }),
      ];
    }
    // The user may have moved to another chain while this one was answering.
    if (chain.connection !== connection) return node ? [] : this.getChildren();
    this.shown.set(id, children);
    return children;
  }

  private async draw(connection: Connection): Promise<StateNode[]> {
    const block = this.blockOf(connection);
    let parent: Promise<Block | undefined> | undefined;
    const snapshot: Snapshot = {
      connection,
      block,
      display: connection.display(block.runtime.metadata),
      isPast: !!this.past,
      parent: () =>
        (parent ??= block.number
          ? connection.blockAt(block.parentHash).catch(() => undefined)
          : Promise.resolve(undefined)),
    };
    return [
      ...this.pins.nodes(snapshot),
      ...(await knownNodes(snapshot)),
      allPalletsNode(snapshot, this.maps),
    ];
  }
}
