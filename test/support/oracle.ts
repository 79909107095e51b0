/** The oracle runtime, whose offchain worker does what its stored tasks say, and servers for it to ask. */
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { valueOf } from './chains';
import { markAsFresh, ROOT } from './files';

export const ORACLE = {
  folder: join(ROOT, 'test/runtimes/oracle'),
  wasm: join(ROOT, 'test/fixtures/oracle.wasm'),
};

markAsFresh(ORACLE.wasm);

/** The line that ends in `// at <mark>`, in the pallet's source or in a copy of it. */
export function oracleAt(mark, folder = ORACLE.folder) {
  for (const name of ['pallet/src/lib.rs', 'pallet/src/worker.rs']) {
    const lines = readFileSync(join(ORACLE.folder, name), 'utf8').split('\n');
    const line = lines.findIndex((text) => text.endsWith(`// at ${mark}`)) + 1;
    if (line) return { file: join(folder, name), line };
  }
  throw new Error(`No line is marked "${mark}".`);
}

export function fetching(url, { body = null, timeout = null } = {}) {
  return { Fetch: { url, body, timeout } };
}

export function planCall(...tasks) {
  return { call: 'Oracle.plan', args: { tasks }, signer: 'Bob' };
}

/** A sandbox of it with its workers on, and ways to drive them. */
export async function startOracle(chains, offchain = true, { settings = {}, time, ...environment } = {}) {
  const chain = chains.session({
    sandboxSettings: () => settings,
    sourcePlaces: async () => ({ folders: [ORACLE.folder], crates: [], sourceMap: {} }),
    ...environment,
  });
  await chain.startSandbox({ runtime: ORACLE.wasm, offchain, time });
  const workersOf = async (block) => {
    const { connection } = chain.running;
    return connection.dev('dev_workersOf', (await connection.blockAt(block)).hash);
  };
  return Object.assign(chain, {
    plan: (...tasks) => chain.submit(planCall(...tasks)),
    prices: async () => (await valueOf(chain, 'Oracle.Prices')).map(Number),
    rpc: (method, ...params) => chain.running.connection.rpc.request(method, params),
    height: async () => Number((await chain.rpc('chain_getHeader')).number),
    workersOf,
    runAfter: async (block) => (await workersOf(block)).run,
    logsAfter: async (block) => (await workersOf(block)).run.logs.map(({ message }) => message),
  });
}

/** A loopback server. `answer` gets the response, the request, and how many have come with this one. */
export async function startHttp(chains, answer) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = Buffer.concat(await request.toArray()).toString();
    answer(response, request, requests.push({ method, url, headers, body }));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  chains.later(() => new Promise((resolve) => server.close(resolve).closeAllConnections()));
  const host = `127.0.0.1:${server.address().port}`;
  return { host, url: `http://${host}`, requests };
}
