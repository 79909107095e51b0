/** Starts the sandbox's worker, and talks to it. */
import { MessageChannel, Worker, type TransferListItem } from 'node:worker_threads';
import type { ClientMessage, DevMethods, FileSummary } from '../sandbox';
import type { Assets } from './assets';
import { ClientLinks } from './client-links';
import { NodeAnswers } from './node-answers';
import { Rpc } from './rpc';

export type DevCaller = <Name extends keyof DevMethods>(
  name: Name,
  ...params: Parameters<DevMethods[Name]>
) => Promise<ReturnType<DevMethods[Name]>>;

/** From 2 GB on, V8 lets a heap grow to four times what is live before it collects. */
const WORKER_HEAP_MB = 1536;

export function devCaller(rpc: Rpc): DevCaller {
  return (name, ...params) => rpc.request(name, params);
}

/** The way to one sandbox in a worker. */
export interface SandboxPort {
  readonly rpc: Rpc;
  readonly clients: ClientLinks;
  readonly worker: SandboxWorker;
}

/** A thread for sandboxes. It ends when the last of its ports is closed. */
export class SandboxWorker {
  private readonly thread: Worker;
  private readonly open = new Set<Rpc>();

  constructor(assets: Assets) {
    this.thread = new Worker(assets.worker, {
      execArgv: [],
      resourceLimits: { maxOldGenerationSizeMb: WORKER_HEAP_MB },
    });
    const end = (reason: string): void => [...this.open].forEach((rpc) => void rpc.close(reason));
    this.thread.on('error', ({ code, message }: NodeJS.ErrnoException) =>
      end(
        code === 'ERR_WORKER_OUT_OF_MEMORY'
          ? 'The sandbox ran out of memory, and stopped.'
          : `The sandbox stopped: ${message}`,
      ),
    );
    this.thread.on('exit', () => end('The sandbox stopped.'));
  }

  get isRunning(): boolean {
    return this.open.size > 0;
  }

  /** `onClose` ends what else the sandbox holds. */
  openPort(onClose?: () => unknown): SandboxPort {
    const { port1: port, port2: far } = new MessageChannel();
    this.thread.postMessage(far, [far]);
    const clients = new ClientLinks((message) => port.postMessage(message));
    const rpc: Rpc = new Rpc({
      send: (message, transfer) => port.postMessage(message, transfer as TransferListItem[] | undefined),
      listen: (onMessage) =>
        port.on('message', (messages: object[]) => {
          for (const message of messages)
            if ('client' in message) clients.receive(message as ClientMessage);
            else onMessage(message);
        }),
      close: async () => {
        port.close();
        this.open.delete(rpc);
        await Promise.all([onClose?.(), this.isRunning || this.thread.terminate()]);
      },
    });
    this.open.add(rpc);
    return { rpc, clients, worker: this };
  }
}

/** Reads a wasm or a chain spec without starting a chain. */
export async function inspect(assets: Assets, file: string): Promise<FileSummary> {
  const { rpc } = new SandboxWorker(assets).openPort();
  try {
    return await devCaller(rpc)('dev_inspect', file);
  } finally {
    await rpc.close('The file has been read.');
  }
}

/** A worker that runs `node`'s runtime on `node`'s state. It ends when that connection does. */
export async function attachWorker(assets: Assets, node: Rpc): Promise<Rpc> {
  const answers = new NodeAnswers(({ method, params }) => node.request(method, params));
  const { rpc } = new SandboxWorker(assets).openPort(() => answers.close());
  void node.ended.then((reason) => rpc.close(reason));
  await rpc.request('dev_attach', [answers.link], [answers.link.replies]);
  return rpc;
}
