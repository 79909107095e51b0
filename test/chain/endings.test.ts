/** Every operation ends, and with the truth: a result, an error, or a timeout that names what it waited for. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync, readFileSync } from 'node:fs';
import { reportStrayErrors } from '../../src/base';
import { connect, preview, readBalances, submit } from '../../src/chain';
import { findStorage, storageKey, storagePrefix } from '../../src/codec';
import { errorsOf, next, onBoth, OPTIONS, useChains, valueOf } from '../support/chains';
import { serveChopsticks } from '../support/chopsticks';
import { scratchFile, WASM } from '../support/files';
import { needNode } from '../support/node';
import { relayTo } from '../support/relay';
import { ENDLESS_VERSION } from '../support/wasm';

const remark = (signer = 'Alice', text = 'hi') => ({ call: 'System.remark', args: { remark: text }, signer });
const panic = { call: 'Shapes.fail', args: { way: 9 }, signer: 'Alice' };
const untilReady = ({ running }) => next(running.connection.submissions, ({ stage }) => stage === 'ready');

describe('in the sandbox', () => {
  const chains = useChains();

  it('a call ends though its account is removed meanwhile, and though a listener throws', async () => {
    const chain = await chains.started();
    await chain.addAccount({ name: 'Own' });
    await chain.fund({ account: 'Own' });
    await chain.setBlockMode({ mode: 'manual' });
    const reported = [];
    reportStrayErrors((error) => reported.push(error.message));
    chains.later(() => reportStrayErrors((error) => process.emitWarning(error)));
    const { submissions, heads } = chain.running.connection;
    for (const signal of [submissions, heads]) signal.on(() => assert.fail('A listener failed.'));
    const ready = untilReady(chain);
    const pending = chain.submit(remark('Own'));
    await ready;
    await chain.removeAccount({ name: 'Own' });
    await chain.advance({ blocks: 1 });
    assert.deepEqual([(await pending).status, [...new Set(reported)]], ['success', ['A listener failed.']]);
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
  });

  it('a transaction that stays in the future is taken out of the pool, as its preview foretells', async () => {
    const extensions = { CheckNonce: 5 };
    const chain = await chains.started(undefined, { transactionExtensions: () => extensions });
    for (const outcome of [await chain.preview(remark()), await chain.submit(remark())])
      assert.deepEqual([outcome.status, errorsOf(outcome)], ['rejected', ['Invalid.Future']]);
    const file = scratchFile('a.scenario.json', JSON.stringify({ version: 1, steps: [remark()] }));
    assert.match((await chain.runScenario({ file })).steps[0].message, /was refused with Invalid\.Future/);
    assert.deepEqual(await chain.running.connection.rpc.request('author_pendingExtrinsics'), []);
  });

  it('storage edits are no blocks, and a wait for a block ends with its time', async () => {
    const chain = await chains.started();
    await chain.setBlockMode({ mode: 'manual' });
    const ready = untilReady(chain);
    const pending = chain.submit(remark());
    await ready;
    for (let value = 0; value < 130; value++) await chain.setStorage({ storage: 'Erc20.TotalSupply', value });
    await chain.advance({ blocks: 1 });
    assert.equal((await pending).status, 'success');

    const impatient = await chains.started(undefined, { timeouts: { blockByHand: 50 } });
    await impatient.setBlockMode({ mode: 'manual' });
    const { status, notes } = await impatient.submit(remark());
    assert.equal(status, 'unknown');
    assert.match(notes[0], /It waited for a block, and Sandbox made none in 0\.05 seconds/);
  });

  it('an upgrade to a wasm that loops ends, and changes nothing', async () => {
    const chain = await chains.started();
    await assert.rejects(
      chain.upgradeRuntime({ runtime: scratchFile('loop.wasm', ENDLESS_VERSION) }),
      /seconds in Core_version/,
    );
    assert.equal((await chain.submit(remark())).block, 1);
  });

  it('a head whose runtime cannot be read is stale with the cause, until a rewind', async () => {
    const chain = await chains.started();
    const garbage = {
      call: 'System.set_code_without_checks',
      args: { code: '0xbeef' },
      signer: 'Alice',
      sudo: true,
    };
    assert.equal((await chain.submit(garbage)).status, 'success');
    const cause = /runtime of block 1 cannot be read: .*not a runtime.* Rewind to block 0/;
    assert.match(chain.running.staleBecause, cause);
    for (const work of [valueOf(chain, 'System.Number'), chain.submit(remark()), chain.preview(remark())])
      await assert.rejects(work, cause);
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    assert.match(chain.running.staleBecause, cause);
    await chain.rewind({ to: 0 });
    assert.deepEqual([chain.running.staleBecause, (await chain.submit(remark())).block], [undefined, 1]);
  });

  it('a call whose events do not decode is unknown, in its preview too', async () => {
    const chain = await chains.sandbox(WASM.shapes);
    // As when a pallet's own encoding of an event is not the one that its metadata describes.
    const { variants } = findStorage(chain.metadata, 'System.Events').value.item.fields.find(
      ({ name }) => name === 'event',
    ).shape;
    variants.splice(
      variants.findIndex(({ name }) => name === 'Shapes'),
      1,
    );
    const shout = { call: 'Shapes.shout', args: { count: 1 }, signer: 'Alice' };
    for (const { status, notes } of [await preview(chain, shout), await submit(chain, shout)])
      assert.deepEqual([status, /do not decode/.test(notes[0])], ['unknown', true]);
  });

  it('an account that does not decode has the reason in place of a balance', async () => {
    const chain = await chains.sandbox();
    await chain.dev('dev_setStorage', [
      [storageKey(findStorage(chain.metadata, 'System.Account'), ['Bob'], chain.format), '0x01'],
    ]);
    const [alice, bob] = await readBalances(chain);
    assert.deepEqual([alice.free > 0n, bob.free], [true, undefined]);
    assert.match(bob.problem, /^does not decode: /);
  });

  /** Gets each worker that starts from now on. */
  const noteWorkers = () => {
    const workers = [];
    const note = (worker) => workers.push(worker);
    process.on('worker', note);
    chains.later(() => process.off('worker', note));
    return workers;
  };

  it('a restart gives a fresh chain in the same worker, and does not wait for one that is busy', async () => {
    const workers = noteWorkers();
    const chain = await chains.started();
    await chain.submit(remark());
    await chain.startSandbox();
    assert.deepEqual([workers.length, await valueOf(chain, 'System.Number')], [1, 0]);
    const busy = assert.rejects(chain.running.connection.dev('dev_newBlock', { count: 1_000_000 }), {
      code: 'contact-lost',
    });
    await chain.startSandbox();
    await busy;
    assert.deepEqual([workers.length, workers[0].threadId], [2, -1]);
    assert.equal((await chain.submit(remark())).block, 1);
  });

  it("a restart shares no worker with a client's work, nor with a new build", async () => {
    const workers = noteWorkers();
    const runtime = scratchFile('built.wasm', readFileSync(WASM.shapes));
    const chain = await chains.started(runtime);
    chain.running.clients.open({ receive() {}, end() {} }).send('{"id": 1, "method": "system_name"}');
    await chain.startSandbox({ runtime });
    assert.equal(workers.length, 2);
    copyFileSync(WASM.upgraded, runtime);
    await chain.startSandbox({ runtime });
    assert.equal(workers.length, 3);
  });

  it('a start that is closed on its way leaves nothing running', async () => {
    const chain = chains.session();
    const spawned = once(process, 'worker');
    const starting = assert.rejects(chain.startSandbox(), { code: 'superseded' });
    const [worker] = await spawned;
    await chain.close();
    await starting;
    assert.equal(worker.threadId, -1);
  });
});

