import { once } from 'node:events';
import { messageOf, PalletscopeError, quote } from '../base';
import type { Transport } from './rpc';

export const LOCAL_NODE = 'ws://127.0.0.1:9944';

const CONNECT_MS = 4000;
/** A node that answers nothing, not even a ping, for this long has stalled. */
const STALL_MS = 15_000;

/** A # or a / in a password ends the host early, which would make a part of the password the host. */
function isWhole({ hash, pathname, search, username }: URL): boolean {
  return !hash && (!!username || !(pathname + search).includes('@'));
}

export function isNodeUrl(text: string): boolean {
  return /^wss?:\/\//i.test(text) && URL.canParse(text) && isWhole(new URL(text));
}

/** The address in its usual spelling. Its credentials and path may be secret, so messages use `shownUrl`. */
export function parseUrl(text: unknown): string {
  const given = typeof text === 'string' ? text.trim() : '';
  if (isNodeUrl(given)) return given;
  // Text that does not parse may hold a password or a key anywhere, so only the plainest is repeated.
  const subject = /^(\w+:\/\/)?[\w.-]+(:\d{1,5})?\/?$/.test(given) ? quote(given) : 'This';
  const hint = given.includes('@') ? ' In a password, write #, / and ? as %23, %2F and %3F.' : '';
  throw new PalletscopeError(
    'bad-input',
    `${given ? `${subject} is not a node's address` : "A node's address is needed"}. It starts with ws:// or wss://, as in ${LOCAL_NODE}.${hint}`,
  );
}

export function shownUrl(url: string): string {
  const { protocol, host } = new URL(url);
  return `${protocol}//${host}`;
}

/** Whether it has nothing but what `shownUrl` shows, and so no key. */
export function isPlainUrl(url: string): boolean {
  return new URL(url).href === `${shownUrl(url)}/`;
}

export async function openSocket(url: string, stallMs = STALL_MS): Promise<Transport> {
  const { WebSocket } = await import('ws');
  const address = shownUrl(url);
  const socket = new WebSocket(url, { handshakeTimeout: CONNECT_MS, maxPayload: 256 * 2 ** 20 });
  try {
    await once(socket, 'open');
  } catch (error) {
    const refused = (error as NodeJS.ErrnoException).code === 'ECONNREFUSED';
    const cause = refused
      ? `Nothing listens at ${address}`
      : `Cannot connect to ${address}: ${messageOf(error)}`;
    throw new PalletscopeError(
      'contact-lost',
      `${cause}. Start a node there, check the address, or use the sandbox.`,
      { cause: error },
    );
  }

  let heartbeat: NodeJS.Timeout;
  return {
    send(message) {
      const text = JSON.stringify(message);
      socket.send(text);
      return text.length;
    },
    listen(onMessage, onEnd) {
      let silentBeats = 0;
      heartbeat = setInterval(() => {
        if (++silentBeats > 3) onEnd(`The node at ${address} has stopped answering.`);
        else socket.ping();
      }, stallMs / 4);
      socket.on('pong', () => (silentBeats = 0));
      socket.on('message', (data: Buffer) => {
        silentBeats = 0;
        let message: unknown;
        try {
          message = JSON.parse(data.toString());
        } catch {
          return onEnd(`What listens at ${address} does not speak JSON-RPC. Check the address.`);
        }
        onMessage(message);
      });
      socket.on('error', (error) => onEnd(`The connection to ${address} broke: ${error.message}.`));
      socket.on('close', () => onEnd(`The node at ${address} closed the connection.`));
    },
    async close() {
      clearInterval(heartbeat);
      if (socket.readyState === WebSocket.CLOSED) return;
      const closed = new Promise((resolve) => socket.once('close', resolve));
      socket.terminate();
      await closed;
    },
  };
}
