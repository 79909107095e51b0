import assert from 'node:assert/strict';
import { findStorage, storageKey } from '../../src/codec';
import { DEV_SUBSCRIPTIONS } from '../../src/sandbox';
import { advanceOperation, perform } from '../../src/operations';
import { auctionWithNamesOnly } from '../support/auction';
import { ADDRESS, next, useChains, valueOf } from '../support/chains';
import { WASM } from '../support/files';
import { emptyForkCache, forkOf, liveChain, rpcOf, specOf } from '../support/forks';
import { LEDGER, ledgerCall } from '../support/ledger';
import { needNode } from '../support/node';

const IMPATIENT = { timeouts: { forkReconnect: 300, forkRepeat: 200, request: 1500 } };
const remark = { call: 'System.remark', args: { remark: '0x01' }, signer: 'Alice' };
/** It reads and writes an entry that no start has fetched. */
const fill = (from) => ({ call: 'Shapes.fill', args: { from, count: 1 }, signer: 'Alice' });
const bulk = (chain, key) => valueOf(chain, 'Shapes.Bulk', key);

async function stepsOf({ running }) {
  await running.sandbox.source.recorder.catchUp();
  return running.sandbox.source.history.entries.map(({ step, problem }) => problem ?? step.kind);
}

/** The next `count` requests get `reply`, or without it no answer. */
function meet(relay, count, reply) {
  relay.holds = (text, answer) => {
    if (count-- <= 0) return false;
    reply?.((error) => answer({ id: JSON.parse(text).id, error }));
    return true;
  };
}

