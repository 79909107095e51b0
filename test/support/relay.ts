import { once } from 'node:events';
import { WebSocket, WebSocketServer } from 'ws';

/** Passes a chain's socket on, noting each request, holding back those that `holds` accepts, and rewriting answers. */
export async function relayTo(url) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  const relay = {
    requests: [],
    holds: () => false,
    rewrite: (answer) => answer,
    close: () => server.close(),
  };
  server.on('connection', (near) => {
    const far = new WebSocket(url);
    const open = once(far, 'open');
    far.on('message', (data) => near.send(relay.rewrite(String(data))));
    near.on('close', () => far.close());
    near.on('message', (data) => {
      relay.requests.push(String(data));
      if (!relay.holds(String(data), (answer) => near.send(JSON.stringify(answer))))
        void open.then(() => far.send(String(data)));
    });
  });
  await once(server, 'listening');
  return Object.assign(relay, { url: `ws://127.0.0.1:${server.address().port}` });
}
