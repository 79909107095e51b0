/** The commands that move, edit, serve and export a chain. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { env, Uri, window } from 'vscode';
import { PalletscopeError, wholeNumber } from '../../base';
import {
  advance,
  MOST_BLOCKS,
  readEntry,
  requireMethod,
  rewind,
  setStorage,
  type ClientLinks,
  type Connection,
  type Write,
} from '../../chain';
import { palletNamed, storageName, type Value } from '../../codec';
import { itemHoldsToken } from '../../display';
import type { BlockMode } from '../../sandbox';
import { startServer, type Server } from '../../serve';
import { pathOf, setting, workspaceFolders } from '../settings';
import type { StateNode, Subject } from '../state/nodes';
import { askBlock, askItemThen, askKeys } from '../state/storage-prompts';
import { Cancelled, mention, notify, whenSlow } from '../ui/notify';
import { input, inSteps, pick, type Choice, type Frame } from '../ui/prompts';
import { askValue } from '../ui/value-prompts';
import type { Args, Workbench } from '../workbench';

const USUAL_PORT = 9944;

function askWrite(connection: Connection, args: Args, subject: Subject = {}): Promise<Write> {
  return askItemThen(
    'Edit Storage',
    connection.metadata,
    subject.item ? storageName(subject.item) : args.storage,
    async (item, outer) => {
      const storage = storageName(item);
      const given = subject.keys ?? args.keys;
      const write = { ...args, storage, keys: given ?? [] } as Write;
      const isToken = itemHoldsToken(palletNamed(connection.metadata, item.pallet), item.name);
      const askTheValue = async (frame: Frame): Promise<Value> => {
        const { value, problem } = await readEntry(connection, connection.head, item, write.keys);
        return (write.value = await askValue(frame, connection, {
          name: item.name,
          shape: item.value,
          isToken,
          value: problem ? undefined : (value ?? undefined),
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

/** How the user has set the sandbox up, which carries over when a rebuild replaces it. */
export class SandboxSetup {
  mode: BlockMode = 'instant';
  port?: number;
  private server?: Server;

  constructor({ session }: Workbench) {
    session.follow(() => {
      Object.assign(this, { mode: 'instant', port: undefined });
      return [{ dispose: () => void this.stopServing() }];
    });
  }

  async stopServing(): Promise<void> {
    const { server } = this;
    this.server = this.port = undefined;
    await server?.close();
  }

  async setMode(connection: Connection, mode: BlockMode): Promise<void> {
    await connection.dev('dev_setBlockMode', mode);
    this.mode = mode;
  }

  async serve(connection: Connection, port: number): Promise<{ url: string }> {
    await this.stopServing();
    this.server = await startServer(
      (client) => (connection.clients as ClientLinks).open((text) => client.receive(text)),
      port,
      setting('serve.allowedOrigins'),
    );
    const served = { url: this.server.url };
    this.port = Number(served.url.split(':').at(-1));
    return served;
  }
}

export function registerControl(workbench: Workbench): void {
  const setup = workbench.use(SandboxSetup);
  const able = async (ask: boolean, method: string, action: string): Promise<Connection> => {
    const connection = await workbench.chain(ask);
    requireMethod(connection, method, action);
    return connection;
  };
  const sandbox = async (ask: boolean, action: string): Promise<Connection> => {
    const connection = await workbench.chain(ask);
    if (!connection.isSandbox)
      throw new PalletscopeError(
        'unsupported',
        `Only the sandbox can ${action}, and ${connection.identity.name} is a node.`,
      );
    return connection;
  };
  const askNumber = (
    title: string,
    prompt: string,
    value: number,
    least: number,
    most: number,
  ): Promise<number> =>
    input(
      { title },
      { prompt, value: String(value), parse: (text) => wholeNumber(text, 'This', least, most) },
    );

  workbench.command('advance', ['blocks'], async ({ blocks: given }, ask) => {
    const connection = await able(ask, 'dev_newBlock', 'make blocks on request');
    const blocks = wholeNumber(
      given ?? (ask ? await askNumber('Advance Blocks', 'How many blocks?', 1, 1, MOST_BLOCKS) : undefined),
      'blocks',
      0,
      MOST_BLOCKS,
    );
    return whenSlow(
      `Making ${blocks} blocks`,
      (report, signal) => advance(connection, blocks, { signal, report: (done) => report(done / blocks) }),
      true,
    );
  });
  workbench.command('rewind', ['to'], async ({ to }, ask) => {
    const connection = await able(ask, 'dev_setHead', 'go back');
    const prompt = 'Go back to which block? Every later one is dropped.';
    return rewind(
      connection,
      to ??
        (ask
          ? await askBlock(
              { title: 'Rewind' },
              connection,
              prompt,
              String(Math.max(0, connection.head.number - 1)),
            )
          : undefined),
    );
  });
  workbench.command('setStorage', ['storage', 'keys', 'value', 'remove'], async (args, ask) => {
    const connection = await able(ask, 'dev_setStorage', 'have its storage edited');
    return setStorage(connection, ask ? await askWrite(connection, args) : args);
  });
  workbench.action<StateNode>('editValue', async ({ subject }) => {
    const connection = workbench.session.require();
    await setStorage(connection, await askWrite(connection, {}, subject));
  });
  workbench.action<StateNode>('removeEntry', ({ subject: { item, keys } }) =>
    setStorage(workbench.session.require(), { storage: item && storageName(item), keys, remove: true }),
  );
  workbench.command('setBlockMode', ['mode'], async ({ mode: given }, ask) => {
    const connection = await sandbox(ask, 'change how it makes blocks');
    const mode = given ?? (ask ? await askMode() : undefined);
    if (mode !== 'instant' && mode !== 'manual' && typeof mode !== 'number')
      throw new PalletscopeError(
        'bad-input',
        'mode: "instant", "manual" or a number of milliseconds is needed.',
      );
    await setup.setMode(
      connection,
      typeof mode === 'number' ? wholeNumber(mode, 'mode', 10, 3_600_000) : mode,
    );
  });
  workbench.command('serve', ['port'], async ({ port }, ask) => {
    const connection = await sandbox(ask, 'be served');
    const served = await setup.serve(
      connection,
      wholeNumber(
        port ??
          (ask
            ? await askNumber('Serve the Sandbox', 'On which port of this machine?', USUAL_PORT, 0, 65_535)
            : undefined),
        'port',
        0,
        65_535,
      ),
    );
    if (ask)
      notify('info', `The sandbox is at ${served.url}.`, {
        'Copy Address': () => env.clipboard.writeText(served.url),
      });
    return served;
  });
  workbench.command('stopServing', [], async (_, ask) => {
    await sandbox(ask, 'be served');
    await setup.stopServing();
    mention('The sandbox is no longer served.');
  });
  workbench.command('exportSpec', ['file'], async ({ file: given }, ask) => {
    const connection = await sandbox(ask, 'be exported');
    const defaultUri = Uri.file(join(workspaceFolders()[0] ?? '', 'sandbox-spec.json'));
    const chosen =
      given ??
      (ask ? (await window.showSaveDialog({ title: 'Export as Chain Spec', defaultUri }))?.fsPath : null);
    if (chosen === undefined) throw new Cancelled();
    const file = pathOf(chosen, 'file');
    writeFileSync(file, await connection.dev('dev_exportSpec'));
    const warning = `A chain from this spec starts again at block 0, so every stored deadline lies ${connection.head.number} blocks further ahead than it did here.`;
    if (ask) notify('warning', `Exported ${file}. ${warning}`);
    return { file, warning };
  });
}
