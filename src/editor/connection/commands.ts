/** Choosing a chain. */
import { InputError, parseJson } from '../../base';
import { parseUrl, shownUrl } from '../../chain';
import { textOf, type Value } from '../../codec';
import { addTypeOperation, connectOperation, disconnectOperation, nodeForTypes } from '../../operations';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import type { Log } from '../log';
import { notify } from '../ui/notify';
import { input, pick, type Choice } from '../ui/prompts';
import { askUrl } from './address';
import { askFork, showWalks } from './fork';
import { networkChoices, registerNetwork } from './network';

function parseDefinition(text: string): unknown {
  if (!text.trim())
    throw new InputError('Write a type such as u32, or a struct such as {"owner": "AccountId"}.');
  return /^\s*[{"]/.test(text) ? parseJson(text) : text.trim();
}

export function registerConnection(editor: Editor, log: Log): void {
  const { chain, commands } = editor;

  chain.follow((connection) => {
    log.info(`Using ${connection.identity.name}, with metadata v${connection.metadata.version}.`);
    return [
      ...showWalks(connection),
      connection.lost.on((reason) => {
        log.warn(reason);
        if (connection.isSandbox)
          notify('error', `${reason} Its history is kept.`, {
            'Restore the Chain': () => runAsUser('reloadRuntime'),
          });
      }),
    ];
  });

  registerNetwork(editor);
  commands.operation('connect', connectOperation, {
    ask: async (args) => ({ ...args, url: args.url ?? (await askUrl('Connect to Node')) }),
    title: ({ url }) => `Connecting to ${shownUrl(parseUrl(url))}`,
  });
  commands.operation('disconnect', disconnectOperation);
  commands.operation('addType', addTypeOperation, {
    async ask({ name: given, definition }) {
      nodeForTypes(commands.context);
      const frame = { title: 'Add a Type' };
      const name = given ?? (await input(frame, { prompt: "The type's name", parse: (text) => text.trim() }));
      const prompt = `What is ${textOf(name as Value)}? Another type's name, or a definition in polkadot-js's notation`;
      return { name, definition: definition ?? (await input(frame, { prompt, parse: parseDefinition })) };
    },
  });
  commands.register('chooseChain', [], async () => {
    const choices: Choice<() => Thenable<unknown>>[] = [
      ...networkChoices(chain),
      {
        label: 'Start the Sandbox',
        ...(chain.members.length && { group: 'in its place' }),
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
      {
        label: 'Fork a Chain…',
        description: "a sandbox that goes on from a node's block",
        icon: 'repo-forked',
        value: async () => runAsUser('startSandbox', { ...(await askFork()) }),
      },
      {
        label: 'Start a Network…',
        description: 'chains that send each other XCM',
        icon: 'type-hierarchy',
        value: () => runAsUser('startNetwork'),
      },
      { label: 'Connect to a Node…', icon: 'plug', value: () => runAsUser('connect') },
      ...(chain.connection
        ? [{ label: 'Disconnect', icon: 'debug-disconnect', value: () => runAsUser('disconnect') }]
        : []),
    ];
    await (
      await pick({ title: 'Choose a Chain' }, { placeholder: 'Which chain should Palletscope use?', choices })
    )();
  });
}
