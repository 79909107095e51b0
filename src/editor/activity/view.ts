/** Activity: one journal, shown in the sidebar or the panel, and in an editor tab. */
import {
  TabInputWebview,
  Uri,
  ViewColumn,
  window,
  type Disposable,
  type Memento,
  type Tab,
  type WebviewPanel,
} from 'vscode';
import { inBackground, type Hex } from '../../base';
import { BlockFeed, type Connection } from '../../chain';
import { runsWorkers } from '../../session';
import { runBuiltIn, setContext } from '../commands';
import type { Editor } from '../editor';
import type { CallDocuments } from '../submit/call-document';
import type { CallSender } from '../submit/sender';
import { redrawing } from '../ui/redraw';
import { Journal, type ActivityEntry } from './journal';
import { showPage, type PageNeeds } from './page';
import { followWorkers } from './workers';

const VIEWS = { sidebar: 'palletscope.activity', panel: 'palletscope.activityPanel' };
const TAB = 'palletscope.activityTab';
/** The name of both the menus' context and the workspace's memory of it. */
const IN_PANEL = 'activityInPanel';

interface ActivityNeeds {
  readonly sender: CallSender;
  readonly drafts: CallDocuments;
  readonly extensionUri: Uri;
  readonly workspaceState: Memento;
}

function isActivityTab(tab: Tab | undefined): boolean {
  return tab?.input instanceof TabInputWebview && tab.input.viewType.endsWith(TAB);
}

/** A sandbox that comes with blocks has just had its history replayed, which is worth showing. */
function firstSeen({ isSandbox, fork, identity, head }: Connection): [number, Hex] {
  if (fork) return [fork.block, fork.hash];
  return isSandbox ? [0, identity.genesis] : [head.number, head.hash];
}

function followChain(editor: Editor, journal: Journal): void {
  let seen = new Map<number, Hex>();
  let shown: Connection | undefined;
  /** Of a network's chains that the views have left. */
  const left = new WeakMap<Connection, { entries: ActivityEntry[]; seen: typeof seen }>();
  editor.chain.follow((connection, arrival) => {
    if (shown && arrival === 'switched') left.set(shown, { entries: journal.all, seen });
    shown = connection;
    if (arrival !== 'reconnected') {
      journal.clear(left.get(connection)?.entries);
      seen = left.get(connection)?.seen ?? new Map([firstSeen(connection)]);
    }
    const feed = new BlockFeed(connection, seen);
    feed.updates.on((update) => journal.addBlocks(update, connection.metadata));
    inBackground(feed.catchUp());
    const history = editor.chain.sandbox?.source.history;
    const showKept = (): void => journal.showKept(history?.entries ?? [], connection);
    showKept();
    return [
      feed,
      ...(runsWorkers(connection) ? [followWorkers(connection, feed, journal)] : []),
      connection.submissions.on((submission) => journal.addSubmission(submission, connection.metadata)),
      ...(history
        ? [history.changes.on(redrawing(200, () => editor.chain.connection === connection && showKept()))]
        : []),
    ];
  });
}

/** The view is in the sidebar or in the panel, so that it leaves the sidebar's room to Chain State. */
function registerViews(editor: Editor, needs: PageNeeds, workspaceState: Memento): void {
  const visible = new Set<string>();
  for (const id of Object.values(VIEWS)) {
    let shown: Disposable | undefined;
    editor.own(
      window.registerWebviewViewProvider(id, {
        resolveWebviewView(view) {
          // When the view is hidden and soon shown again, VS Code makes a new one and never disposes of the old.
          shown?.dispose();
          shown = showPage(editor, needs, view);
          visible.add(id);
          view.onDidChangeVisibility(() => (view.visible ? visible.add(id) : visible.delete(id)));
        },
      }),
    );
  }
  const moveTo = async (place: keyof typeof VIEWS): Promise<void> => {
    // The panel would otherwise turn to the terminal, and start a shell.
    if (place === 'sidebar' && visible.delete(VIEWS.panel)) await runBuiltIn('workbench.action.closePanel');
    setContext(IN_PANEL, place === 'panel');
    await workspaceState.update(IN_PANEL, place === 'panel');
    // Without a chain, the sidebar has only its offers of one.
    const isListed = place === 'panel' || editor.chain.connection;
    await runBuiltIn(`${isListed ? VIEWS[place] : 'palletscope.state'}.focus`);
  };
  setContext(IN_PANEL, workspaceState.get(IN_PANEL, false));
  editor.commands.register('showActivityInPanel', [], () => moveTo('panel'));
  editor.commands.register('showActivityInSidebar', [], () => moveTo('sidebar'));
}

function registerTab(editor: Editor, needs: PageNeeds): void {
  let open: WebviewPanel | undefined;
  const adopt = (tab: WebviewPanel): void => {
    open = tab;
    tab.iconPath = Uri.joinPath(needs.extensionUri, 'media', 'icon.png');
    tab.onDidDispose(() => open === tab && (open = undefined));
    showPage(editor, needs, tab);
  };
  editor.own(
    window.registerWebviewPanelSerializer(TAB, {
      deserializeWebviewPanel: (tab) => Promise.resolve(adopt(tab)),
    }),
  );
  editor.commands.register('showActivityInEditor', [], async () => {
    if (open) return open.reveal();
    // After a reload, VS Code hands over a tab in the background only when that is shown.
    const waiting = window.tabGroups.all.flatMap(({ tabs }) => tabs).filter(isActivityTab);
    adopt(window.createWebviewPanel(TAB, 'Activity', ViewColumn.Active));
    await window.tabGroups.close(waiting, true);
  });
}

export function registerActivity(editor: Editor, { sender, workspaceState, ...rest }: ActivityNeeds): void {
  const journal = new Journal();
  followChain(editor, journal);
  editor.own(
    sender.previews.on((preview) => {
      journal.addPreview(preview);
      const isInSight = window.tabGroups.all.some(({ activeTab }) => isActivityTab(activeTab));
      const view = workspaceState.get(IN_PANEL) ? VIEWS.panel : VIEWS.sidebar;
      if (!isInSight) void runBuiltIn(`${view}.focus`, { preserveFocus: true });
    }),
  );
  registerViews(editor, { ...rest, journal }, workspaceState);
  registerTab(editor, { ...rest, journal });
  editor.commands.register('clearActivity', [], () => journal.clear());
}
