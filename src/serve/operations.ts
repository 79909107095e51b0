import { wholeNumber } from '../base';
import { requireSandbox } from '../chain';
import type { NoArgument, Operation } from '../operations';
import type { RunningChain } from '../session';
import { startServer } from './server';

/** A server outlasts a reload, on the same port, and ends with its chain. */
const servers = new WeakMap<RunningChain, { close(): Promise<void> }>();

export const serveOperation: Operation<{ port: number }, { url: string }> = {
  fields: ['port'],
  run: ({ session, chain }, argument) =>
    chain.use(async (connection) => {
      requireSandbox(connection, 'be served');
      const port = wholeNumber(argument.port, 'port', 0, 65_535);
      const earlier = servers.get(chain);
      const starting = Promise.resolve(earlier?.close()).then(() =>
        startServer((client) => chain.clients.open(client), port, session.environment.allowedOrigins()),
      );
      const close = async (): Promise<void> => {
        leaving.dispose();
        chain.servedAt = undefined;
        await (await starting.catch(() => undefined))?.close();
      };
      const leaving = chain.onLeave(close);
      servers.set(chain, { close });
      const { url } = await starting;
      chain.servedAt = url;
      return { url };
    }),
};

export const stopServingOperation: Operation<NoArgument, void> = {
  fields: [],
  run: ({ chain }) =>
    chain.use(async (connection) => {
      requireSandbox(connection, 'be served');
      await servers.get(chain)?.close();
    }),
};
