/** The worker's entry point: one sandbox, and the methods that only its owner may call. */
import { parentPort, type MessagePort } from 'node:worker_threads';
import { PalletscopeError, toHex } from '../base';
import { DEV_SUBSCRIPTIONS, type LogLine, type OwnerMethods } from './contract';
import type { Settings } from './node/builder';
import { readChainFile } from './node/chain-file';
import { exportSpec } from './node/export-spec';
import { presetNames } from './node/genesis';
import { RemoteNode } from './node/remote';
import { Sandbox } from './node/sandbox';
import { authoringService, watchFeed } from './rpc/authoring';
import { RpcHandler, type Service, type Subscription } from './rpc/handler';
import { bytesParam, countParam } from './rpc/params';
import { readingService } from './rpc/reading';
import type { Server } from './rpc/server';
import { prepareHashing } from './state/hashing';
import { guarded } from './vm/guard';
import { prepareCrypto } from './vm/host/crypto';

type Eventually<T> = {
  [Name in keyof T]: T[Name] extends (...args: infer A) => infer R ? (...args: A) => R | Promise<R> : never;
};

const port = parentPort as MessagePort;
const settings: Settings = { logLevel: 'info', timeLimit: 10, onLog: () => undefined };
let sandbox: Sandbox | undefined;
let remote: RemoteNode | undefined;
let server: Server | undefined;

function running(): Sandbox {
  if (!sandbox) throw new PalletscopeError('no-chain', 'The sandbox has not been started.');
  return sandbox;
}

function join(...services: Service[]): Service {
  return {
    methods: Object.fromEntries(services.flatMap(({ methods }) => Object.entries(methods))),
    subscriptions: Object.fromEntries(services.flatMap(({ subscriptions }) => Object.entries(subscriptions))),
  };
}

function publicService(): Service {
  return join(readingService(running()), authoringService(running()));
}

/** Lines go out together once the work at hand is done, up to a number that an output channel can take. */
const logFeed: Subscription = {
  notification: 'dev_logs',
  unsubscribe: 'dev_unsubscribeLogs',
  open(notify) {
    const lines: LogLine[] = [];
    settings.onLog = (line) => {
      if (!lines.length) queueMicrotask(() => notify(lines.splice(0)));
      if (lines.length < 2000) lines.push(line);
    };
    return () => void (settings.onLog = () => undefined);
  },
};

const methods: Eventually<OwnerMethods> = {
  dev_start(options) {
    sandbox = new Sandbox(options, settings);
    service = join(service, publicService(), {
      methods: {},
      subscriptions: { [DEV_SUBSCRIPTIONS.forged]: watchFeed(sandbox, true) },
    });
    return null;
  },
  dev_configure({ logLevel = settings.logLevel, timeLimit = settings.timeLimit }) {
    Object.assign(settings, { logLevel, timeLimit });
    return null;
  },
  dev_inspect: (file) =>
    guarded(settings.timeLimit * 6, () => {
      const { kind, runtime } = readChainFile(file);
      const { specName, specVersion } = runtime.version;
      return {
        kind,
        specName,
        specVersion,
        presets: kind === 'spec' ? [] : presetNames(runtime),
        metadata: toHex(runtime.metadataBytes()),
      };
    }),
  dev_attach(link) {
    remote = new RemoteNode(link, (request) => port.postMessage(request));
    return null;
  },
  dev_dryRun: (extrinsic, at) =>
    remote?.try(bytesParam(extrinsic), at, settings) ??
    running().try(bytesParam(extrinsic), running().blocks.require(at)),
  dev_extrinsicTrace: (hash) => running().trace(hash) ?? null,
  dev_setBlockInterval(milliseconds) {
    running().setInterval(countParam(milliseconds, 3_600_000));
    return null;
  },
  dev_upgradeRuntime(file) {
    running().upgrade(file);
    return running().blocks.head.hash;
  },
  dev_exportSpec: () => exportSpec(running()),
  async dev_serve({ port: wanted, origins }) {
    await methods.dev_stopServing();
    const { serve } = await import('./rpc/server');
    server = await serve(publicService(), countParam(wanted, 65_535), origins);
    return { url: server.url };
  },
  async dev_stopServing() {
    await server?.close();
    server = undefined;
    return null;
  },
};

let service: Service = { methods, subscriptions: { [DEV_SUBSCRIPTIONS.logs]: logFeed } };

const send = (message: object): void => port.postMessage(message);
const handler = new RpcHandler(() => service, send);
// Messages wait in the port until it has a listener.
void Promise.all([prepareHashing(), prepareCrypto()]).then(() =>
  port.on('message', (request) => void handler.handle(request, send)),
);