onBoth('a preview', (start) => {
  it('is rejected where the pool would refuse the call', async () => {
    const chain = await start(WASM.shapes);
    for (const request of [
      { call: 'Token.init', args: { total_supply: 1 }, signer: null },
      { call: 'Shapes.ping', args: { value: 0 }, signer: null },
      remark('Charlie'),
    ]) {
      const [foreseen, real] = [await preview(chain, request), await submit(chain, request)];
      assert.deepEqual([foreseen.status, errorsOf(foreseen)], ['rejected', errorsOf(real)]);
    }
  });
});

describe('on a node', () => {
  const chains = useChains();
  before(function () {
    needNode(this);
  });
  const connected = async (url, environment) => {
    const chain = chains.session(environment);
    await chain.connect({ url });
    return chain;
  };
  const relayed = async (environment) => {
    const relay = await relayTo((await chains.node(WASM.shapes)).node.url);
    chains.later(relay.close);
    return Object.assign(await connected(relay.url, environment), { relay });
  };

  it('a request that is too large gets its own error, and the others their answers', async () => {
    const chain = await connected((await chains.node(WASM.shapes)).node.url);
    let isOver = false;
    const large = chain.submit(remark('Alice', 'x'.repeat(8 * 2 ** 20))).finally(() => (isOver = true));
    while (!isOver) assert.equal(await valueOf(chain, 'System.Number'), 0);
    const { status, errors } = await large;
    assert.deepEqual([status, errors[0].name], ['rejected', 'Rpc.-32007']);
    assert.equal((await chain.submit(remark())).status, 'success');
  });

  it('a request that gets no answer ends with its name', async () => {
    const chain = await relayed({ timeouts: { request: 2000 } });
    chain.relay.holds = (request) => request.includes('state_getStorage');
    await assert.rejects(valueOf(chain, 'System.Number'), {
      code: 'timeout',
      message: 'The node did not answer state_getStorage within 2 seconds.',
    });
  });

  it("an error during a preview is the node's, and no panic", async () => {
    const chain = await relayed();
    const bulk = storagePrefix({ prefix: 'Shapes', name: 'Claims' });
    chain.relay.holds = (request, answer) =>
      request.includes(bulk) &&
      (answer({ id: JSON.parse(request).id, error: { code: -32005, message: 'Too many requests' } }), true);
    await assert.rejects(
      chain.preview({ call: 'Shapes.claim', args: { hash: `0x${'11'.repeat(32)}` }, signer: 'Bob' }),
      {
        code: 'node-error',
        message: /The node did not give its state.*Too many requests/,
      },
    );
  });

  it('a transaction ends where no block comes, and where it stays in the future', async () => {
    const { url } = (await chains.node(WASM.shapes, ['--seal', 'manual'])).node;
    const unsealed = await (await connected(url, { timeouts: { block: 50 } })).submit(remark());
    assert.match(unsealed.notes[0], /waited for a block, and Development made none/);
    const early = await connected(url, {
      timeouts: { earlierOnNode: 50 },
      transactionExtensions: () => ({ CheckNonce: 9 }),
    });
    assert.match(
      (await early.submit(remark('Bob'))).notes[0],
      /needs another transaction before it.* none came/,
    );
  });
});

