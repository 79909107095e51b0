/** Chains for a test, closed when it or its suite ends. */
import { join } from 'node:path';
import {
  advanceStretch,
  assetsIn,
  connect,
  DEV_ACCOUNTS,
  query,
  startSandbox,
  submit,
} from '../../src/chain';
import { openSigner } from '../../src/chain/extrinsics/signers';
import { createChain } from '../../src/library';
import { SourceIndex } from '../../src/rust';
import { startServer } from '../../src/serve/server';
import { memoryEnvironment, SavedHistories, Session } from '../../src/session';
import { ROOT, WASM } from './files';
import { needNode, startNode } from './node';

export const OPTIONS = { assets: assetsIn(ROOT), folder: ROOT };

export const ADDRESS = {
  Alice: '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY',
  Bob: '5FHneW46xGXgs5mUiveU4sbTyGBzmstUspZC92UhjJM694ty',
  Charlie: '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y',
  Dave: '5DAAnrj7VHTznn2AWBemMuyBwZWs6FNFjdyVXUeYum3PTXFy',
  Eve: '5HGjWAeFDfFCWPsjFQdVV2Msvz2XtMktvgocEZcCj68kUMaw',
};

/** Call it in a `describe`. Whatever it starts is ended after that suite. */
export function useChains() {
  const endings = [];
  after(async () => {
    for (const end of endings.reverse()) await end();
  });
  const chains = {
    later: (end) => endings.push(end),
    async sandbox(file = WASM.sandbox, options = {}, connectionOptions = {}) {
      const connection = await startSandbox({ ...OPTIONS, ...connectionOptions }, { file, ...options });
      endings.push(() => connection.close());
      return connection;
    },
    /** A session as the library makes one, with `environment` laid over it. `running` is its main chain. */
    session(environment = {}) {
      const session = new Session({ ...memoryEnvironment(OPTIONS.assets), ...environment });
      endings.push(() => session.close());
      const chain = createChain(session, () => import('@polkadot/api'));
      return Object.assign(chain, { session, running: session.chain() });
    },
    /** The same, with a sandbox running. */
    async started(runtime = undefined, environment = {}) {
      const chain = chains.session(environment);
      await chain.startSandbox({ runtime });
      return chain;
    },
    /** Resolves to the address at which that sandbox is served. */
    async serve(sandbox, port = 0, origins = []) {
      const server = await startServer((client) => sandbox.clients.open(client.receive), port, origins);
      endings.push(() => server.close());
      return server.url;
    },
    async node(source, flags = [], connectionOptions = {}) {
      const node = await startNode(source, flags);
      endings.push(() => node.stop());
      const connection = await connect(node.url, { ...OPTIONS, ...connectionOptions });
      endings.push(() => connection.close());
      return Object.assign(connection, { node });
    },
  };
  return chains;
}

/** One suite, on the sandbox and on the real node. `start(file, surroundings)` gives a fresh chain. */
export function onBoth(title, suite) {
  describe(`${title}, on the sandbox`, () => {
    const chains = useChains();
    suite((file, connectionOptions) => chains.sandbox(file, {}, connectionOptions), 'sandbox');
  });
  describe(`${title}, on the node`, () => {
    const chains = useChains();
    before(function () {
      needNode(this);
    });
    suite((file, connectionOptions) => chains.node(file, [], connectionOptions), 'node');
  });
}

export function send(connection, call, args = {}, signer = 'Alice', sudo = undefined) {
  return submit(connection, { call, args, signer, sudo });
}

export async function advance(connection, count) {
  let left = count;
  do left -= await advanceStretch(connection, left);
  while (left);
  return connection.summary;
}

export async function read(connection, storage, ...keys) {
  return (await query(connection, { storage, keys })).value;
}

export function errorsOf(outcome) {
  return outcome.errors.map(({ name }) => name);
}

/** The next value of a signal that `test` accepts. */
export function next(signal, test = () => true) {
  return new Promise((resolve) => {
    const listening = signal.on((value) => {
      if (!test(value)) return;
      listening.dispose();
      resolve(value);
    });
  });
}

export const RECORD = {
  owner: ADDRESS.Bob,
  name: '0x5555555555',
  stage: { Sold: [7, false] },
  offset: '-9007199254740993',
  limit: { Some: null },
  tags: [1, 2, 256],
  scores: [
    ['0x6161', 2],
    ['0x62', 1],
  ],
  size: 4,
  hash: '0x01020304',
};

export function devSigner(name) {
  const { account, key } = DEV_ACCOUNTS.find((each) => each.name === name);
  return openSigner(account, key);
}

export async function valueOf(chain, storage, ...keys) {
  return (await chain.query({ storage, keys })).value;
}

/** An environment that keeps histories in `folder`, as the editor's does. */
export function withSavedHistories(folder) {
  const nothing = () => undefined;
  const savedHistories = new SavedHistories(folder);
  return {
    workspace: {
      savedHistories,
      requireTrust: nothing,
      unsavedText: nothing,
      lastRuntime: nothing,
      typesFile: nothing,
      sources: () => new SourceIndex([], { grammarFolder: join(ROOT, 'dist') }),
    },
  };
}
