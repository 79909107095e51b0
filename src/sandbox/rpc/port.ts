/** One sandbox on one port: for its owner, and for the clients that the owner passes on. */
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { stringifyExact } from '../../base';
import { DEV_SUBSCRIPTIONS, type ClientMessage } from '../contract';
import { duringLongRuns } from '../vm/meanwhile';
import { authoringService, watchSubscription } from './authoring';
import { benchmarkService } from './benchmarking';
import { checksService } from './checks';
import { debugService } from './debugging';
import { joinServices, RpcHandler, type Service } from './handler';
import { networkService } from './networks';
import { offchainNodeService, offchainService } from './offchain';
import { ownerService, type PortState } from './owner';
import { readingService } from './reading';

/** These run no wasm and change nothing, so they may go before what waits for a long run's end. */
const PLAIN_READS = /^(chain_get\w+|state_(getStorage\w*|getKeys\w*|queryStorageAt)|dev_debugInterrupt)$/;

/** When the port closes, nothing holds its sandbox any more. */
export function answerOn(port: MessagePort): void {
  // Each message wakes the other thread, so all that one request causes goes as one list.
  const outgoing: object[] = [];
  const flush = (): void => void (outgoing.length && port.postMessage(outgoing.splice(0)));
  const post = (message: object): void => {
    if (outgoing.push(message) === 1) queueMicrotask(flush);
  };
  const state: PortState = { settings: { logLevel: 'info', timeLimit: 10, onLog: () => undefined } };
  const ownMethods = joinServices(
    ownerService(state),
    debugService(state),
    benchmarkService(state),
    checksService(state),
    offchainService(state),
    networkService(state),
  );
  let started: { forClients: Service; forOwner: Service } | undefined;

  /** A node's methods come once there is a chain. */
  const services = (): NonNullable<typeof started> => {
    const { sandbox } = state;
    if (!sandbox) return { forClients: joinServices(), forOwner: ownMethods };
    if (!started) {
      const forClients = joinServices(
        readingService(sandbox),
        authoringService(sandbox, 'client'),
        offchainNodeService(sandbox),
      );
      const forging = {
        methods: {},
        subscriptions: { [DEV_SUBSCRIPTIONS.forged]: watchSubscription(sandbox, 'keyless') },
      };
      started = {
        forClients,
        forOwner: joinServices(ownMethods, forClients, authoringService(sandbox, 'owner'), forging),
      };
    }
    return started;
  };

  const owner = new RpcHandler(() => services().forOwner, post);
  const clients = new Map<number, RpcHandler>();
  const passOn = ({ client, text }: ClientMessage): void => {
    const send = (message: object, isAnswer: boolean): void =>
      post({ client, text: stringifyExact(message), isAnswer } satisfies ClientMessage);
    const handler = clients.get(client) ?? new RpcHandler(() => services().forClients, send);
    clients.set(client, handler);
    if (text !== undefined) return handler.handleText(text);
    handler.close();
    clients.delete(client);
  };

  const waiting: object[] = [];
  const handleWaiting = (): void => {
    for (let message; (message = waiting.shift());)
      if ('client' in message) passOn(message as ClientMessage);
      else owner.handle(message);
  };
  const stopAttending = duringLongRuns(() => {
    for (let message; (message = receiveMessageOnPort(port)?.message as object | undefined);) {
      if ('method' in message && PLAIN_READS.test(String(message.method))) owner.handle(message);
      else if (waiting.push(message) === 1) queueMicrotask(handleWaiting);
    }
    flush();
  });
  port.on('message', (message: object) => {
    waiting.push(message);
    handleWaiting();
  });
  port.on('close', () => {
    stopAttending();
    state.sandbox?.setMode('manual');
  });
}
