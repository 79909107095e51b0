import { EventEmitter, window, type TreeDataProvider, type TreeView } from 'vscode';
import { inBackground, oneAtATime, throttled } from '../../base';

/** A view is drawn at most this often. */
const REDRAW_MS = 200;

/**
 * A tree view whose top rows are read before VS Code is told of them, so that it gets them without waiting.
 * Where it has to wait, it may ask twice, and the second request clears what the first has registered: the rows
 * below then come back empty, and stay so. Nothing is read while the view is hidden.
 */
export class PreparedTree<Row> {
  readonly view: TreeView<Row>;
  private readonly changes = new EventEmitter<void>();
  private roots: Row[] = [];
  private isOutdated = false;

  /** `readRoots` gives undefined to keep the rows that show. */
  constructor(
    id: string,
    private readonly readRoots: () => Promise<Row[] | undefined>,
    provider: Omit<TreeDataProvider<Row>, 'getChildren'> & { childrenOf?: (row: Row) => Promise<Row[]> },
  ) {
    const getChildren = (row?: Row): Row[] | Promise<Row[]> => {
      if (row) return provider.childrenOf?.(row) ?? [];
      if (this.isOutdated) this.drawSoon();
      return this.roots;
    };
    this.view = window.createTreeView(id, {
      treeDataProvider: { ...provider, getChildren, onDidChangeTreeData: this.changes.event },
      showCollapseAll: !!provider.childrenOf,
    });
    this.view.onDidChangeVisibility(({ visible }) => visible && this.isOutdated && this.drawSoon());
  }

  refresh(): void {
    this.isOutdated = true;
    if (this.view.visible) this.drawSoon();
  }

  /** Reads the rows now, whether or not the view shows. */
  async currentRoots(): Promise<Row[]> {
    this.isOutdated = true;
    await this.draw();
    return this.roots;
  }

  dispose(): void {
    this.view.dispose();
    this.changes.dispose();
  }

  private readonly draw = oneAtATime(async () => {
    if (!this.isOutdated) return;
    this.isOutdated = false;
    const roots = await this.readRoots();
    if (!roots) return;
    this.roots = roots;
    this.changes.fire();
  });

  private readonly drawSoon = throttled(REDRAW_MS, () => inBackground(this.draw()));
}
