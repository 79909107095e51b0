/** Palletscope and Chopsticks, each forking the test node through a relay that adds 50 ms to a round trip. */
import assert from 'node:assert/strict';
import { ApiPromise, Keyring } from '@polkadot/api';
import { createLibrary } from '../../src/library';
import { OPTIONS } from '../support/chains';
import '../support/chopsticks';
import { WASM } from '../support/files';
import { emptyForkCache } from '../support/forks';
import { startNode } from '../support/node';
import { relayTo } from '../support/relay';
import { median, timed, typical } from './measure';

const DELAY_MS = 50;
const ROUNDS = 5;
const LONG_BLOCKS = 130_000;
const ENTRIES = 100_000;

const library = createLibrary(() => import('@polkadot/api'), OPTIONS.assets);

function medians(runs) {
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))]));
}

/** `open` resolves, once a query is answered, to the fork's `transfer` and `close`. */
async function measureOne(relay, open) {
  let fork;
  [relay.requests.length, relay.bytes] = [0, 0];
  const start = await timed(async () => (fork = await open()));
  const first = await timed(() => fork.transfer(0));
  const [requests, bytes] = [relay.requests.length, relay.bytes];
  const later = await typical(5, (round) => fork.transfer(round + 1));
  await fork.close();
  return { start, first, whole: start + first, later, requests, bytes };
}

async function openOurs(url, at) {
  const fork = await library.startSandbox({ fork: url, at });
  await fork.query({ storage: 'System.Number' });
  const call = { call: 'Balances.transfer_keep_alive', args: { dest: 'Bob', value: 1000 }, signer: 'Alice' };
  return {
    transfer: async () => assert.equal((await fork.submit(call)).status, 'success'),
    close: () => fork.close(),
  };
}

/** What Chopsticks keeps in SQLite, in memory, which is faster. */
function chopsticksCache() {
  const kept = new Map();
  const save = async (...parts) => void kept.set(parts.slice(0, -1).join(), parts.at(-1));
  const query = async (...parts) => kept.get(parts.join()) ?? null;
  const nothing = async () => null;
  return {
    ...Object.fromEntries(
      ['close', 'saveBlock', 'queryBlock', 'queryBlockByNumber', 'queryHighestBlock', 'deleteBlock'].map(
        (name) => [name, nothing],
      ),
    ),
    saveStorage: (blockHash, key, value) => save(blockHash, key, { blockHash, key, value }),
    queryStorage: query,
    savePagedKeys: (blockHash, prefix, keys) => save('keys', blockHash, prefix, keys),
    queryPagedKeys: (blockHash, prefix) => query('keys', blockHash, prefix),
    saveRpcCall: save,
    queryRpcCall: query,
  };
}

async function openChopsticks(endpoint, block, db) {
  const core = await import('@acala-network/chopsticks-core');
  const chain = await core.setup({ endpoint, block, db, buildBlockMode: core.BuildBlockMode.Instant });
  const api = await ApiPromise.create({ provider: new core.ChopsticksProvider(chain), noInitWarn: true });
  const [alice, bob] = ['//Alice', '//Bob'].map((uri) => new Keyring({ type: 'sr25519' }).addFromUri(uri));
  const { nonce } = await api.query.system.account(alice.address);
  return {
    transfer: (count) =>
      new Promise((resolve, reject) =>
        api.tx.balances
          .transferKeepAlive(bob.address, 1000)
          .signAndSend(
            alice,
            { nonce: nonce.toNumber() + count },
            ({ isInBlock, isFinalized, dispatchError }) => {
              if (dispatchError) reject(new Error(String(dispatchError)));
              else if (isInBlock || isFinalized) resolve(undefined);
            },
          )
          .catch(reject),
      ),
    close: () => api.disconnect().then(() => chain.close()),
  };
}

/** An entry that the fork has not read, from a node with no delay: at first, and after many blocks. */
async function measureLongFork(url) {
  emptyForkCache();
  const fork = await library.startSandbox({ fork: url });
  const read = (from) =>
    typical(101, (round) => fork.query({ storage: 'Shapes.Bulk', keys: [from + round] }));
  await read(0);
  const early = await read(1000);
  await fork.advance({ blocks: LONG_BLOCKS });
  const late = await read(2000);
  await fork.close();
  return { early, late };
}

export async function measureForks() {
  const node = await startNode(WASM.shapes, ['--rpc-methods', 'safe']);
  const live = await library.connect(node.url);
  const fill = (from, count) => live.submit({ call: 'Shapes.fill', args: { from, count }, signer: 'Alice' });
  const { block: empty } = await fill(0, 0);
  let large;
  for (let from = 0; from < ENTRIES; from += ENTRIES / 10)
    ({ block: large } = await fill(from, ENTRIES / 10));
  await live.close();
  const relay = await relayTo(node.url, DELAY_MS);

  const runs = { cold: [], warm: [], large: [], theirsCold: [], theirsWarm: [] };
  // The first round loads the code of both, and does not count.
  for (let round = 0; round <= ROUNDS; round++) {
    const measure = async (kind, open) => {
      const run = await measureOne(relay, open);
      if (round) runs[kind].push(run);
    };
    emptyForkCache();
    await measure('large', () => openOurs(relay.url, large));
    emptyForkCache();
    for (const kind of ['cold', 'warm']) await measure(kind, () => openOurs(relay.url, empty));
    const db = chopsticksCache();
    for (const kind of ['theirsCold', 'theirsWarm'])
      await measure(kind, () => openChopsticks(relay.url, empty, db));
  }
  relay.close();
  const long = await measureLongFork(node.url);
  await node.stop();
  return { ...Object.fromEntries(Object.entries(runs).map(([kind, own]) => [kind, medians(own)])), long };
}
