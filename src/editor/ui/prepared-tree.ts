import { EventEmitter, window, type TreeDataProvider, type TreeView } from 'vscode';
import { inBackground, oneAtATime } from '../../base';
import { redrawing } from './redraw';

/** A view is drawn at most this often. VS Code holds back changes that come within 200 ms of each other. */
const REDRAW_MS = 250;
/** VS Code is told of new rows again if it has not asked for them in this time. */
const REMIND_MS = 500;

/**
 * A tree view that ends up showing its newest rows. VS Code drops a change that reaches it together with the
 * answer to its last request, and the rows then stay old or empty. So the top rows are read first, which keeps
 * such requests short, and a change is announced until VS Code has asked. Nothing is read while the view is hidden.
 */
export class PreparedTree<Row> {
  readonly view: TreeView<Row>;
  private readonly changes = new EventEmitter<void>();
  private roots: Row[] = [];
  private isOutdated = false;
  /** VS Code has not asked for the newest `roots` yet. */
  private isUnseen = false;
  private reminder?: NodeJS.Timeout;

  /** `readRoots` gives undefined to keep the rows that show. */
  constructor(
    id: string,
    private readonly readRoots: () => Promise<Row[] | undefined>,
    provider: Omit<TreeDataProvider<Row>, 'getChildren'> & { childrenOf?: (row: Row) => Promise<Row[]> },
  ) {
    const getChildren = (row?: Row): Row[] | Promise<Row[]> => {
      if (row) return provider.childrenOf?.(row) ?? [];
      this.isUnseen = false;
      if (this.isOutdated) this.drawSoon();
      return this.roots;
    };
    this.view = window.createTreeView(id, {
      treeDataProvider: { ...provider, getChildren, onDidChangeTreeData: this.changes.event },
      showCollapseAll: !!provider.childrenOf,
    });
    this.view.onDidChangeVisibility(({ visible }) => {
      if (visible && this.isOutdated) this.drawSoon();
      else this.remindLater();
    });
  }

  refresh(): void {
    this.isOutdated = true;
    if (this.view.visible) this.drawSoon();
  }

  /** The rows are another chain's now. They go unless new ones come at once, which keeps what is expanded. */
  disown(): void {
    const old = this.roots;
    setTimeout(() => {
      if (this.roots !== old || !old.length) return;
      this.roots = [];
      this.announce();
    }, 2 * REDRAW_MS);
  }

  /** Reads the rows now, whether or not the view shows. */
  async currentRoots(): Promise<Row[]> {
    this.isOutdated = true;
    await this.draw();
    return this.roots;
  }

  dispose(): void {
    clearTimeout(this.reminder);
    this.view.dispose();
    this.changes.dispose();
  }

  private readonly draw = oneAtATime(async () => {
    if (!this.isOutdated) return;
    this.isOutdated = false;
    const roots = await this.readRoots();
    if (!roots) return;
    this.roots = roots;
    this.announce();
  });

  private announce(): void {
    this.isUnseen = true;
    this.changes.fire();
    this.remindLater();
  }

  private remindLater(): void {
    clearTimeout(this.reminder);
    this.reminder = setTimeout(() => this.isUnseen && this.view.visible && this.announce(), REMIND_MS);
  }

  private readonly drawSoon = redrawing(REDRAW_MS, () => inBackground(this.draw()));
}