describe('on Chopsticks', () => {
  const chains = useChains();

  it("a call that panics ends with the panic, and the account's next one lands as its preview says", async () => {
    const server = await serveChopsticks(
      JSON.parse(await (await chains.sandbox(WASM.shapes)).dev('dev_exportSpec')),
    );
    chains.later(server.close);
    const chain = chains.session();
    await chain.connect({ url: server.url });
    const { status, errors } = await chain.submit(panic);
    assert.deepEqual(
      [status, errors[0].name, errors[0].detail.message],
      ['rejected', 'Panic', 'way 9 is not known'],
    );
    const [foreseen, outcome] = [await chain.preview(remark()), await chain.submit(remark())];
    assert.deepEqual([outcome.status, foreseen.status, foreseen.fee], ['success', 'success', outcome.fee]);
  });
});

describe('an address with a password', () => {
  it('is never repeated, however it is mistyped', async () => {
    for (const url of [
      'https://me:hunter2@127.0.0.1:1',
      'me:hunter2@127.0.0.1:1',
      'ws://me:hunter2@[127.0.0.1',
      'ws://hunter2:1/x@127.0.0.1:1',
      'ws://me:hunter2@127.0.0.1:1/#part',
      'https://127.0.0.1:1/v2/hunter2',
    ])
      await assert.rejects(
        connect(url, OPTIONS),
        ({ code, message }) => code === 'bad-input' && !message.includes('hunter2'),
        url,
      );
  });
});
