/** The Activity view. */
import { Disposable, window, type Uri, type WebviewView } from 'vscode';
import { inBackground, messageOf, type Hex } from '../../base';
import { BlockFeed, type Connection } from '../../chain';
import type { Card, ToExtension, ToPage } from '../../webview/messages';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import type { CallDocuments } from '../submit/call-document';
import type { CallSender } from '../submit/sender';
import { copyText, showError } from '../ui/notify';
import { loadPage } from '../ui/page';
import { redrawing } from '../ui/redraw';
import { cardOf, rerunOf } from './cards';
import { Journal, type ActivityEntry } from './journal';

/** Cards are made in slices of this long, so that a full journal does not hold up the editor. */
const SLICE_MS = 10;

interface ActivityNeeds {
  readonly sender: CallSender;
  readonly drafts: CallDocuments;
  readonly extensionUri: Uri;
}

function safeCard(entry: ActivityEntry, connection: Connection): Card {
  try {
    return cardOf(entry, connection.display(entry.metadata), connection.isSandbox);
  } catch (error) {
    const { id, order, call, outcome } = entry;
    return {
      id,
      order,
      status: outcome?.status ?? 'info',
      title: call?.call ?? '',
      notes: [`Its details cannot be shown: ${messageOf(error)}`],
    };
  }
}

async function answer(
  editor: Editor,
  drafts: CallDocuments,
  journal: Journal,
  message: ToExtension,
): Promise<void> {
  if (message.type === 'submit' || message.type === 'chooseChain')
    return void (await runAsUser(message.type));
  if (message.type === 'copy') return copyText(message.text, 'entry');
  if (message.type === 'declaration')
    return void (await runAsUser('goToDeclaration', { kind: message.kind, name: message.name }));
  const entry = 'id' in message ? journal.all.find(({ id }) => id === message.id) : undefined;
  if (!entry) return;
  const { block, signer, origin, call, outcome, events } = entry;
  if (message.type === 'trace' || message.type === 'debug')
    return void (await runAsUser(message.type, rerunOf(entry)));
  if (message.type === 'traceBlock') return void (await runAsUser('trace', { block: entry.blockHash }));
  if (message.type === 'edit' && call)
    return drafts.open(editor.chain.require(), { ...call, signer, origin });
  await editor.documents.showJson('activity', `${call?.call ?? 'events'} ${entry.order}`, {
    block,
    ...(origin === undefined ? { signer } : { origin }),
    ...call,
    events,
    ...outcome,
  });
}

function show(
  editor: Editor,
  { drafts, extensionUri }: ActivityNeeds,
  journal: Journal,
  view: WebviewView,
): Disposable {
  const { chain } = editor;
  let sent = new WeakSet<ActivityEntry>();
  const post = redrawing(100, () => {
    const { connection, staleBecause } = chain;
    if (!view.visible) return;
    const cards: Card[] = [];
    const until = performance.now() + SLICE_MS;
    const entries = journal.all;
    for (const entry of entries.toReversed()) {
      if (sent.has(entry) || !connection) continue;
      if (performance.now() > until) {
        post();
        break;
      }
      sent.add(entry);
      cards.push(safeCard(entry, connection));
    }
    const message: ToPage = {
      type: 'cards',
      cards,
      kept: entries.map(({ id }) => id),
      banner: staleBecause && `Stale. ${staleBecause}`,
      hasChain: !!connection,
    };
    void view.webview.postMessage(message);
  });
  const listening = Disposable.from(
    journal.changes.on(post),
    chain.changes.on(post),
    view.webview.onDidReceiveMessage((message: ToExtension) => {
      if (message.type !== 'ready') return void answer(editor, drafts, journal, message).catch(showError);
      sent = new WeakSet();
      post();
    }),
  );
  view.onDidDispose(() => void listening.dispose());
  loadPage(view.webview, extensionUri, 'activity', 'Activity');
  return listening;
}

export function registerActivity(editor: Editor, needs: ActivityNeeds): void {
  const journal = new Journal();
  let seen = new Map<number, Hex>();
  editor.chain.follow((connection, arrival) => {
    if (arrival !== 'reconnected') {
      journal.clear();
      // A sandbox that comes with blocks has just had its history replayed, which is worth showing.
      seen = new Map([
        connection.isSandbox
          ? [0, connection.identity.genesis]
          : [connection.head.number, connection.head.hash],
      ]);
    }
    const feed = new BlockFeed(connection, seen);
    feed.updates.on((update) => journal.addBlocks(update, connection.metadata));
    inBackground(feed.catchUp());
    const history = editor.chain.sandbox?.source.history;
    const showKept = (): void => journal.showKept(history?.entries ?? [], connection);
    showKept();
    return [
      feed,
      connection.submissions.on((submission) => journal.addSubmission(submission, connection.metadata)),
      ...(history
        ? [history.changes.on(redrawing(200, () => editor.chain.connection === connection && showKept()))]
        : []),
    ];
  });
  let shown: Disposable | undefined;
  editor.own(
    needs.sender.previews.on((preview) => journal.addPreview(preview)),
    window.registerWebviewViewProvider('palletscope.activity', {
      resolveWebviewView(view) {
        // When the view is hidden and soon shown again, VS Code makes a new one and never disposes of the old.
        shown?.dispose();
        shown = show(editor, needs, journal, view);
      },
    }),
  );
  editor.commands.register('clearActivity', [], () => journal.clear());
}
