/** Choosing a chain, and saying which one is in use. */
import { commands, StatusBarAlignment, ThemeColor, window } from 'vscode';
import { throttled } from '../../base';
import { LOCAL_NODE, parseUrl, shownUrl } from '../../chain';
import { pathOf, setting } from '../settings';
import { notify, whenSlow } from '../ui/notify';
import { input, pick, pickThen, type Choice } from '../ui/prompts';
import { oneLine, plain } from '../ui/text';
import { runAsUser, type Workbench } from '../workbench';
import { registerAddType } from './types-file';

function askUrl(): Promise<string> {
  const usual = [...new Set([setting('node.url'), LOCAL_NODE])].filter((url) => URL.canParse(url));
  const choices: Choice<string | undefined>[] = [
    ...usual.map((url) => ({
      label: url,
      description: url === LOCAL_NODE ? 'a local node' : 'from the settings',
      icon: 'server',
      value: url,
    })),
    { label: 'Another address…', icon: 'edit', value: undefined },
  ];
  const typed = (text: string): Choice<string>[] =>
    /^wss?:\/\/./i.test(text) && !usual.includes(text)
      ? [{ label: text, icon: 'plug', value: parseUrl(text) }]
      : [];
  return pickThen(
    { title: 'Connect to Node' },
    { placeholder: "Choose a node, or type a node's address", choices, typed },
    async (url, frame) =>
      url ??
      input(frame, { prompt: "The node's WebSocket address", placeholder: 'wss://…', parse: parseUrl }),
  );
}

function showStatus(workbench: Workbench): void {
  const { session } = workbench;
  const item = window.createStatusBarItem('palletscope.chain', StatusBarAlignment.Left);
  Object.assign(item, { name: 'Palletscope Chain', command: 'palletscope.chooseChain' });
  workbench.own(item);
  const render = throttled(100, () => {
    const { connection, staleBecause } = session;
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
  session.follow((connection) => [connection.heads.on(render)]);
  session.changes.on(() => {
    const { connection, live } = session;
    const keys = {
      connected: !!connection,
      sandbox: !!connection?.isSandbox,
      canAdvance: !!live?.supports('dev_newBlock'),
      canRewind: !!live?.supports('dev_setHead'),
      canSetStorage: !!live?.supports('dev_setStorage'),
    };
    for (const [key, value] of Object.entries(keys))
      void commands.executeCommand('setContext', `palletscope.${key}`, value);
    render();
  });
}

export function registerConnection(workbench: Workbench): void {
  const { session, log } = workbench;
  showStatus(workbench);
  registerAddType(workbench);
  session.follow((connection) => {
    log.info(`Using ${connection.identity.name}, with metadata v${connection.metadata.version}.`);
    return [
      connection.lost.on((reason) => {
        log.warn(reason);
        if (connection.isSandbox)
          notify('error', `${reason} Its history is kept.`, {
            'Restore the Chain': () => runAsUser('reloadRuntime'),
          });
      }),
    ];
  });

  workbench.command(
    'connect',
    ['url', 'types'],
    async ({ url: given, types = setting('node.types') || undefined }, ask) => {
      const url = parseUrl(given ?? (ask ? await askUrl() : undefined));
      const connection = await whenSlow(`Connecting to ${shownUrl(url)}`, () =>
        session.connect(url, types === undefined ? undefined : pathOf(types, 'types')),
      );
      return connection.summary;
    },
  );
  workbench.command('disconnect', [], () => session.disconnect());
  workbench.command('chooseChain', [], async () => {
    const choices: Choice<() => Thenable<unknown>>[] = [
      {
        label: 'Start the Sandbox',
        description: 'a fresh chain inside the editor',
        icon: 'beaker',
        value: () => runAsUser('startSandbox'),
      },
      {
        label: 'Run Your Own Runtime…',
        description: 'a wasm or a chain spec',
        icon: 'file-binary',
        value: () => runAsUser('chooseRuntime'),
      },
      { label: 'Connect to a Node…', icon: 'plug', value: () => runAsUser('connect') },
      ...(session.connection
        ? [{ label: 'Disconnect', icon: 'debug-disconnect', value: () => runAsUser('disconnect') }]
        : []),
    ];
    await (
      await pick({ title: 'Choose a Chain' }, { placeholder: 'Which chain should Palletscope use?', choices })
    )();
  });
}
