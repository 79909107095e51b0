/** Shows what the sandbox's runtime logs. */
import { window, workspace, type OutputChannel } from 'vscode';
import { inBackground, type Disposable } from '../../base';
import { logText } from '../../sandbox';
import { DEV_SUBSCRIPTIONS, type LogLine } from '../../sandbox';
import type { Editor } from '../editor';
import { sandboxSettings } from '../settings';

export function registerLogs(editor: Editor): void {
  let channel: OutputChannel | undefined;
  const open = (): OutputChannel => {
    if (!channel) editor.own((channel = window.createOutputChannel('Palletscope Runtime')));
    return channel;
  };
  editor.chain.follow((shown, arrival): Disposable[] => {
    if (!shown.isSandbox) return [];
    const connections = editor.chain.all.flatMap(({ connection }) => connection ?? []);
    for (const { rpc, member } of arrival === 'switched' ? [] : connections) {
      const start = member ? `[${member.name}] ` : '';
      const write = (lines: LogLine[]): void =>
        open().appendLine(lines.map((line) => start + logText(line)).join('\n'));
      inBackground(rpc.subscribe(DEV_SUBSCRIPTIONS.logs, [], 'dev_unsubscribeLogs', write));
    }
    return [
      workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration('palletscope.sandbox'))
          for (const { dev } of connections) inBackground(dev('dev_configure', sandboxSettings()));
      }),
    ];
  });
  editor.commands.register('showRuntimeLog', [], () => open().show(true));
}
