/** The commands that move, edit, serve and export a chain. */
import { env, window } from 'vscode';
import { fromHex, toHex, wholeNumber } from '../../base';
import { readEntry, requireMethod, requireSandbox, type Connection } from '../../chain';
import { palletNamed, storageName, textOf, type Value } from '../../codec';
import { itemHoldsToken } from '../../display';
import {
  advanceOperation,
  exportSpecOperation,
  MOST_BLOCKS,
  perform,
  rewindOperation,
  setBlockModeOperation,
  setStorageOperation,
} from '../../operations';
import { holdsCode, isRawKey } from '../../protocol';
import type { BlockMode } from '../../sandbox';
import { serveOperation, stopServingOperation } from '../../serve';
import type { Args } from '../commands';
import type { Editor } from '../editor';
import type { StateNode, Subject } from '../state/nodes';
import { askBlock, askItemThen, askKeys } from '../state/storage-prompts';
import { mention, notify, whenSlow } from '../ui/notify';
import { input, inSteps, pick, type Choice, type Frame } from '../ui/prompts';
import { plain } from '../ui/text';
import { askSaveFile, askValue } from '../ui/value-prompts';

const USUAL_PORT = 9944;
const EDITING = 'Editing storage';

function askWrite(connection: Connection, args: Args, subject: Subject = {}): Promise<Args> {
  return askItemThen(
    'Edit Storage',
    connection.metadata,
    subject.item ? storageName(subject.item) : args.storage,
    async (item, outer) => {
      const storage = storageName(item);
      const given = subject.keys ?? args.keys;
      const write: Args = { ...args, storage, keys: given ?? [] };
      const isToken = itemHoldsToken(palletNamed(connection.metadata, item.pallet), item.name);
      const askTheValue = async (frame: Frame): Promise<Value> => {
        const { value, problem } = await readEntry(connection, connection.head, item, write.keys);
        return (write.value = await askValue(frame, connection, {
          name: item.name,
          shape: item.value,
          isToken,
          value: problem || holdsCode(item) ? undefined : (value ?? undefined),
        }));
      };
      await inSteps(outer, [
        ...(given === undefined && item.keys.length
          ? [async (frame: Frame) => (write.keys = await askKeys(frame, connection, item))]
          : []),
        ...(write.value === undefined && !write.remove ? [askTheValue] : []),
      ]);
      return write;
    },
  );
}

function askMode(): Promise<BlockMode> {
  const choices: Choice<BlockMode>[] = [
    { label: 'For each transaction', icon: 'zap', value: 'instant' },
    {
      label: 'By hand',
      description: 'transactions wait for "Advance Blocks"',
      icon: 'debug-step-over',
      value: 'manual',
    },
    ...[1, 6].map((seconds) => ({
      label: `Every ${seconds === 1 ? 'second' : `${seconds} seconds`}`,
      icon: 'watch',
      value: seconds * 1000,
    })),
  ];
  return pick(
    { title: 'Choose When Blocks Are Made' },
    { placeholder: 'When should the sandbox make a block?', choices },
  );
}

function askNumber(
  title: string,
  prompt: string,
  value: number,
  least: number,
  most: number,
): Promise<number> {
  return input(
    { title },
    { prompt, value: String(value), parse: (text) => wholeNumber(text, 'This', least, most) },
  );
}

export function registerControl({ commands }: Editor): void {
  /** Nobody is asked for an argument that the chain has no use for. */
  const checked = async (check: (connection: Connection) => void): Promise<Connection> => {
    const connection = await commands.connection();
    check(connection);
    return connection;
  };
  const able = (method: Parameters<typeof requireMethod>[1]): Promise<Connection> =>
    checked((connection) => requireMethod(connection, method));
  const sandbox = (action: string): Promise<Connection> =>
    checked((connection) => requireSandbox(connection, action));

  commands.operation('advance', advanceOperation, {
    async ask({ blocks }) {
      await able('dev_newBlock');
      return { blocks: blocks ?? (await askNumber('Advance Blocks', 'How many blocks?', 1, 1, MOST_BLOCKS)) };
    },
    title: ({ blocks }) => `Making ${textOf(blocks as Value)} blocks`,
    isCancellable: true,
  });
  commands.operation('rewind', rewindOperation, {
    async ask({ to }) {
      const connection = await able('dev_setHead');
      // Where the newest block cannot be read, `head` is the last that could.
      const usual = Math.max(0, connection.head.number - (connection.headProblem ? 0 : 1));
      const prompt = 'Go back to which block? Every later one is dropped.';
      return { to: to ?? (await askBlock({ title: 'Rewind' }, connection, prompt, String(usual))) };
    },
    title: () => 'Rewinding',
    isCancellable: true,
    tell: ({ notes }) => notes && notify('info', notes.join(' ')),
  });
  commands.operation('setStorage', setStorageOperation, {
    async ask(args) {
      const connection = await able('dev_setStorage');
      if (!isRawKey(args.storage)) return askWrite(connection, args);
      if (args.value !== undefined || args.remove) return args;
      const parse = (text: string): string => toHex(fromHex(text.trim()));
      return {
        ...args,
        value: await input({ title: 'Edit Storage' }, { prompt: "The value's bytes, as hex", parse }),
      };
    },
    title: () => EDITING,
    isCancellable: true,
  });
  const edit = (args: unknown): Promise<unknown> =>
    whenSlow(
      EDITING,
      (progress) => perform(setStorageOperation, { ...commands.context, ...progress }, args),
      true,
    );
  commands.action<StateNode>('editValue', async ({ subject }) =>
    edit(await askWrite(await commands.connection(), {}, subject)),
  );
  commands.action<StateNode>('removeEntry', ({ subject: { item, keys } }) =>
    edit({
      storage: item && storageName(item),
      keys,
      remove: true,
    }),
  );
  commands.action<StateNode>('removeAllEntries', async ({ subject: { item } }) => {
    const storage = item && storageName(item);
    const question = plain(`Remove every entry of ${storage}?`);
    if (await window.showWarningMessage(question, { modal: true }, 'Remove'))
      await edit({ storage, remove: 'all' });
  });
  commands.operation('setBlockMode', setBlockModeOperation, {
    async ask({ mode }) {
      await sandbox('change how it makes blocks');
      return { mode: mode ?? (await askMode()) };
    },
    title: () => 'Changing how blocks are made',
    isCancellable: true,
  });
  commands.operation('serve', serveOperation, {
    async ask({ port }) {
      await sandbox('be served');
      return {
        port:
          port ??
          (await askNumber('Serve the Sandbox', 'On which port of this machine?', USUAL_PORT, 0, 65_535)),
      };
    },
    tell: ({ url }) =>
      notify('info', `The sandbox is at ${url}.`, { 'Copy Address': () => env.clipboard.writeText(url) }),
  });
  commands.operation('stopServing', stopServingOperation, {
    needsChain: true,
    tell: () => mention('The sandbox is no longer served.'),
  });
  commands.operation('exportSpec', exportSpecOperation, {
    async ask({ file }) {
      await sandbox('be exported');
      return { file: file ?? (await askSaveFile('Export as Chain Spec', 'sandbox-spec.json')) };
    },
    tell: ({ file, warning }) => notify('warning', `Exported ${file}. ${warning}`),
  });
}
