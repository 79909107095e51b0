/** The sandbox on a WebSocket, for front ends and scripts. */
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { WebSocketServer, type WebSocket } from 'ws';
import { messageOf, PalletscopeError, stringifyExact } from '../../base';
import { RPC_CODES } from '../node/node-errors';
import { RpcHandler, type Service } from './handler';

const LOOPBACK = '127.0.0.1';
/** A node's own limit. */
const LARGEST_REQUEST = 15 * 2 ** 20;

/** A browser lets any page open a socket, and says which page it is. Other clients send no origin. */
function allowed(origin: string | undefined, origins: readonly string[]): boolean {
  const bare = (text: string): string => text.toLowerCase().replace(/\/$/, '');
  if (origin === undefined || origins.some((each) => bare(each) === bare(origin))) return true;
  return URL.canParse(origin) && [LOOPBACK, 'localhost', '[::1]'].includes(new URL(origin).hostname);
}

function attend(socket: WebSocket, service: Service): void {
  const send = (message: object): void => socket.send(stringifyExact(message));
  const handler = new RpcHandler(() => service, send);
  socket.on('close', () => handler.close()).on('error', () => socket.terminate());
  socket.on('message', (data: Buffer) => {
    let request: unknown;
    try {
      request = JSON.parse(data.toString());
    } catch {
      return send({ jsonrpc: '2.0', id: null, error: { code: RPC_CODES.parse, message: 'Parse error' } });
    }
    if (!Array.isArray(request)) return void handler.handle(request, send);
    const responses: object[] = [];
    void Promise.all(
      request.map((each) => handler.handle(each, (response) => responses.push(response))),
    ).then(() => send(responses));
  });
}

export interface Server {
  readonly url: string;
  close(): Promise<void>;
}

export async function serve(service: Service, port: number, origins: readonly string[]): Promise<Server> {
  const verifyClient = ({ origin }: { origin?: string }): boolean => allowed(origin, origins);
  const server = new WebSocketServer({ host: LOOPBACK, port, maxPayload: LARGEST_REQUEST, verifyClient });
  try {
    await once(server, 'listening');
  } catch (error) {
    const cause =
      (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
        ? 'something else listens there'
        : messageOf(error);
    throw new PalletscopeError('bad-input', `Cannot serve on port ${port}: ${cause}. Choose another port.`, {
      cause: error,
    });
  }
  server.on('connection', (socket) => attend(socket, service));
  return {
    url: `ws://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    close() {
      server.clients.forEach((socket) => socket.terminate());
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}