describe("a fork's node", () => {
  const chains = useChains();
  let live;
  before(async function () {
    needNode(this);
    live = await liveChain(chains, WASM.shapes, ['--state-pruning', '2', '--rpc-max-response-size', '2']);
    await live.submit({ call: 'Shapes.fill', args: { from: 0, count: 2500 }, signer: 'Alice' });
  });
  beforeEach(emptyForkCache);

  it('is reached again when its socket drops in the middle of a read', async () => {
    const fork = await forkOf(chains, live.url);
    meet(fork.relay, 2, () => fork.relay.cut());
    assert.equal((await fork.submit(fill(7))).status, 'success');
    fork.relay.cut();
    assert.equal(await bulk(fork, 8), '24');
  });

  it('is asked again where an answer is lost, and named where none comes', async () => {
    const fork = await forkOf(chains, live.url, {}, IMPATIENT);
    meet(fork.relay, 1);
    assert.equal(await bulk(fork, 8), '24');
    meet(fork.relay, Infinity);
    await assert.rejects(bulk(fork, 9), { code: 'timeout', message: /did not answer state_getReadProof/ });
  });

  it('is named where it never answers', async () => {
    const starting = forkOf(chains, live.url, {}, IMPATIENT, (relay) => meet(relay, Infinity));
    await assert.rejects(starting, { code: 'timeout', message: /does not answer as a Substrate node does/ });
  });

  it('gets longer and longer pauses while it says that it gets too many requests', async () => {
    const limited = (refuse) => refuse({ code: -32999, message: 'RPC rate limit exceeded' });
    const fork = await forkOf(chains, live.url, {}, IMPATIENT, (relay) => meet(relay, 10, limited));
    meet(fork.relay, 2, (refuse) => refuse({ code: 429, message: 'Slow down' }));
    assert.equal(await bulk(fork, 8), '24');
    fork.relay.take();
    meet(fork.relay, Infinity, limited);
    await assert.rejects(bulk(fork, 9), {
      code: 'node-error',
      message: /gets too many requests\. Try again later/,
    });
    assert.ok(fork.relay.take().length <= 6);
  });

  it('gets smaller requests where an answer would be too large', async () => {
    const fork = await forkOf(chains, live.url);
    fork.relay.holds = (text, answer) => {
      const { id, method, params } = JSON.parse(text);
      const isLarge = method === 'state_getReadProof' && params[0].length > 40;
      if (isLarge) answer({ id, error: { code: -32008, message: 'Response is too big' } });
      return isLarge;
    };
    assert.deepEqual(
      await fork.query({ storage: 'Shapes.Bulk' }),
      await live.query({ storage: 'Shapes.Bulk' }),
    );
  });

  it('is not believed where its proof does not fit', async () => {
    const fork = await forkOf(chains, live.url);
    fork.relay.rewrite = (answer) => answer.replaceAll('18000000', '19000000');
    await assert.rejects(bulk(fork, 8), { code: 'node-error', message: /a proof that does not fit/ });
    fork.relay.rewrite = (answer) => answer;
    assert.equal(await bulk(fork, 8), '24');
  });

  it('gives errors while it is away, which leave no trace, and what was read keeps working', async () => {
    const fork = await forkOf(chains, live.url, {}, IMPATIENT, (relay) => (relay.url += '/tulip'));
    await fork.submit(fill(7));
    fork.relay.isDown = true;
    fork.relay.cut();
    for (const work of [
      () => bulk(fork, 9),
      () => fork.query({ storage: 'Shapes.Bulk' }),
      () => fork.submit(fill(9)),
      () => fork.preview(fill(9)),
      () => fork.trace(fill(9)),
      () => fork.setStorage({ storage: 'Shapes.Bulk', keys: [9], value: 1 }),
      () => fork.setStorage({ storage: 'Shapes.Bulk', remove: 'all' }),
      () => fork.query({ storage: 'System.Number', at: 0 }),
    ])
      await assert.rejects(work, ({ code, message }) => {
        assert.deepEqual([code, message.includes('tulip')], ['contact-lost', false], message);
        return /^The fork cannot reach the node at ws:\/\/127/.test(message);
      });
    assert.deepEqual(await stepsOf(fork), ['call']);
    assert.deepEqual([await bulk(fork, 7), (await fork.submit(remark)).status], ['21', 'success']);
    assert.deepEqual((await fork.reloadRuntime()).changedSteps, []);
    fork.relay.isDown = false;
    assert.equal((await fork.submit(fill(9))).status, 'success');
    assert.deepEqual(await stepsOf(fork), ['call', 'call', 'call']);
  });

  it('leaves a call in the pool, where it fails under a block that was asked for', async () => {
    const fork = await forkOf(chains, live.url);
    await fork.setBlockMode({ mode: 'manual' });
    const waiting = next(fork.running.connection.submissions, ({ stage }) => stage === 'ready');
    const outcome = fork.submit(fill(9));
    await waiting;
    meet(fork.relay, 1, (refuse) => refuse({ code: -32603, message: 'The disk is on fire' }));
    await assert.rejects(fork.advance({ blocks: 1 }), { code: 'node-error', message: /The disk is on fire/ });
    await fork.advance({ blocks: 1 });
    assert.equal((await outcome).status, 'success');
  });

  it('fails a reload that needs it, and the old chain carries on', async () => {
    const source = await chains.started(WASM.shapes);
    await source.submit({ call: 'Shapes.fill', args: { from: 0, count: 2500 }, signer: 'Alice' });
    // Nothing of a served sandbox is kept on disk.
    const fork = await forkOf(chains, (await source.serve({ port: 0 })).url);
    await fork.submit(fill(9));
    const key = storageKey(findStorage(fork.running.connection.metadata, 'Shapes.Bulk'), [9], {}).slice(2);
    fork.relay.holds = (text, answer) =>
      text.includes(key) && (answer({ id: JSON.parse(text).id, error: { code: 1, message: 'No' } }), true);
    await assert.rejects(fork.reloadRuntime(), { code: 'node-error' });
    assert.deepEqual([await stepsOf(fork), await bulk(fork, 9)], [['call'], '27']);
  });

  it('is asked for nothing that an earlier fork has read, and need not be there', async () => {
    const first = await forkOf(chains, live.url);
    const [{ block }, hash] = [first.started, await rpcOf(first)('chain_getBlockHash')];
    await first.submit(fill(7));
    first.relay.take();
    const second = chains.session(IMPATIENT);
    await second.startSandbox({ fork: first.relay.url, at: hash });
    assert.equal((await second.submit(fill(7))).status, 'success');
    assert.deepEqual(first.relay.take(), []);
    first.relay.close();
    assert.match(
      (await second.startSandbox({ fork: first.relay.url, at: block })).notes[0],
      /does not answer/,
    );
    assert.equal(await bulk(second, 7), '21');
    await assert.rejects(second.startSandbox({ fork: first.relay.url }), {
      code: 'contact-lost',
      message: /Nothing listens/,
    });
  });

  it('does not hold up the closing of a fork that waits for it', async () => {
    const fork = await forkOf(chains, live.url);
    // The worker outlives the fork.
    const held = await fork.running.connection.holdWorker();
    const asked = new Promise((resolve) => meet(fork.relay, Infinity, resolve));
    const reading = assert.rejects(bulk(fork, 9));
    await asked;
    await fork.close();
    assert.equal(await held.dev('dev_hasRoom'), true);
    await Promise.all([reading, held.close()]);
  });

  it('is named when it has pruned the block, and what was read keeps working', async () => {
    const fork = await forkOf(chains, live.url);
    const at = fork.started.block;
    assert.equal(await bulk(fork, 7), '21');
    const isKept = () => live.query({ storage: 'System.Number', at }).then(Boolean, () => false);
    while (await isKept()) await live.submit(remark);
    const pruned = {
      code: 'pruned',
      message: new RegExp(`no longer has the state of block ${at}\\b.*archive`),
    };
    await assert.rejects(bulk(fork, 9), pruned);
    await assert.rejects(fork.submit(fill(9)), pruned);
    assert.deepEqual([await bulk(fork, 7), (await fork.submit(remark)).status], ['21', 'success']);
    emptyForkCache();
    await assert.rejects(forkOf(chains, live.url, { at }), pruned);
  });

  it('is not blamed for a call that loops', async () => {
    const { url } = await (await chains.started(auctionWithNamesOnly())).serve({ port: 0 });
    const fork = await forkOf(chains, url, {}, { sandboxSettings: () => ({ timeLimit: 0.3 }) });
    fork.relay.delay = 100;
    const churn = {
      call: 'Auction.churn',
      args: { rounds: 2 ** 32 - 1, writes: 0 },
      signer: `0x${'42'.repeat(32)}`,
    };
    await fork.fund({ account: churn.signer });
    assert.match((await fork.submit(churn)).errors[0].docs, /ran for more than 0\.3 seconds/);
  });

  describe('with a map that a hook walks', () => {
    const COUNT = 4000;
    let ledger;
    before(async () => {
      const source = await chains.started(LEDGER.plain);
      await source.setStorage({ storage: 'Ledger.HookHabit', value: 'Mends' });
      const { metadata, format } = source.running.connection;
      const keyOf = (at) =>
        storageKey(
          findStorage(metadata, 'Ledger.Entries'),
          [`0x${at.toString(16).padStart(64, '0')}`],
          format,
        );
      const entries = Array.from({ length: COUNT }, (_, at) => [keyOf(at), '0x01000000']);
      ledger = await liveChain(chains, await specOf(source, entries));
    });

    it('names the hook and the map, and does not take the waiting for a loop', async () => {
      const fork = await forkOf(chains, ledger.url, {}, { sandboxSettings: () => ({ timeLimit: 1 }) });
      const lines = [];
      await fork.running.connection.rpc.subscribe(DEV_SUBSCRIPTIONS.logs, [], '', (more) =>
        lines.push(...more),
      );
      fork.relay.take();
      fork.relay.delay = 250;
      assert.equal((await fork.submit(ledgerCall('deposit', 5, ADDRESS.Bob))).status, 'success');
      assert.equal(await valueOf(fork, 'Ledger.Total'), String(COUNT + 5));
      assert.ok(fork.relay.take().length <= 14);
      assert.match(lines.map(({ message }) => message).join(), /A hook .* is going through Ledger\.Entries/);
    });

    it('can be cancelled, and goes on from what has come', async () => {
      const fork = await forkOf(chains, ledger.url);
      const controller = new AbortController();
      const context = { session: fork.session, chain: fork.running, signal: controller.signal };
      const walking = next(fork.running.connection.fork.link.walks);
      const advancing = perform(advanceOperation, context, { blocks: 1 });
      assert.equal((await walking).storage, 'Ledger.Entries');
      controller.abort();
      assert.equal((await advancing).block, 0);
      const { link } = fork.running.connection.fork;
      link.cancel();
      await assert.rejects(fork.advance({ blocks: 1 }), { code: 'cancelled' });
      fork.relay.take();
      assert.equal((await fork.advance({ blocks: 1 })).block, 1);
      assert.ok(fork.relay.take().length <= 8);
    });
  });
});
