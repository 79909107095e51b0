import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Keyring } from '@polkadot/keyring';
import { cryptoWaitReady, encodeAddress } from '@polkadot/util-crypto';
import { concat, fromHex, toHex, utf8 } from '../../src/base';
import { ETHEREUM_DEV_ACCOUNTS, ethereumDevKey, SUBSTRATE_DEV_ACCOUNTS } from '../../src/protocol';
import { OffchainRun } from '../../src/sandbox/offchain/run';
import { offchainFunctions } from '../../src/sandbox/vm/host/offchain';
import { ADDRESS, useChains, valueOf, withSavedHistories } from '../support/chains';
import { KINDS, scratch, WASM } from '../support/files';
import { ORACLE, oracleAt, startOracle } from '../support/oracle';

const TIME = Date.parse('2030-01-01T00:00:00Z');
const [NOTE, RUNS] = ['oracle::note', 'oracle::runs'].map((key) => toHex(utf8(key)));
const u64 = (number) => `0x${number.toString(16).padStart(2, '0')}00000000000000`;
const remark = (signer = 'Bob') => ({ call: 'System.remark', args: { remark: 'hi' }, signer });
const note = (price) => ({ call: 'Oracle.note', args: { price }, signer: 'Bob' });

describe('offchain workers', () => {
  const chains = useChains();
  const stored = (chain, key) => chain.rpc('offchain_localStorageGet', 'PERSISTENT', key);
  const reporters = async (chain) =>
    (await valueOf(chain, 'System.Events'))
      .flatMap(({ event }) => event.Oracle?.Reported.who ?? [])
      .map((who) => encodeAddress(who));

  /** A reload finds no difference, and gives the same prices at the same block. */
  async function assertReplays(chain) {
    const before = [await chain.height(), await chain.prices()];
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    assert.deepEqual([await chain.height(), await chain.prices()], before);
  }

  it('are off by default', async () => {
    const chain = await startOracle(chains, false);
    await chain.plan('Unsigned');
    await chain.advance({ blocks: 2 });
    assert.deepEqual(await chain.prices(), []);
    await assert.rejects(stored(chain, RUNS), /workers are off.*"offchain": true/);
    await assert.rejects(chain.trace({ block: 1, worker: true }), /no offchain workers run here/);
  });

  it('says so where the runtime has none', async () => {
    const chain = chains.session();
    assert.match(
      (await chain.startSandbox({ runtime: WASM.gauge, offchain: true })).notes[0],
      /no OffchainWorkerApi/,
    );
    assert.equal((await chain.advance({ blocks: 3 })).block, 3);
  });

  it('refuses a bad option, and names its place', async () => {
    const chain = chains.session();
    for (const [offchain, message] of [
      ['yes', /offchain: true is needed/],
      [{ host: [] }, /hosts/],
      [{ hosts: 'a:1' }, /offchain\.hosts: a list/],
      [{ hosts: ['https://a.example/x'] }, /offchain\.hosts\[0\]: .*Write "a\.example:443"/],
      [{ hosts: ['*.example:80'] }, /no wildcards/],
      [{ hosts: ['a:99999'] }, /a host and its port/],
      [{ responses: [{ url: 'ftp://a', body: '' }] }, /offchain\.responses\[0\]\.url/],
      [{ responses: [{ url: 'http://a' }] }, /"body" is needed/],
      [{ responses: [{ url: 'http://a', body: '', status: 7 }] }, /status: a whole number/],
      [{ responses: [{ url: 'http://a', body: '', hangs: true }] }, /hangs: this does not go with "body"/],
    ])
      await assert.rejects(chain.startSandbox({ offchain }), { code: 'bad-input', message });
  });

  it('let a call wait for room block by block, and a replay ends at the same block', async () => {
    const chain = chains.session();
    await chain.startSandbox({ runtime: KINDS.plain, offchain: true });
    const fill = { call: 'Edges.fill_blocks', args: { count: 3 }, signer: 'Bob' };
    await chain.submit(fill);
    const { status, block } = await chain.submit(remark());
    assert.deepEqual([status, block], ['success', 5]);
    const { changedSteps, block: reached } = await chain.reloadRuntime();
    assert.deepEqual([changedSteps, reached], [[], 5]);
  });

  describe('their transactions', () => {
    it('wait for the next block, and make none, though the worker always sends one', async () => {
      const chain = await startOracle(chains);
      await chain.plan('Signed', 'Unsigned', 'SignedPayload');
      assert.deepEqual([await chain.height(), await chain.prices()], [1, []]);
      assert.equal((await chain.rpc('author_pendingExtrinsics')).length, 3);
      await chain.setBlockMode({ mode: 'instant' });
      await chain.setStorage({ storage: 'Oracle.Prices', value: [] });
      assert.equal((await chain.submit(remark('Charlie'))).status, 'rejected');
      assert.equal(await chain.height(), 1);

      await chain.advance({ blocks: 2 });
      assert.deepEqual(await chain.prices(), [1, 1, 1, 2, 2, 2]);
      assert.deepEqual(await reporters(chain), [ADDRESS.Alice]);
      assert.equal((await chain.workersOf(3)).sent.length, 3);
      const [first] = (await chain.runAfter(2)).transactions;
      assert.deepEqual([first.status, first.block], ['included', 3]);
    });

    it("share a block with the same account's call, are no steps, and come again in a replay", async () => {
      const chain = await startOracle(chains);
      await chain.plan('Random', 'Signed', 'Time', 'Unsigned');
      for (const block of [2, 3]) {
        const outcome = await chain.submit(remark('Alice'));
        assert.deepEqual([outcome.status, outcome.block], ['success', block]);
      }
      await chain.advance({ blocks: 3 });
      assert.equal(new Set(await chain.prices()).size, 10);
      await assertReplays(chain);
      const { entries } = chain.running.sandbox.source.history;
      assert.deepEqual(
        entries.map(({ step }) => step.request.call),
        ['Oracle.plan', 'System.remark', 'System.remark'],
      );
      assert.equal((await chain.rpc('author_pendingExtrinsics')).length, 2);
      await chain.advance({ blocks: 1 });
      assert.equal((await chain.prices()).length, 12);
    });

    it('may be the same bytes block after block', async () => {
      const chain = await startOracle(chains);
      await chain.submit(note(7));
      await chain.plan('ReadNote', 'Unsigned');
      await chain.advance({ blocks: 3 });
      assert.deepEqual(await chain.prices(), [7, 7, 7]);
    });

    it("get the node's error for a nonce that is pending, in a replay too", async () => {
      const chain = await startOracle(chains);
      const api = await chain.api();
      const alice = new Keyring({ type: 'sr25519' }).addFromUri('//Alice');
      await api.tx.system.remark('later').signAndSend(alice, { nonce: 1, era: 0 });
      await chain.plan('Signed', 'Signed');
      const { transactions, logs } = await chain.runAfter(1);
      assert.deepEqual(
        transactions.map(({ status, refusal }) => [status, refusal?.code]),
        [
          ['included', undefined],
          ['refused', 1014],
        ],
      );
      assert.equal(logs[0].message, 'the pool refused');
      const { steps } = await chain.trace({ block: 1, worker: true });
      assert.ok(steps.some(({ text }) => /refused a transaction: Priority is too low/.test(text)));
      await chain.advance({ blocks: 1 });
      assert.deepEqual(await chain.prices(), [1, 2, 2]);
      await assertReplays(chain);
    });

    it("give way to a better one of another sender's, in a replay too, until a rewind", async () => {
      await cryptoWaitReady();
      const chain = await startOracle(chains);
      await chain.plan('SignedPayload');
      const bob = new Keyring({ type: 'sr25519' }).addFromUri('//Bob');
      const signature = bob.sign(concat(fromHex(u64(99)), Uint8Array.of(1), bob.publicKey));
      const args = {
        quote: { price: 99, public: { Sr25519: toHex(bob.publicKey) } },
        signature: { Sr25519: toHex(signature) },
      };
      await chain.submit({ call: 'Oracle.report_quote', args, signer: null });
      assert.deepEqual(
        [await chain.prices(), (await chain.runAfter(1)).transactions[0].status],
        [[99], 'dropped'],
      );
      await assertReplays(chain);
      await chain.rewind({ to: 1 });
      await chain.advance({ blocks: 1 });
      assert.deepEqual(await chain.prices(), [1]);
      await assertReplays(chain);
    });

    it("give way to a client's with the same nonce and a lower priority, in a replay too", async () => {
      const chain = await startOracle(chains);
      await chain.plan('Signed', 'Signed');
      const api = await chain.api();
      const alice = new Keyring({ type: 'sr25519' }).addFromUri('//Alice');
      await api.tx.system.remark('x'.repeat(10_000)).signAndSend(alice, { nonce: 0, era: 0 });
      await chain.advance({ blocks: 1 });
      await api.tx.system.remark('next').signAndSend(alice, { era: 0 });
      assert.deepEqual(
        (await chain.runAfter(1)).transactions.map(({ status }) => status),
        ['dropped', 'included'],
      );
      const { entries } = (await chain.running.histories())[0];
      assert.deepEqual(
        entries.map(({ result }) => result.status),
        ['success', 'success', 'success'],
      );
      await assertReplays(chain);
    });

    it("give way to another sender's with the same bytes", async () => {
      const chain = await startOracle(chains);
      await chain.plan('Signed');
      await chain.rpc('author_submitExtrinsic', (await chain.rpc('author_pendingExtrinsics'))[0]);
      assert.deepEqual([await chain.height(), await chain.prices()], [2, [1]]);
      await assertReplays(chain);
    });

    it('are signed with a key of any scheme, and refused with the reason where its account is empty', async () => {
      const chain = await startOracle(chains);
      await chain.plan('SignedEd25519');
      const { transactions, notes } = await chain.runAfter(1);
      assert.match(transactions[0].refusal.message, /Invalid Transaction: Inability to pay/);
      assert.match(notes[0], /keys of the type "orce", and got the dev keys/);
      const accounts = ['ed25519', 'ecdsa'].map(
        (type) => new Keyring({ type }).addFromUri('//Alice').address,
      );
      for (const account of accounts) await chain.fund({ account, amount: 1000 });
      await chain.plan('SignedEd25519', 'SignedEcdsa');
      await chain.advance({ blocks: 1 });
      assert.deepEqual(await reporters(chain), accounts);
    });
  });

  describe('their keys', () => {
    it('are the dev keys, for any type', async () => {
      const chain = await startOracle(chains);
      await chain.plan('SignedByAll');
      assert.equal((await chain.runAfter(1)).transactions.length, 6);
      await chain.advance({ blocks: 1 });
      assert.deepEqual(await reporters(chain), [ADDRESS.Alice, ADDRESS.Bob]);
      assert.equal(await chain.rpc('author_hasKey', SUBSTRATE_DEV_ACCOUNTS.Eve, 'orcl'), true);
    });

    it("are Ethereum's dev keys where accounts have 20 bytes", async () => {
      const chain = chains.session();
      await chain.startSandbox({ runtime: WASM.ethereum, offchain: true });
      const key = `0x${ethereumDevKey(fromHex(ETHEREUM_DEV_ACCOUNTS.Faith))}`;
      assert.equal(await chain.running.connection.rpc.request('author_hasKey', [key, 'orck']), true);
    });

    it('name the type of one that is missing, take it from a client, and never save its secret', async () => {
      await cryptoWaitReady();
      const [folder, uri] = [scratch(), `0x${'5e'.repeat(32)}`];
      const { publicKey, address } = new Keyring({ type: 'sr25519' }).addFromUri(uri);
      const environment = withSavedHistories(folder);
      const chain = await startOracle(chains, true, environment);
      await chain.fund({ account: address, amount: 1000 });
      await chain.plan({ SignedBy: toHex(publicKey) });
      assert.match((await chain.runAfter(2)).notes[0], /type "orcl".*author_insertKey/);

      const { rpc } = await chain.api();
      assert.equal((await rpc.author.hasKey(toHex(publicKey), 'orcl')).isTrue, false);
      await assert.rejects(chain.rpc('author_insertKey', 'orcl', '//Bob', toHex(publicKey)), /does not give/);
      await chain.rpc('author_insertKey', 'orcl', uri, toHex(publicKey));
      assert.equal((await rpc.author.hasKey(toHex(publicKey), 'orcl')).isTrue, true);
      assert.equal(await chain.rpc('author_hasKey', SUBSTRATE_DEV_ACCOUNTS.Alice, 'orcl'), false);
      await chain.advance({ blocks: 2 });
      assert.deepEqual([await chain.prices(), await reporters(chain)], [[3], [address]]);
      await assertReplays(chain);

      const { history } = chain.running.sandbox.source;
      await environment.workspace.savedHistories.save(history, 'oracle', { wasRunning: true });
      const saved = readFileSync(
        join(
          folder,
          readdirSync(folder).find((name) => name.endsWith('.json')),
        ),
        'utf8',
      );
      assert.deepEqual([saved.includes(toHex(publicKey)), saved.includes('5e5e5e5e')], [true, false]);
    });
  });

  describe('their storage', () => {
    it("lasts from run to run, where what they write to the chain's state does not", async () => {
      const chain = await startOracle(chains);
      await chain.plan('Count', 'Write');
      await chain.advance({ blocks: 4 });
      assert.deepEqual([await stored(chain, RUNS), await chain.prices()], [u64(5), []]);
      assert.deepEqual((await chain.runAfter(3)).changes, [[RUNS, u64(2), u64(3)]]);
    });

    it('fails a compare_and_set of the kind LOCAL, as a node does', () => {
      const offchain = new OffchainRun({ time: 0, keys: [] }, {}, {});
      const memory = { hex: () => '01', view: () => Buffer.of(0), copy: () => Buffer.of(2) };
      const functions = offchainFunctions({ environment: { offchain }, memory });
      const [PERSISTENT, LOCAL] = [0, 1];
      assert.deepEqual(
        [LOCAL, PERSISTENT, PERSISTENT].map((kind) =>
          functions['offchain_local_storage_compare_and_set@1'](kind),
        ),
        [0, 1, 0],
      );
    });

    it('gets what a block indexes, and nothing of a failed call, a preview or a trace', async () => {
      const chain = await startOracle(chains);
      await chain.preview(note(1));
      await chain.trace(note(2));
      await chain.advance({ blocks: 1 });
      assert.equal(await stored(chain, NOTE), null);
      await chain.submit(note(3));
      assert.equal((await chain.submit(note(0))).status, 'failed');
      assert.equal(await stored(chain, NOTE), u64(3));
      await chain.submit({ call: 'Oracle.forget', args: {}, signer: 'Bob' });
      await chain.trace({ block: 2 });
      assert.equal(await stored(chain, NOTE), null);
    });

    it('gets what a call from a chosen origin indexes', async () => {
      const chain = await startOracle(chains);
      for (const price of [6, 0])
        await chain.submit({ call: 'Oracle.note', args: { price }, origin: { system: { Signed: 'Eve' } } });
      assert.deepEqual([await chain.height(), await stored(chain, NOTE)], [2, u64(6)]);
    });

    it("takes a client's writes, and has them again after a reload", async () => {
      const chain = await startOracle(chains);
      await chain.plan('ReadNote', 'Unsigned');
      const { offchain } = (await chain.api()).rpc;
      await offchain.localStorageSet('PERSISTENT', NOTE, u64(9));
      await chain.advance({ blocks: 2 });
      await offchain.localStorageSet('PERSISTENT', NOTE, u64(4));
      assert.equal((await offchain.localStorageGet('PERSISTENT', NOTE)).unwrap().toHex(), u64(4));
      await assert.rejects(offchain.localStorageGet('LOCAL', NOTE), /5001/);
      await assertReplays(chain);
      assert.deepEqual([await chain.prices(), await stored(chain, NOTE)], [[9], u64(4)]);
    });

    it('goes back with a rewind, and so does the pool', async () => {
      const chain = await startOracle(chains);
      await chain.plan('Count', 'Signed');
      await chain.advance({ blocks: 1 });
      const pending = await chain.rpc('author_pendingExtrinsics');
      await chain.submit(note(5));
      await chain.advance({ blocks: 3 });
      await chain.rewind({ to: 2 });
      assert.deepEqual([await stored(chain, RUNS), await stored(chain, NOTE)], [u64(2), null]);
      assert.deepEqual([await chain.rpc('author_pendingExtrinsics'), await chain.height()], [pending, 2]);
      await chain.advance({ blocks: 2 });
      assert.deepEqual(await chain.prices(), [1, 2, 3]);
      await assertReplays(chain);
      await chain.rewind({ to: 0 });
      assert.deepEqual([await stored(chain, RUNS), await chain.rpc('author_pendingExtrinsics')], [null, []]);
    });
  });

  describe('their clock', () => {
    it("starts at the block's time, and no sleep or wait takes any of ours", async () => {
      const chain = await startOracle(chains, true, { time: TIME });
      await chain.plan('Time', 'Unsigned', { Sleep: 3_600_000 }, { Spin: 500 }, 'Time', 'Signed');
      await chain.advance({ blocks: 1 });
      const [start, end] = (await chain.prices()).sort();
      assert.equal(start, TIME);
      assert.equal(Math.round((end - TIME) / 100), 36_005);
    });

    it('lets a lock run out as blocks pass', async () => {
      const chain = await startOracle(chains);
      await chain.plan({ Lock: 15_000 }, 'Unsigned');
      await chain.advance({ blocks: 7 });
      assert.deepEqual(await chain.prices(), [1, 4, 7]);
    });
  });

  describe('one that fails', () => {
    it('by a panic keeps what it did before, and costs the chain nothing', async () => {
      const chain = await startOracle(chains);
      assert.equal((await chain.plan('Count', 'Unsigned', 'Panic')).status, 'success');
      assert.match((await chain.advance({ blocks: 2 })).notes.join(), /^[^,]*block 2: .*gave up at 2$/);
      assert.deepEqual(await chain.prices(), [1, 2]);
      const { panic } = await chain.runAfter(2);
      assert.deepEqual([panic.message, panic.line], ['the worker gave up at 2', oracleAt('panic').line]);
      await assertReplays(chain);
    });

    it('by a loop is tried ever more seldom, and runs again once a call has mended it', async () => {
      const chain = await startOracle(chains, true, { settings: { timeLimit: 1 } });
      assert.equal((await chain.plan('Count', 'Loop')).status, 'success');
      assert.ok((await chain.runAfter(1)).panic.isTimeout);
      assert.equal((await chain.advance({ blocks: 200 })).block, 201);
      assert.equal(await stored(chain, RUNS), u64(7));
      assert.match((await chain.runAfter(201)).notes[0], /rests until block 348/);
      await chain.plan('Unsigned');
      await chain.advance({ blocks: 1 });
      assert.deepEqual(await chain.prices(), [202]);
    });

    it('by a loop is named, whatever it sent before, and gets its whole time again after a call', async () => {
      const chain = await startOracle(chains, true, { settings: { timeLimit: 1 } });
      const limitAfter = async (block) =>
        /^The offchain workers ran for more than (\S+) seconds/.exec(
          (await chain.runAfter(block)).panic.message,
        )[1];
      await chain.plan('Unsigned', 'Loop');
      await chain.advance({ blocks: 1 });
      await chain.submit(remark());
      assert.deepEqual(await Promise.all([1, 2, 3].map(limitAfter)), ['1', '0.5', '1']);
      assert.match((await chain.runAfter(1)).notes[0], /a replay or a trace may get further/);
    });

    it('by sending without end is stopped', async () => {
      const chain = await startOracle(chains);
      await chain.plan('Repeat', 'Unsigned');
      assert.match((await chain.runAfter(1)).panic.message, /more than 256 transactions/);
      await chain.plan();
      assert.deepEqual(await chain.prices(), [1]);
    });
  });

  describe('a trace', () => {
    it('has what the worker did, with its lines, and changes nothing', async () => {
      const chain = await startOracle(chains);
      await chain.plan('Count', 'Write', 'Signed', 'Panic');
      const pending = await chain.rpc('author_pendingExtrinsics');
      const { steps } = await chain.trace({ block: 1, worker: true });
      const placeOf = ({ stack: [{ file, line }] }) => ({ file, line });
      assert.deepEqual(placeOf(steps.find(({ storage }) => storage === 'Oracle.Tasks')), oracleAt('tasks'));
      assert.deepEqual(
        steps
          .filter(({ kind, storage }) => kind === 'write' && /^(offchain|Oracle)/.test(storage))
          .map(({ storage, keys, undone }) => [storage, keys, undone]),
        [
          ['offchain storage', ['oracle::runs'], undefined],
          ['Oracle.Prices', [], true],
        ],
      );
      assert.deepEqual([steps.at(-1).name, placeOf(steps.at(-1))], ['Panic', oracleAt('panic')]);
      assert.deepEqual(
        [await stored(chain, RUNS), await chain.rpc('author_pendingExtrinsics')],
        [u64(1), pending],
      );

      const whole = await chain.trace({ block: 1 });
      const written = whole.steps.find(({ kind, storage }) => kind === 'write' && storage === 'Oracle.Tasks');
      assert.deepEqual(
        [written.undone, whole.steps.at(-1).name, whole.notes],
        [undefined, 'Panic', undefined],
      );
      await assert.rejects(chain.trace({ block: 0, worker: true }), /no offchain worker ran after block 0/);
    });

    it('shows where one loops', async () => {
      const chain = await startOracle(chains, true, { settings: { timeLimit: 0.5 } });
      await chain.plan('Loop');
      const { steps } = await chain.trace({ block: 1, worker: true });
      assert.equal(steps.at(-1).stack[0].file, join(ORACLE.folder, 'pallet/src/worker.rs'));
      assert.ok(!(await chain.trace({ block: 1 })).steps.some(({ kind }) => kind === 'fail'));
    });
  });
});
