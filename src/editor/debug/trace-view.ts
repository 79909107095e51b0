/** A trace in an editor tab. */
import { Range, Uri, ViewColumn, window } from 'vscode';
import { fromHex, plural } from '../../base';
import { readBlock, senderText } from '../../chain';
import { textOf } from '../../codec';
import { traceTree, type RunTrace } from '../../debug';
import { accountLabel } from '../../display';
import { failureTitle } from '../../errors';
import { decodeExtrinsic } from '../../protocol';
import type { FromTracePage, ToTracePage } from '../../webview/trace-messages';
import { runAsUser, type Args } from '../commands';
import type { Editor } from '../editor';
import { showError } from '../ui/notify';
import { loadPage } from '../ui/page';
import { TraceRows } from './trace-rows';

/** More would hold up the editor. */
const JSON_STEPS = 5000;

interface Heading {
  readonly title: string;
  readonly facts: string[];
  /** Of a block's extrinsics. */
  readonly titles: string[];
}

async function headingOf(trace: RunTrace): Promise<Heading> {
  const { connection, metadata, report, steps } = trace;
  const { ending, block } = report;
  const count = plural(steps.filter(({ kind }) => kind !== 'part' && kind !== 'call').length, 'step');
  const failed = report.failures
    .filter(({ isUndone }) => !isUndone)
    .map(({ failure }) => failureTitle(failure));
  const failures = failed.length ? [`failed with ${[...new Set(failed)].slice(0, 3).join(', ')}`] : [];
  if (!ending && block === undefined)
    return { title: 'A block that was not made', facts: [...failures, count], titles: [] };
  const [first] = steps;
  if (first?.kind === 'part' && first.part === 'worker')
    return { title: 'Offchain workers', facts: [`#${block}`, ...failures, count], titles: [] };
  if (!ending) {
    const { extrinsics } = await readBlock(connection, (await connection.blockAt(block)).hash);
    return {
      title: `Block ${block}`,
      facts: [...failures, count],
      titles: extrinsics.map(({ call }) => call?.call ?? 'Extrinsic'),
    };
  }
  const place = block === undefined ? 'in no block' : `#${block}`;
  try {
    const { call, signer, origin } = decodeExtrinsic(fromHex(ending.extrinsic), metadata, connection.format);
    const sender = signer
      ? accountLabel(textOf(signer), connection.display(metadata))
      : senderText({ origin });
    return { title: call.call, facts: [place, sender, ...failures, count], titles: [] };
  } catch {
    return { title: 'An extrinsic that does not decode', facts: [place, ...failures, count], titles: [] };
  }
}

/** `argument` is what was traced. */
export async function showTrace(
  { documents }: Editor,
  root: Uri,
  trace: RunTrace,
  argument: Args,
): Promise<void> {
  const { title, facts, titles } = await headingOf(trace);
  const rows = new TraceRows(trace, await traceTree(trace), titles);
  const panel = window.createWebviewPanel('palletscope.trace', `Trace: ${title}`, ViewColumn.Active, {
    enableFindWidget: true,
    retainContextWhenHidden: true,
  });
  const post = (message: ToTracePage): unknown => panel.webview.postMessage(message);
  const answer = async (message: FromTracePage): Promise<unknown> => {
    const { notes, hasLines } = trace.report;
    switch (message.type) {
      case 'ready':
        return post({ type: 'trace', title, facts, notes, hasLines, rows: rows.rows() });
      case 'rows':
        return post({ type: 'rows', request: message.request, rows: rows.rows(message) });
      case 'open': {
        const { file, line = 1 } = rows.node(message.id)?.place ?? {};
        if (!file) return undefined;
        // The trace stays in sight, and keeps the keyboard.
        const viewColumn = panel.viewColumn === ViewColumn.One ? ViewColumn.Beside : ViewColumn.One;
        const selection = new Range(line - 1, 0, line - 1, 0);
        return window.showTextDocument(Uri.file(file), { viewColumn, selection, preserveFocus: true });
      }
      case 'debug':
        return runAsUser('debug', argument);
      case 'build':
        return runAsUser('buildForDebugging');
      case 'json':
        return documents.showJson('traces', title, await trace.result(JSON_STEPS));
    }
  };
  const listening = panel.webview.onDidReceiveMessage((message: FromTracePage) =>
    answer(message).catch(showError),
  );
  panel.onDidDispose(() => void listening.dispose());
  panel.iconPath = Uri.joinPath(root, 'media', 'icon.png');
  loadPage(panel.webview, root, 'trace', 'Trace');
}
