/** Starting the sandbox, on any runtime, and showing what that runtime logs. */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { commands, Uri, window, workspace, type OutputChannel } from 'vscode';
import { PalletscopeError, type Disposable } from '../../base';
import { logText, type ChainSummary, type Connection } from '../../chain';
import { DEV_SUBSCRIPTIONS, type LogLine, type StartOptions } from '../../sandbox';
import { pathOf, sandboxSettings, setting, workspaceFolders } from '../settings';
import { showError, whenSlow } from '../ui/notify';
import type { Args, Workbench } from '../workbench';
import { registerBuild } from './build';
import { RuntimeChoice } from './choice';
import { replay, upgrade, watchRuntime } from './reload';

export async function startSandbox(
  workbench: Workbench,
  options: Partial<StartOptions>,
  show: boolean,
): Promise<Connection> {
  const { file } = options;
  const connection = await whenSlow(`Starting ${file ? basename(file) : 'the sandbox'}`, () =>
    workbench.session.startSandbox(options),
  );
  if (show) await commands.executeCommand('workbench.view.extension.palletscope');
  return connection;
}

function optionsOf({ runtime, spec, preset }: Args): Partial<StartOptions> {
  if (runtime !== undefined && spec !== undefined)
    throw new PalletscopeError('bad-input', 'Give either "runtime" or "spec", not both.');
  if (preset !== undefined && typeof preset !== 'string')
    throw new PalletscopeError('bad-input', "preset: a preset's name is needed.");
  const given = runtime ?? spec;
  return {
    file: given === undefined ? undefined : pathOf(given, spec === undefined ? 'runtime' : 'spec'),
    preset,
  };
}

function registerLogs(workbench: Workbench): void {
  let channel: OutputChannel | undefined;
  const open = (): OutputChannel => {
    if (!channel) workbench.own((channel = window.createOutputChannel('Palletscope Runtime')));
    return channel;
  };
  workbench.session.follow((connection): Disposable[] => {
    if (!connection.isSandbox) return [];
    const write = (lines: LogLine[]): void => open().appendLine(lines.map(logText).join('\n'));
    workbench.inBackground(
      connection.rpc.subscribe(DEV_SUBSCRIPTIONS.logs, [], 'dev_unsubscribeLogs', write),
    );
    return [
      workspace.onDidChangeConfiguration(
        (event) =>
          event.affectsConfiguration('palletscope.sandbox') &&
          workbench.inBackground(connection.dev('dev_configure', sandboxSettings())),
      ),
    ];
  });
  workbench.command('showRuntimeLog', [], () => open().show(true));
}

export function registerRuntime(workbench: Workbench): void {
  const { session } = workbench;
  const choice = workbench.use(RuntimeChoice);
  registerLogs(workbench);
  registerBuild(workbench);
  session.follow(() => {
    const { file, preset } = session.origin?.kind === 'sandbox' ? session.origin.options : {};
    if (file) workbench.inBackground(choice.remember({ file, preset }));
    return file ? [watchRuntime(workbench, file)] : [];
  });

  workbench.command(
    'startSandbox',
    ['runtime', 'preset', 'spec'],
    async (args, ask): Promise<ChainSummary> => (await startSandbox(workbench, optionsOf(args), ask)).summary,
  );
  workbench.command('chooseRuntime', [], async (_, __, target) => {
    const file = target instanceof Uri ? target.fsPath : await choice.askFile();
    return (await startSandbox(workbench, { file, preset: await choice.askPreset(file) }, true)).summary;
  });
  workbench.action<Uri>('runFile', (uri) => commands.executeCommand('palletscope.chooseRuntime', uri));
  workbench.command('reloadRuntime', ['runtime'], (args, ask) =>
    replay(workbench, optionsOf(args).file, ask),
  );
  workbench.command('upgradeRuntime', ['runtime'], (args, ask) =>
    upgrade(workbench, optionsOf(args).file, ask),
  );

  // Neither is part of activation.
  const later = setTimeout(() => {
    if (setting('sandbox.startOnOpen') && workspace.isTrusted)
      startSandbox(workbench, choice.current, true).catch(showError);
    if (workspaceFolders().some((folder) => existsSync(join(folder, 'Cargo.toml'))))
      workbench.inBackground(choice.find());
  });
  workbench.own({ dispose: () => clearTimeout(later) });
}
