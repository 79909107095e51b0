/** Says which chain is in use: in the status bar, and to the menus. */
import { StatusBarAlignment, ThemeColor, window } from 'vscode';
import { shownUrl } from '../../chain';
import { runAsUser, setContext } from '../commands';
import type { Editor } from '../editor';
import { notify } from '../ui/notify';
import { redrawing } from '../ui/redraw';
import { oneLine, plain } from '../ui/text';

export function showStatus(editor: Editor): void {
  const { chain } = editor;
  const item = window.createStatusBarItem('palletscope.chain', StatusBarAlignment.Left);
  Object.assign(item, { name: 'Palletscope Chain', command: 'palletscope.chooseChain' });
  editor.own(item);
  const render = redrawing(100, () => {
    const { connection, staleBecause } = chain;
    if (!connection) return item.hide();
    const { name, specName, specVersion, block } = connection.summary;
    const { url } = connection.identity;
    item.text = `$(${staleBecause ? 'debug-disconnect' : url ? 'server' : 'beaker'}) ${oneLine(name, 40)} #${block}${staleBecause ? ' (stale)' : ''}`;
    item.tooltip = plain(
      staleBecause ?? `${specName} v${specVersion}, ${url ? `at ${shownUrl(url)}` : 'in the sandbox'}`,
    );
    item.backgroundColor = staleBecause ? new ThemeColor('statusBarItem.warningBackground') : undefined;
    item.show();
  });
  chain.follow((connection) => [
    connection.heads.on(render),
    connection.headProblems.on(() => {
      const { headProblem, head } = connection;
      if (headProblem && connection.supports('dev_setHead'))
        notify('error', headProblem, {
          Rewind: () => chain.connection === connection && runAsUser('rewind', { to: head.number }),
        });
    }),
  ]);
  chain.changes.on(() => {
    const { connection, answering } = chain;
    const keys = {
      connected: !!connection,
      sandbox: !!connection?.isSandbox,
      canAdvance: !!answering?.supports('dev_newBlock'),
      canRewind: !!answering?.supports('dev_setHead'),
      canSetStorage: !!answering?.supports('dev_setStorage'),
    };
    for (const [key, value] of Object.entries(keys)) setContext(key, value);
    render();
  });
}
