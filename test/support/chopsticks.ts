/** Chopsticks, as a peer for the benchmark and for connection tests. It is never bundled. */
import { once } from 'node:events';
import { WebSocketServer } from 'ws';

// Chopsticks reads this when it is loaded.
process.env.LOG_LEVEL = 'error';

/** From a raw chain spec whose keys are sorted. */
export async function startChopsticks(spec) {
  const core = await import('@acala-network/chopsticks-core');
  const chain = await core.setup({
    genesis: new core.GenesisProvider(spec),
    buildBlockMode: core.BuildBlockMode.Instant,
  });
  return { core, chain, close: () => chain.close().then(() => core.destroyWorker()) };
}

/** Chopsticks' own handlers behind a loopback socket, as its command line puts them. */
export async function serveChopsticks(spec) {
  const { core, chain, close } = await startChopsticks(spec);
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket) => {
    const send = (message) => socket.send(JSON.stringify({ jsonrpc: '2.0', ...message }));
    const subscriptions = {
      subscribe: (method, subscription) => (result) => send({ method, params: { subscription, result } }),
      unsubscribe() {},
    };
    socket.on('message', async (data) => {
      const { id, method, params } = JSON.parse(data);
      try {
        if (!core.allHandlers[method]) throw Object.assign(new Error('Method not found'), { code: -32601 });
        send({ id, result: (await core.allHandlers[method]({ chain }, params, subscriptions)) ?? null });
      } catch (error) {
        send({ id, error: { code: error.code ?? -32603, message: error.message } });
      }
    });
  });
  await once(server, 'listening');
  return { url: `ws://127.0.0.1:${server.address().port}`, close: () => (server.close(), close()) };
}
