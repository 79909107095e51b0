import { once } from 'node:events';
import { WebSocket, WebSocketServer } from 'ws';

/**
 * Passes a chain's socket on, noting each request, holding back those that `holds` accepts, and rewriting answers.
 * `delay` is the milliseconds that it adds to a round trip, the handshake's too.
 */
export async function relayTo(url, delay = 0) {
  const later = (work) => (relay.delay ? void setTimeout(work, relay.delay) : work());
  const server = new WebSocketServer({
    host: '127.0.0.1',
    port: 0,
    verifyClient: (_, accept) => later(() => accept(!relay.isDown, 502)),
  });
  const relay = {
    requests: [],
    /** Of the answers. */
    bytes: 0,
    delay,
    /** While it is set, no new socket is taken. */
    isDown: false,
    holds: () => false,
    rewrite: (answer) => answer,
    /** Ends the sockets that are open, as a network fault does. */
    cut: () => server.clients.forEach((near) => near.terminate()),
    close: () => (relay.cut(), server.close()),
  };
  server.on('connection', (near) => {
    const far = new WebSocket(url);
    const open = once(far, 'open');
    open.catch(() => undefined);
    far.on('message', (data) => {
      relay.bytes += data.length;
      later(() => near.send(relay.rewrite(String(data))));
    });
    far.on('error', () => near.terminate()).on('close', () => near.terminate());
    near.on('close', () => far.close());
    near.on('message', (data) => {
      relay.requests.push(String(data));
      if (!relay.holds(String(data), (answer) => near.send(JSON.stringify(answer))))
        open.then(() => far.send(String(data))).catch(() => undefined);
    });
  });
  await once(server, 'listening');
  return Object.assign(relay, { url: `ws://127.0.0.1:${server.address().port}` });
}
