/** The sandbox on a WebSocket, for front ends and scripts. */
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { WebSocket } from 'ws';
import { messageOf, PalletscopeError } from '../base';
import type { ClientLink } from '../chain';
import type { Client } from '../session';

type OpenClient = (client: Client) => ClientLink;

const LOOPBACK = '127.0.0.1';
const UPGRADE_REQUIRED = 426;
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
  const [{ WebSocketServer }, { createServer }] = await Promise.all([import('ws'), import('node:http')]);
  const verifyClient = ({ origin }: { origin?: string }): boolean => allowed(origin, origins);
  const http = createServer((_, response) =>
    response.writeHead(UPGRADE_REQUIRED).end('Connect with a WebSocket.'),
  );
  const server = new WebSocketServer({ server: http, maxPayload: LARGEST_REQUEST, verifyClient });
  http.listen(port, LOOPBACK);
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
      server.close();
      // One that has not asked for a WebSocket yet would hold the port for as long as it likes.
      return new Promise((resolve) => http.close(() => resolve()).closeAllConnections());
    },
  };
}
