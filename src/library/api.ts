/** `@polkadot/api` on one of our chains. */
import type { ApiPromise } from '@polkadot/api';
import { messageOf, PalletscopeError } from '../base';
import { openSocket, Rpc, type ClientLink, type Connection, type Transport } from '../chain';
import type { RunningChain } from '../session';
import { ApiProvider } from './api-provider';

/** A script must get the class that it imports itself, and the package has one for ES modules and one for CommonJS. */
export type LoadApi = () => Promise<{ ApiPromise: typeof ApiPromise }>;

/** In the sandbox it is one more client, so what it does joins the history. */
function sandboxTransport({ clients }: RunningChain): Transport {
  let link: ClientLink;
  return {
    listen(onMessage, onEnd) {
      link = clients.open({
        receive: (text) => onMessage(JSON.parse(text)),
        end: (reason) => onEnd(`${reason} Ask the chain for a new api().`),
      });
    },
    send: (message) => link.send(JSON.stringify(message)),
    close: () => Promise.resolve(link.close()),
  };
}

async function openApi(chain: RunningChain, connection: Connection, loadApi: LoadApi): Promise<ApiPromise> {
  const { url } = connection.identity;
  const library = await loadApi();
  const rpc = url
    ? new Rpc(await openSocket(url), connection.timeouts.request)
    : new Rpc(sandboxTransport(chain));
  void connection.rpc.ended.then((reason) => rpc.close(`${reason} Ask the chain for a new api().`));
  const provider = new ApiProvider(rpc);
  const api = new library.ApiPromise({ provider, noInitWarn: true });
  // This also stops the timer with which the library keeps a connection alive.
  const ended = rpc.ended.then(async (reason) => {
    await api.disconnect();
    throw new PalletscopeError('contact-lost', reason);
  });
  ended.catch(() => undefined);
  try {
    await Promise.race([api.isReadyOrError.then(() => provider.quiet()), ended]);
    return api;
  } catch (error) {
    await rpc.close(messageOf(error));
    throw error;
  }
}

/** Returns the function that gives the chain's API: the same one, for as long as that is connected. */
export function apiOpener(chain: RunningChain, loadApi: LoadApi): () => Promise<ApiPromise> {
  let last: { connection: Connection; api: Promise<ApiPromise> } | undefined;
  return async () => {
    // One that a reload or its user has disconnected is replaced.
    for (;;) {
      const connection = await chain.use((own) => own);
      if (last?.connection !== connection) last = { connection, api: openApi(chain, connection, loadApi) };
      const own = last;
      const api = await own.api.catch((error: unknown) => {
        if (last === own) last = undefined;
        if (chain.connection === connection) throw error;
      });
      if (api?.isConnected) return api;
      if (last === own) last = undefined;
    }
  };
}
