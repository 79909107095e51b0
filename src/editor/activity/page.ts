/** One Activity page, wherever it is: sends it the journal's cards, and answers its buttons. */
import { Disposable, type Event, type Uri, type WebviewPanel, type WebviewView } from 'vscode';
import { messageOf } from '../../base';
import type { Connection } from '../../chain';
import type { RunningChain } from '../../session';
import type { Card, ToExtension, ToPage } from '../../webview/messages';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import { allowHost } from '../offchain/setting';
import type { CallDocuments } from '../submit/call-document';
import { copyText, showError } from '../ui/notify';
import { loadPage } from '../ui/page';
import { redrawing } from '../ui/redraw';
import { cardOf, rerunOf } from './cards';
import type { DisplayOf } from './hops';
import type { ActivityEntry, Journal } from './journal';
import { refusedHosts, workerCard } from './worker-card';

/** Cards are made in slices of this long, so that a full journal does not hold up the editor. */
const SLICE_MS = 10;

export interface PageNeeds {
  readonly journal: Journal;
  readonly drafts: CallDocuments;
  readonly extensionUri: Uri;
}

function safeCard(entry: ActivityEntry, connection: Connection, { all }: RunningChain): Card {
  const displayOf: DisplayOf = (name) => all.find((each) => each.name === name)?.connection?.display();
  try {
    const display = connection.display(entry.metadata);
    return entry.workers
      ? workerCard(entry, entry.workers, display, connection.format)
      : cardOf(entry, display, connection.isSandbox, displayOf);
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
  const { block, signer, origin, call, outcome, events, deliveries, workers } = entry;
  if (message.type === 'hop') {
    const { to: chain, block: ranIn } = (outcome?.deliveries ?? deliveries)?.[message.at] ?? {};
    return void (await (message.action === 'show'
      ? runAsUser('showChain', { name: chain })
      : runAsUser(message.action, { chain, block: ranIn })));
  }
  if (message.type === 'allow')
    return workers && refusedHosts(workers).includes(message.host)
      ? allowHost(editor, message.host)
      : undefined;
  if (message.type === 'trace' || message.type === 'debug')
    return void (await runAsUser(message.type, rerunOf(entry)));
  if (message.type === 'traceBlock') return void (await runAsUser('trace', { block: entry.blockHash }));
  if (message.type === 'edit' && call)
    return drafts.open(editor.chain.require(), { ...call, signer, origin });
  if (workers) return editor.documents.showJson('activity', `offchain workers ${block}`, workers);
  await editor.documents.showJson('activity', `${call?.call ?? 'events'} ${entry.order}`, {
    block,
    ...(origin === undefined ? { signer } : { origin }),
    ...call,
    events,
    ...(deliveries?.length && { deliveries }),
    ...outcome,
  });
}

export function showPage(
  editor: Editor,
  { journal, drafts, extensionUri }: PageNeeds,
  view: WebviewView | WebviewPanel,
): Disposable {
  const { chain } = editor;
  let isClosed = false;
  let sent = new WeakSet<ActivityEntry>();
  const post = redrawing(100, () => {
    const { connection, staleBecause } = chain;
    // A closed tab throws when it is asked whether it is visible.
    if (isClosed || !view.visible) return;
    const cards: Card[] = [];
    const until = performance.now() + SLICE_MS;
    const entries = connection ? journal.all : [];
    for (const entry of entries.toReversed()) {
      if (sent.has(entry) || !connection) continue;
      if (performance.now() > until) {
        post();
        break;
      }
      sent.add(entry);
      cards.push(safeCard(entry, connection, chain));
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
  const onVisibility: Event<unknown> =
    'onDidChangeVisibility' in view ? view.onDidChangeVisibility : view.onDidChangeViewState;
  const listening = Disposable.from(
    new Disposable(() => (isClosed = true)),
    onVisibility(post),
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
