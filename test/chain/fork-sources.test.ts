import assert from 'node:assert/strict';
import { findStorage, storagePrefix } from '../../src/codec';
import { DEV_SUBSCRIPTIONS } from '../../src/sandbox';
import { next, useChains, valueOf } from '../support/chains';
import { WASM } from '../support/files';
import { allKeys, emptyForkCache, forkOf, liveChain, refuseProofs, rpcOf } from '../support/forks';
import { needNode } from '../support/node';

const FILL = { call: 'Shapes.fill', args: { from: 0, count: 2500 }, signer: 'Alice' };
const bulk = (chain, key) => valueOf(chain, 'Shapes.Bulk', key);
const bulkPrefix = ({ running }) => storagePrefix(findStorage(running.connection.metadata, 'Shapes.Bulk'));

describe('what a fork reads from', () => {
  const chains = useChains();
  let live;
  before(async function () {
    needNode(this);
    live = await liveChain(chains, WASM.shapes);
    await live.submit(FILL);
  });
  beforeEach(emptyForkCache);

  it('is never the server that the fork would close', async () => {
    const chain = await chains.started(WASM.shapes);
    const { url } = await chain.serve({ port: 0 });
    const refusal = /fork: this is the address of the running sandbox/;
    await assert.rejects(chain.startSandbox({ fork: url.replace('127.0.0.1', 'localhost') }), refusal);
    await assert.rejects(chain.startNetwork({ chains: { a: { fork: url } } }), refusal);
    assert.equal((await forkOf(chains, url)).started.block, 0);
  });

  it('gives its own values, where another server has a block with the same hash', async () => {
    const listed = await forkOf(chains, live.url, {}, {}, refuseProofs);
    const plain = await forkOf(chains, live.url);
    await plain.setStorage({ storage: 'Shapes.Bulk', keys: [9], value: 666 });
    const fork = await forkOf(chains, (await plain.serve({ port: 0 })).url);
    assert.match(fork.started.notes[0], /Later edits of that block on the server show/);
    await fork.reloadRuntime();
    assert.equal(await bulk(fork, 9), '666');
    await listed.reloadRuntime();
    assert.equal(await bulk(listed, 9), '27');
  });

  it('is asked whether it gives proofs, whatever another node has given', async () => {
    const at = await rpcOf(await forkOf(chains, live.url))('chain_getBlockHash');
    const fork = await forkOf(chains, live.url, { at }, {}, refuseProofs);
    assert.match(fork.started.notes[0], /no read proofs/);
    assert.equal(await bulk(fork, 9), '27');
    assert.equal((await forkOf(chains, live.url, { at })).started.notes, undefined);
  });

  it('is to be forked again once it has been edited under the fork', async () => {
    const source = await chains.started(WASM.shapes);
    await source.submit(FILL);
    const fork = await forkOf(chains, (await source.serve({ port: 0 })).url);
    await source.setStorage({ storage: 'Shapes.Bulk', keys: [9], value: 1 });
    await assert.rejects(bulk(fork, 9), /has been edited, rewound or reloaded since, fork it again/);
  });

  it('may have shorter pages than a node', async () => {
    const fork = await forkOf(chains, live.url, {}, {}, (relay) => {
      refuseProofs(relay);
      relay.rewrite = (text) => {
        const answer = JSON.parse(text);
        return answer.result?.length > 400 && Array.isArray(answer.result)
          ? JSON.stringify({ ...answer, result: answer.result.slice(0, 400) })
          : text;
      };
    });
    assert.equal((await allKeys(fork, bulkPrefix(fork))).length, 2500);
  });

  it('is not asked for keys after the end of a prefix', async () => {
    const fork = await forkOf(chains, live.url);
    const prefix = bulkPrefix(fork);
    assert.deepEqual(await rpcOf(fork)('state_getKeysPaged', `${prefix}c0`, 5, `${prefix}d0`), []);
  });

  it('may go away under timed blocks, which go on once it is back', async () => {
    const fork = await forkOf(chains, live.url, {}, { timeouts: { forkReconnect: 100 } });
    let hear;
    const waits = new Promise((resolve) => (hear = resolve));
    await fork.running.connection.rpc.subscribe(DEV_SUBSCRIPTIONS.logs, [], '', (lines) => {
      if (lines.some(({ message }) => /timer waits for the fork's node/.test(message))) hear();
    });
    await fork.setBlockMode({ mode: 'manual' });
    const ready = next(fork.running.connection.submissions, ({ stage }) => stage === 'ready');
    const outcome = fork.submit({ ...FILL, args: { from: 9, count: 1 } });
    await ready;
    fork.relay.isDown = true;
    fork.relay.cut();
    await fork.setBlockMode({ mode: 100 });
    await waits;
    fork.relay.isDown = false;
    assert.equal((await outcome).status, 'success');
    await fork.close();
  });

  it("may turn to another branch, which is no part of the fork's past", async () => {
    const own = await liveChain(chains, WASM.shapes, ['--seal', 'manual', '--finality', 'never']);
    const make = async (...params) => (await rpcOf(own)('engine_createBlock', true, ...params)).hash;
    const [genesis, first] = [await rpcOf(own)('chain_getBlockHash', 0), await make(false)];
    await make(false);
    const fork = await forkOf(chains, own.url, { at: await make(false) });
    const rival = await make(false, genesis);
    await make(true, rival);
    assert.equal(await rpcOf(own)('chain_getBlockHash', 1), rival);
    assert.equal(await rpcOf(fork)('chain_getBlockHash', 1), first);
  });
});
