/** Says which chain is in use: in the status bar, and to the menus. */
import { StatusBarAlignment, ThemeColor, window, workspace } from 'vscode';
import { shownUrl } from '../../chain';
import { runAsUser, setContext } from '../commands';
import type { Editor } from '../editor';
import type { RunningFile } from '../runtime/running-file';
import { notify } from '../ui/notify';
import { redrawing } from '../ui/redraw';
import { oneLine, plain } from '../ui/text';

function originText({ build }: RunningFile, isFork: boolean): string {
  if (!build) return isFork ? "with the chain's code" : 'with code that a call has set';
  return build.file ? `from ${workspace.asRelativePath(build.file)}` : 'from the bundled wasm';
}

export function showStatus(editor: Editor, running: RunningFile): void {
  const { chain } = editor;
  const item = window.createStatusBarItem('palletscope.chain', StatusBarAlignment.Left);
  Object.assign(item, { name: 'Palletscope Chain', command: 'palletscope.chooseChain' });
  editor.own(item);
  const render = redrawing(100, () => {
    const { connection, staleBecause } = chain;
    if (!connection) return item.hide();
    const { name, specName, specVersion, block } = connection.summary;
    const { url } = connection.identity;
    const { fork } = connection;
    const own = fork ? `in a fork of ${fork.link.address} at block ${fork.block}` : 'in the sandbox';
    const icon = staleBecause ? 'debug-disconnect' : url ? 'server' : fork ? 'repo-forked' : 'beaker';
    const place = url ? `at ${shownUrl(url)}` : `${own}, ${originText(running, !!fork)}`;
    item.text = `$(${icon}) ${oneLine(specName, 30)} v${specVersion} · ${oneLine(connection.member?.name ?? name, 30)} #${block}${staleBecause ? ' (stale)' : ''}`;
    item.tooltip = plain(`${specName} v${specVersion}, ${place}${staleBecause ? `\n${staleBecause}` : ''}`);
    item.backgroundColor = staleBecause ? new ThemeColor('statusBarItem.warningBackground') : undefined;
    item.show();
  });
  running.changes.on(render);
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
