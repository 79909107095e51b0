/** The sandbox on a WebSocket, for front ends and scripts. */
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { WebSocket } from 'ws';
import { messageOf, PalletscopeError } from '../base';
import type { ClientLink } from '../chain';
import type { Client } from '../session';

type OpenClient = (client: Client) => ClientLink;

const LOOPBACK = '127.0.0.1';
/** A node's own limit. */
const LARGEST_REQUEST = 15 * 2 ** 20;

/** A browser lets any page open a socket, and says which page it is. Other clients send no origin. */
function allowed(origin: string | undefined, origins: readonly string[]): boolean {
  const bare = (text: string): string => text.toLowerCase().replace(/\/$/, '');
  if (origin === undefined || origins.some((each) => bare(each) === bare(origin))) return true;
  return URL.canParse(origin) && [LOOPBACK, 'localhost', '[::1]'].includes(new URL(origin).hostname);
}

function attend(socket: WebSocket, open: OpenClient): void {
  const link = open({ receive: (text) => socket.send(text), end: () => socket.close() });
  socket.on('close', () => link.close()).on('error', () => socket.terminate());
  socket.on('message', (data: Buffer) => link.send(data.toString()));
}

export interface Server {
  readonly url: string;
  close(): Promise<void>;
}

export async function startServer(
  open: OpenClient,
  port: number,
  origins: readonly string[],
): Promise<Server> {
  const { WebSocketServer } = await import('ws');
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
  server.on('connection', (socket) => attend(socket, open));
  return {
    url: `ws://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    close() {
      server.clients.forEach((socket) => socket.terminate());
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}
