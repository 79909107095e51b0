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
  editor.chain.follow((connection): Disposable[] => {
    if (!connection.isSandbox) return [];
    const write = (lines: LogLine[]): void => open().appendLine(lines.map(logText).join('\n'));
    inBackground(connection.rpc.subscribe(DEV_SUBSCRIPTIONS.logs, [], 'dev_unsubscribeLogs', write));
    return [
      workspace.onDidChangeConfiguration(
        (event) =>
          event.affectsConfiguration('palletscope.sandbox') &&
          inBackground(connection.dev('dev_configure', sandboxSettings())),
      ),
    ];
  });
  editor.commands.register('showRuntimeLog', [], () => open().show(true));
}
