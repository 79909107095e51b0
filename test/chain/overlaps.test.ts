/** What happens when one thing is asked for while another is under way. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { advanceOperation, rewindOperation } from '../../src/operations';
import { watchBuilds } from '../../src/session';
import { errorsOf, next, useChains, valueOf } from '../support/chains';
import { scratchFile, WASM } from '../support/files';
import { shapesStoringMore } from '../support/wasm';

const remark = (text = 'hi') => ({ call: 'System.remark', args: { remark: text }, signer: 'Alice' });
const untilReady = ({ running }) => next(running.connection.submissions, ({ stage }) => stage === 'ready');

describe('overlapping work', () => {
  const chains = useChains();
  const byHand = async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.setBlockMode({ mode: 'manual' });
    return chain;
  };
  /** Leaves a call in the pool whose nonce lies ahead. */
  const strand = async (chain) => {
    await Promise.all([chain.submit(remark()), chain.advance({ blocks: 1 })]);
    const outcome = chain.submit(remark('later'));
    await chain.rewind({ to: 0 });
    return { outcome };
  };

  it('lets no block overtake the calls that were asked for before it', async () => {
    const chain = await byHand();
    const outcomes = Promise.all([chain.submit(remark()), chain.fund({ account: 'Charlie' })]);
    await chain.advance({ blocks: 1 });
    assert.deepEqual(
      (await outcomes).map(({ block }) => block),
      [1, 1],
    );
  });

  it('lets no call overtake the advance, the rewind or the upgrade before it', async () => {
    const chain = await chains.started();
    const blockAfter = async (change) =>
      (await Promise.all([chain.submit(remark()), change(), chain.submit(remark())]))[2].block;
    assert.equal(await blockAfter(() => chain.advance({ blocks: 10 })), 12);
    assert.equal(await blockAfter(() => chain.rewind({ to: 0 })), 1);
    assert.equal(await blockAfter(() => chain.upgradeRuntime()), 4);
  });

  it('does a change that waits to no chain that was asked for later', async () => {
    const chain = chains.session();
    for (const isStarting of [true, false]) {
      const asked = Promise.allSettled([
        isStarting && chain.startSandbox(),
        chain.submit(remark()),
        chain.advance({ blocks: 5 }),
        chain.setBlockMode({ mode: 'manual' }),
        chain.setStorage({ storage: 'Erc20.TotalSupply', value: 1 }),
        chain.upgradeRuntime(),
        chain.rewind({ to: 0 }),
      ]);
      await chain.startSandbox();
      assert.deepEqual(
        (await asked).slice(1).map(({ reason }) => reason?.code),
        Array(6).fill('superseded'),
      );
      assert.equal((await chain.submit(remark())).block, 1);
    }
  });

  it('ends a change that is cancelled while it waits, and does not make it', async () => {
    const chain = await chains.started();
    const [first, second] = [new AbortController(), new AbortController()];
    const context = { session: chain.session, chain: chain.running };
    const long = advanceOperation.run({ ...context, signal: first.signal }, { blocks: 1_000_000 });
    const waiting = rewindOperation.run({ ...context, signal: second.signal }, { to: 0 });
    await next(chain.running.connection.heads);
    second.abort(new Error('cancelled'));
    await assert.rejects(waiting, /cancelled/);
    first.abort();
    const { block } = await long;
    assert.equal((await chain.submit(remark())).block, block + 1);
  });

  it('is not held up by work on a chain that has been left', async () => {
    const chain = await chains.started();
    await new Promise((begun) => chain.running.inTurn('call', () => new Promise(begun), {}));
    await chain.startSandbox();
    assert.equal((await chain.advance({ blocks: 1 })).block, 1);
  });

  it('sends no step of a scenario to the chain that takes its place', async () => {
    const chain = chains.session();
    const file = scratchFile(
      'long.scenario.json',
      JSON.stringify({ version: 1, steps: Array(500).fill(remark()) }),
    );
    const running = chain.openScenario({ file });
    await next(chain.running.changes);
    await untilReady(chain);
    await chain.startSandbox();
    assert.equal((await running).passed, false);
    assert.equal((await valueOf(chain, 'System.Account', 'Alice')).nonce, 0);
  });

  it("gives a waiting call's outcome after two reloads at once", async () => {
    const chain = await byHand();
    const outcome = chain.submit(remark());
    await untilReady(chain);
    await Promise.all([
      chain.reloadRuntime({ runtime: WASM.upgraded }),
      chain.reloadRuntime({ runtime: WASM.shapes }),
    ]);
    await chain.advance({ blocks: 1 });
    assert.equal((await outcome).status, 'success');
  });

  it('says that a reload dropped a call which waited for an earlier one', async () => {
    const chain = await byHand();
    const { outcome } = await strand(chain);
    assert.deepEqual((await chain.reloadRuntime()).notes, [
      'Dropped 1 transaction that waited for an earlier one.',
    ]);
    assert.equal((await outcome).status, 'rejected');
  });

  it('ends such a call once each transaction gets a block', async () => {
    const chain = await byHand();
    const { outcome } = await strand(chain);
    await chain.setBlockMode({ mode: 'instant' });
    assert.deepEqual(errorsOf(await outcome), ['Invalid.Future']);
  });

  it('closes a served chain though a connection to its port says nothing', async () => {
    const chain = await chains.started();
    const socket = connect(Number(new URL((await chain.serve({ port: 0 })).url).port), '127.0.0.1');
    await once(socket, 'connect');
    const ended = new Promise((resolve) => socket.on('close', resolve).on('error', () => {}));
    await chain.close();
    await ended;
    assert.equal(chain.running.connection, undefined);
  });

  it('gives a new API after an upgrade that keeps the version', async () => {
    const chain = await chains.started(WASM.shapes);
    const api = await chain.api();
    await chain.upgradeRuntime({ runtime: scratchFile('more.wasm', shapesStoringMore()) });
    assert.notEqual(await chain.api(), api);
    assert.equal(api.isConnected, false);
  });

  it('loads a build that came during the start, and one whose reload was pushed aside in vain', async () => {
    const file = scratchFile('built.wasm', readFileSync(WASM.shapes));
    const chain = chains.session();
    const version = (wanted) =>
      next(chain.running.changes, () => chain.running.connection?.summary.specVersion === wanted);
    let duringReload, acting;
    watchBuilds(chain.running, {
      async act() {
        const reloading = chain.reloadRuntime();
        const [aside] = await (acting = Promise.allSettled([reloading, duringReload?.()]));
        duringReload = acting = undefined;
        if (aside.reason) throw aside.reason;
      },
      failed: assert.ifError,
    });
    const rebuilding = chain.running.changes.on(() => {
      rebuilding.dispose();
      copyFileSync(WASM.upgraded, file);
    });
    await Promise.all([version(101), chain.startSandbox({ runtime: file })]);
    // The watch on the file may have seen that build too, and then reloads once more.
    while (acting) await acting.then(() => new Promise(setImmediate));

    duringReload = () => chain.startSandbox({ runtime: 'nothing.wasm' });
    writeFileSync(file, readFileSync(WASM.shapes));
    await version(100);
    assert.equal(duringReload, undefined);
  });
});
