/** The Activity view. */
import { randomUUID } from 'node:crypto';
import { Uri, window, type Webview, type WebviewView } from 'vscode';
import { messageOf, throttled, type Hex } from '../../base';
import { BlockFeed, type Connection } from '../../chain';
import type { Card, ToExtension, ToPage } from '../../webview/messages';
import { CallDocuments } from '../submit/call-document';
import { Submitter } from '../submit/submitter';
import { showError } from '../ui/notify';
import { runAsUser, type Workbench } from '../workbench';
import { cardOf } from './cards';
import { Journal, type ActivityEntry } from './journal';

/** Cards are made in slices of this long, so that a full journal does not hold up the editor. */
const SLICE_MS = 20;

function page(webview: Webview, root: Uri): string {
  const at = (path: string): string => webview.asWebviewUri(Uri.joinPath(root, path)).toString();
  const nonce = randomUUID();
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; font-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
<link rel="stylesheet" href="${at('dist/codicon.css')}">
<link rel="stylesheet" href="${at('media/activity.css')}">
<title>Activity</title>
</head>
<body><script nonce="${nonce}" src="${at('dist/activity.js')}"></script></body>
</html>`;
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
      facts: [],
      notes: [`Its details cannot be shown: ${messageOf(error)}`],
    };
  }
}

async function answer(workbench: Workbench, journal: Journal, message: ToExtension): Promise<void> {
  if (message.type === 'declaration')
    return void (await runAsUser('goToDeclaration', { kind: message.kind, name: message.name }));
  const entry = 'id' in message ? journal.entries.get(message.id) : undefined;
  if (!entry) return;
  const { block, signer, call, outcome, events } = entry;
  if (message.type === 'edit' && call)
    return workbench.use(CallDocuments).open(workbench.session.require(), { ...call, signer });
  await workbench.documents.showJson('activity', `${call?.call ?? 'events'} ${entry.order}`, {
    block,
    signer,
    ...call,
    events,
    ...outcome,
  });
}

function show(workbench: Workbench, journal: Journal, view: WebviewView): void {
  const { session, context } = workbench;
  let sent = new WeakSet<ActivityEntry>();
  const post = throttled(100, () => {
    const { connection, staleBecause } = session;
    if (!view.visible) return;
    const cards: Card[] = [];
    const until = performance.now() + SLICE_MS;
    for (const entry of [...journal.entries.values()].reverse()) {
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
      kept: [...journal.entries.keys()],
      banner: staleBecause && `Stale. ${staleBecause}`,
    };
    void view.webview.postMessage(message);
  });
  const listening = [
    journal.changes.on(post),
    session.changes.on(post),
    view.webview.onDidReceiveMessage((message: ToExtension) => {
      if (message.type !== 'ready') return void answer(workbench, journal, message).catch(showError);
      sent = new WeakSet();
      post();
    }),
  ];
  view.onDidDispose(() => listening.forEach((each) => each.dispose()));
  view.webview.options = {
    enableScripts: true,
    localResourceRoots: ['dist', 'media'].map((folder) => Uri.joinPath(context.extensionUri, folder)),
  };
  view.webview.html = page(view.webview, context.extensionUri);
}

export function registerActivity(workbench: Workbench): void {
  const journal = new Journal();
  let seen = new Map<number, Hex>();
  const addressOf = (connection: Connection, signer: string | null): string | null =>
    signer && connection.addressOf(signer);
  workbench.session.follow((connection, isResumed) => {
    if (!isResumed) {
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
    workbench.inBackground(feed.catchUp());
    return [
      feed,
      connection.submissions.on((submission) =>
        journal.addSubmission(submission, submission.signer, connection.metadata),
      ),
    ];
  });
  workbench.own(
    workbench.use(Submitter).previews.on(({ connection, call, outcome }) => {
      if (connection === workbench.session.connection)
        journal.addPreview(
          call.sent,
          addressOf(connection, call.request.signer),
          outcome,
          connection.metadata,
        );
    }),
    window.registerWebviewViewProvider('palletscope.activity', {
      resolveWebviewView: (view) => show(workbench, journal, view),
    }),
  );
  workbench.command('clearActivity', [], () => journal.clear());
}
