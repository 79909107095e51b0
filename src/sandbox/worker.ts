/** The worker's entry point: one sandbox, for its owner and for the clients that the owner passes on. */
import { parentPort, type MessagePort } from 'node:worker_threads';
import { stringifyExact } from '../base';
import { DEV_SUBSCRIPTIONS, type ClientMessage } from './contract';
import { authoringService, watchSubscription } from './rpc/authoring';
import { joinServices, RpcHandler, type Service } from './rpc/handler';
import { ownerService, type WorkerState } from './rpc/owner';
import { readingService } from './rpc/reading';
import { prepareHashing } from './state/hashing';
import { prepareCrypto } from './vm/host/crypto';

const port = parentPort as MessagePort;
const post = (message: object): void => port.postMessage(message);
const worker: WorkerState = { settings: { logLevel: 'info', timeLimit: 10, onLog: () => undefined } };
const ownMethods = ownerService(worker, post);
let started: { forClients: Service; forOwner: Service } | undefined;

/** A node's methods come once there is a chain. */
function services(): NonNullable<typeof started> {
  const { sandbox } = worker;
  if (!sandbox) return { forClients: joinServices(), forOwner: ownMethods };
  if (!started) {
    const forClients = joinServices(readingService(sandbox), authoringService(sandbox));
    const forging = {
      methods: {},
      subscriptions: { [DEV_SUBSCRIPTIONS.forged]: watchSubscription(sandbox, true) },
    };
    started = { forClients, forOwner: joinServices(ownMethods, forClients, forging) };
  }
  return started;
}

const owner = new RpcHandler(() => services().forOwner, post);
const clients = new Map<number, RpcHandler>();

function passOn({ client, text }: ClientMessage): void {
  const send = (message: object, isAnswer: boolean): void =>
    post({ client, text: stringifyExact(message), isAnswer } satisfies ClientMessage);
  const handler = clients.get(client) ?? new RpcHandler(() => services().forClients, send);
  clients.set(client, handler);
  if (text !== undefined) return handler.handleText(text);
  handler.close();
  clients.delete(client);
}

// Messages wait in the port until it has a listener.
void Promise.all([prepareHashing(), prepareCrypto()]).then(() =>
  port.on('message', (message: object) =>
    'client' in message ? passOn(message as ClientMessage) : owner.handle(message),
  ),
);
