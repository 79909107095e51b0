/** The two ways to get a `Connection`. */
import { messageOf, PalletscopeError, type Hex } from '../base';
import { METADATA_VERSIONS, type CustomTypes, type Token } from '../codec';
import type { SandboxSettings, StartOptions } from '../sandbox';
import { Connection, type ConnectionOptions } from './connection';
import { ForkLink } from './fork-link';
import { NodeError, Rpc, type Transport } from './rpc';
import { orNothing, Runtimes } from './runtimes';
import { openSocket, parseUrl, shownUrl } from './socket';
import { TIMEOUTS } from './timeouts';
import { devCaller, SandboxWorker, type SandboxPort } from './worker';

export interface SandboxOptions extends Partial<Omit<StartOptions, 'fork'>>, SandboxSettings {
  /** With it, `file` takes the place of the chain's code. */
  fork?: { readonly url: string; readonly at?: number | Hex };
}

const DEFAULT_SS58_PREFIX = 42;
const FIRST_ANSWER_MS = 5000;

/** A chain with several tokens lists its own first. */
function tokenOf({ tokenSymbol, tokenDecimals }: Record<string, unknown>): Token | undefined {
  const [symbol, decimals] = [tokenSymbol, tokenDecimals].map((value): unknown => [value].flat()[0]);
  return typeof symbol === 'string' && /^\d{1,2}$/.test(String(decimals))
    ? { symbol, decimals: Number(decimals) }
    : undefined;
}

async function open(
  rpc: Rpc,
  common: ConnectionOptions,
  {
    url,
    types,
    port,
    fork,
  }: { url?: string; types?: CustomTypes; port?: SandboxPort; fork?: Connection['fork'] },
): Promise<Connection> {
  // The sandbox parses its own copy meanwhile.
  const prepare = (): void => void devCaller(rpc)('dev_prepare').catch(() => undefined);
  const runtimes = new Runtimes(rpc, types, port && prepare);
  const [genesis, name, chainType, properties, listed, runtime] = await Promise.all([
    rpc.request<Hex>('chain_getBlockHash', [0]),
    rpc.request<string>('system_chain'),
    rpc.request<unknown>('system_chainType').catch(orNothing),
    rpc.request<Record<string, unknown> | null>('system_properties').catch(orNothing),
    rpc.request<{ methods: string[] }>('rpc_methods').catch(orNothing),
    rpc.request<Hex>('chain_getBlockHash').then((hash) => runtimes.at(hash)),
  ]);
  const methods = new Set(listed?.methods);
  const declared = runtime.metadata.pallets
    .flatMap(({ constants }) => constants)
    .find((constant) => constant.name === 'SS58Prefix');
  const prefix = properties?.ss58Format ?? declared?.bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
  // A node from before chain types is known by the names that the SDK's templates give.
  const kind = chainType ?? name;
  const isLocal = typeof kind === 'string' && /^(Development|Local( Testnet)?)$/.test(kind);
  const format = {
    ss58Prefix: typeof prefix === 'number' ? prefix : DEFAULT_SS58_PREFIX,
    token: tokenOf(properties ?? {}),
  };
  const connection = new Connection(
    rpc,
    { name: String(name), genesis, url, isLive: !isLocal, methods, format },
    runtimes,
    common,
    port,
  );
  connection.fork = fork;
  await connection.follow();
  return connection;
}

async function closingOnError(
  rpc: Rpc,
  work: () => Promise<Connection>,
  signal?: AbortSignal,
): Promise<Connection> {
  const stop = (): void => void rpc.close(messageOf(signal?.reason));
  if (signal?.aborted) stop();
  else signal?.addEventListener('abort', stop);
  try {
    const connection = await work();
    signal?.throwIfAborted();
    return connection;
  } catch (error) {
    await rpc.close(messageOf(error));
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

/** Without a file, the bundled runtime. Without `worker`, a new one starts while `options` is still on its way. */
export function startSandbox(
  common: ConnectionOptions,
  options: SandboxOptions | Promise<SandboxOptions> = {},
  { signal, worker }: { signal?: AbortSignal; worker?: SandboxWorker } = {},
): Promise<Connection> {
  let link: ForkLink | undefined;
  const port = (worker?.isRunning ? worker : new SandboxWorker(common.assets)).openPort(() => link?.close());
  const { rpc } = port;
  const dev = devCaller(rpc);
  return closingOnError(
    rpc,
    async () => {
      const { file, fork, logLevel, timeLimit, ...rest } = await options;
      if (fork && rpc.isOpen) link = new ForkLink(fork.url, { ...TIMEOUTS, ...common.timeouts });
      link?.connectEarly();
      // It also stands for the replay that follows a start.
      if (link) signal?.addEventListener('abort', () => link?.cancel());
      const start: StartOptions = {
        ...rest,
        file: file ?? common.assets.bundledRuntime,
        fork: link && { ...link.options, at: fork?.at, replacesCode: file !== undefined },
      };
      const [, startNotes, point] = await Promise.all([
        dev('dev_configure', { logLevel, timeLimit }),
        rpc.request<string[]>('dev_start', [start], start.fork && [start.fork.link.replies]),
        link && dev('dev_forkPoint'),
      ]);
      const connection = await open(rpc, common, {
        port,
        fork: link && point ? { ...point, link } : undefined,
      });
      const { version } = connection.metadata;
      if (version < METADATA_VERSIONS.portable)
        startNotes.push(
          `Its state can be read, but the sandbox makes no block with metadata v${version}. That needs v${METADATA_VERSIONS.portable} or later.`,
        );
      return Object.assign(connection, { startNotes });
    },
    signal,
  );
}

export function connectOver(
  transport: Transport,
  url: string,
  common: ConnectionOptions,
  types?: CustomTypes,
): Promise<Connection> {
  const rpc = new Rpc(transport, common.timeouts?.request ?? TIMEOUTS.request);
  const notANode = `What listens at ${shownUrl(url)} does not answer as a Substrate node does. Check the address.`;
  return closingOnError(rpc, async () => {
    const silence = setTimeout(() => void rpc.close(notANode), FIRST_ANSWER_MS);
    try {
      await rpc.request('system_chain');
    } catch (error) {
      throw error instanceof NodeError
        ? new PalletscopeError('contact-lost', notANode, { cause: error })
        : error;
    } finally {
      clearTimeout(silence);
    }
    return open(rpc, common, { url, types });
  });
}

export async function connect(
  address: unknown,
  common: ConnectionOptions,
  types?: CustomTypes,
): Promise<Connection> {
  const url = parseUrl(address);
  return connectOver(await openSocket(url), url, common, types);
}
