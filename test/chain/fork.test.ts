import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { storageKey, findStorage, storagePrefix } from '../../src/codec';
import { CHILD_PREFIX } from '../../src/protocol';
import { FORK_METHODS } from '../../src/sandbox';
import { SavedHistories } from '../../src/session';
import { AUCTION, auctionWithNamesOnly, bid, markOf, OPEN } from '../support/auction';
import { ADDRESS, errorsOf, RECORD, useChains, valueOf, withSavedHistories } from '../support/chains';
import { serveChopsticks } from '../support/chopsticks';
import { debugOn } from '../support/debugger';
import { KINDS, ROOT, scratch, WASM } from '../support/files';
import { allKeys, emptyForkCache, forkOf, liveChain, refuseProofs, rpcOf, specOf } from '../support/forks';
import { LEDGER, ledgerCall } from '../support/ledger';
import { needNode } from '../support/node';

const call = (name, args, signer = 'Alice') => ({ call: name, args, signer });
const transfer = (dest, signer = 'Alice') =>
  call('Balances.transfer_keep_alive', { dest, value: '5 UNIT' }, signer);
const itemOf = (chain, name) => findStorage(chain.running.connection.metadata, name);
const OWN_KEY = '//a key of my own';

/** Puts the extrinsics of the live chain's block into a fork of its parent, and gives both blocks' headers. */
async function madeAgain(chains, live, number) {
  const { block } = await rpcOf(live)('chain_getBlock', await rpcOf(live)('chain_getBlockHash', number));
  const time = Number((await live.query({ storage: 'Timestamp.Now', at: number })).value);
  const fork = await forkOf(chains, live.url, { at: number - 1, time });
  for (const extrinsic of block.extrinsics.slice(1)) await rpcOf(fork)('author_submitExtrinsic', extrinsic);
  return [await rpcOf(fork)('chain_getHeader'), block.header];
}

describe('a fork', () => {
  const chains = useChains();
  let live;
  before(async function () {
    needNode(this);
    live = await liveChain(chains, WASM.shapes);
    await live.submit(call('Shapes.fill', { from: 0, count: 2500 }));
    await live.submit(call('Token.init', { total_supply: 90 }));
    await live.submit(call('Token.transfer', { to: 'Bob', value: 1000 }));
    await live.submit(call('Shapes.store', { id: 1, record: RECORD }));
  });
  beforeEach(emptyForkCache);

  it("goes on from the node's head, sends it only reads, and leaves it as it is", async () => {
    const fork = await forkOf(chains, live.url);
    assert.deepEqual(fork.started, {
      name: 'Fork of Development',
      specName: 'shapes',
      specVersion: 100,
      block: 4,
    });
    assert.equal(await valueOf(fork, 'Token.BalanceOf', 'Alice'), '90');
    const outcome = await fork.submit(call('Token.transfer', { to: 'Bob', value: 7 }));
    assert.deepEqual([outcome.status, outcome.block], ['success', 5]);
    await fork.fund({ account: 'Charlie' });
    await fork.advance({ blocks: 3 });
    assert.equal(await valueOf(fork, 'Token.BalanceOf', 'Bob'), '7');
    assert.deepEqual(
      fork.relay.take().filter((method) => !FORK_METHODS.includes(method)),
      [],
    );
    assert.deepEqual(
      [await valueOf(live, 'System.Number'), await valueOf(live, 'Token.BalanceOf', 'Alice')],
      [4, '90'],
    );
  });

  it('makes the very blocks that the node makes', async () => {
    for (const number of [1, 2, 3, 4]) assert.deepEqual(...(await madeAgain(chains, live, number)));
  });

  it('starts at a number or a hash, and refuses what is no block of the node', async () => {
    const hash = await rpcOf(live)('chain_getBlockHash', 1);
    for (const at of [1, '#1', hash, hash.slice(2).toUpperCase()]) {
      const fork = await forkOf(chains, live.url, { at });
      assert.deepEqual([fork.started.block, await rpcOf(fork)('chain_getBlockHash')], [1, hash]);
      await assert.rejects(fork.query({ storage: 'System.Number', at: 2 }), /There is no block 2/);
    }
    for (const [argument, message] of [
      [{ at: 99 }, /has no block 99\. It is at block 4/],
      [{ at: `0x${'12'.repeat(32)}` }, /has no block 0x1212/],
      [{ at: 'latest' }, /^at: a block is given by its number/],
      [{ at: -1 }, /^at: a block is given by its number/],
      [{ preset: 'development' }, /"fork" or "preset", not both/],
      [{ spec: 'spec.json' }, /"fork" or "spec", not both/],
      [{ time: 5 }, /^time: the fork's first block must come after block 4/],
      [{ fork: 'http://x' }, /is not a node's address/],
      [{ fork: undefined, at: 1 }, /Give the node's address as "fork" too/],
    ])
      await assert.rejects(forkOf(chains, live.url, argument), { code: 'bad-input', message });
  });

  it('acts as anyone and from any origin, previews, and takes edits', async () => {
    const fork = await forkOf(chains, live.url);
    const stranger = `0x${'42'.repeat(32)}`;
    const root = {
      call: 'Balances.force_set_balance',
      args: { who: stranger, new_free: '9 UNIT' },
      origin: 'Root',
    };
    assert.equal((await fork.submit(root)).status, 'success');
    assert.equal((await fork.preview(transfer('Ferdie', stranger))).status, 'success');
    assert.equal((await fork.submit(transfer('Ferdie', stranger))).status, 'success');
    await fork.setStorage({ storage: 'Token.BalanceOf', keys: ['Eve'], value: 3 });
    assert.equal(
      (await fork.submit(call('Token.transfer', { to: 'Bob', value: 3 }, 'Eve'))).status,
      'success',
    );
  });

  it("keeps a removed key out of listings, and lists each block's own keys", async () => {
    const fork = await forkOf(chains, live.url);
    const bulk = itemOf(fork, 'Shapes.Bulk');
    const keyOf = (key) => storageKey(bulk, [key], fork.running.connection.format);
    const before = await allKeys(live, storagePrefix(bulk));
    await fork.advance({ blocks: 1 });
    await fork.setStorage({ storage: 'Shapes.Bulk', keys: [7], remove: true });
    assert.equal((await fork.query({ storage: 'Shapes.Bulk', keys: [7] })).stored, false);
    await fork.submit(call('Shapes.fill', { from: 5000, count: 2 }));
    const without = before.filter((key) => key !== keyOf(7));
    const listed = async (number) =>
      allKeys(fork, storagePrefix(bulk), await rpcOf(fork)('chain_getBlockHash', number));
    assert.deepEqual(await listed(6), [...without, keyOf(5000), keyOf(5001)].sort());
    assert.deepEqual([await listed(5), await listed(4), await listed(0)], [without, before, []]);
  });

  it('walks 2,500 keys with two requests a page, and starts as cheaply as on none', async () => {
    const [empty, full] = [
      await forkOf(chains, live.url, { at: 0 }),
      await forkOf(chains, live.url, { at: 1 }),
    ];
    assert.deepEqual(full.relay.take(), empty.relay.take());
    assert.ok(full.relay.bytes < empty.relay.bytes + 20_000, `${full.relay.bytes} bytes`);
    await full.setStorage({ storage: 'Shapes.Bulk', remove: 'all' });
    assert.ok(full.relay.take().length <= 8);
    assert.deepEqual((await full.query({ storage: 'Shapes.Bulk' })).entries, []);
  });

  it('reads and traces the blocks before it', async () => {
    const fork = await forkOf(chains, live.url);
    await fork.setStorage({ storage: 'Token.BalanceOf', keys: ['Alice'], value: 5000 });
    assert.equal((await fork.query({ storage: 'Token.BalanceOf', keys: ['Alice'], at: 2 })).value, '90');
    for (const argument of [{ block: 3, index: 1 }, { block: 4, index: 1 }, { block: 2 }])
      assert.deepEqual(await fork.trace(argument), await live.trace(argument));
    assert.deepEqual(errorsOf((await fork.trace({ block: 3, index: 1 })).outcome), [
      'Token.InsufficientFunds',
    ]);
    await assert.rejects(fork.trace({ block: 0 }), /genesis was not made by running a block/);
  });

  it("debugs an extrinsic of the live chain's past", async () => {
    const auction = await liveChain(chains, auctionWithNamesOnly());
    for (const each of [OPEN, bid(21), bid(20)]) await auction.submit(each);
    const fork = await forkOf(chains, auction.url);
    const session = await debugOn(fork, { block: 2, index: 1, runtime: AUCTION.debug });
    assert.deepEqual(
      [markOf(session.first), await session.evaluate('Lots(lot)')],
      ['uneven', '{ seller: Alice, best: 10, bidder: None, is_open: true }'],
    );
    await session.end();
  });

  it('is saved as a scenario, which passes', async () => {
    const fork = await forkOf(chains, live.url, { at: 2, offchain: true });
    await fork.submit(call('Token.transfer', { to: 'Bob', value: 7 }));
    await fork.advance({ blocks: 2 });
    await fork.submit(call('Token.transfer', { to: 'Bob', value: 90 }));
    assert.equal((await fork.trace({ block: 2, index: 1 })).outcome.status, 'success');
    const file = join(scratch(), 'a.scenario.json');
    await fork.saveScenario({ file });
    assert.equal((await chains.session().runScenario({ file })).passed, true);
    assert.equal((await fork.openScenario({ file })).passed, true);
    assert.equal(await valueOf(fork, 'System.Number'), 6);
  });

  it('rewinds to its first block with the edits of that block, and no further', async () => {
    const fork = await forkOf(chains, live.url);
    await fork.setStorage({ storage: 'Shapes.Defaulted', value: 1 });
    await fork.submit(transfer('Charlie'));
    const hash = await rpcOf(fork)('chain_getBlockHash', 3);
    for (const to of [3, 0, hash])
      await assert.rejects(fork.rewind({ to }), {
        code: 'bad-input',
        message: /starts at block 4.*nothing was dropped/,
      });
    for (const to of [3, hash]) await assert.rejects(rpcOf(fork)('dev_setHead', to), /starts at block 4/);
    assert.equal(await valueOf(fork, 'System.Number'), 5);
    assert.equal((await fork.rewind({ to: 4 })).block, 4);
    assert.equal(await valueOf(fork, 'Shapes.Defaulted'), 1);
    assert.equal((await valueOf(fork, 'System.Account', 'Charlie')).providers, 0);
  });

  it('is served as a node is, and can be forked in turn with true roots', async () => {
    const fork = await forkOf(chains, live.url);
    await fork.submit(transfer('Charlie'));
    const { url } = await fork.serve({ port: 0 });
    const second = await forkOf(chains, url);
    assert.equal(second.started.notes, undefined);
    await Promise.all([fork, second].map((each) => each.advance({ blocks: 2 })));
    assert.deepEqual(await rpcOf(second)('chain_getHeader'), await rpcOf(fork)('chain_getHeader'));
    const keys = ['0x00', ...(await allKeys(live, '0x26aa'))];
    const proofs = [live, fork].map(async (each) => {
      const { proof } = await rpcOf(each)(
        'state_getReadProof',
        keys,
        await rpcOf(each)('chain_getBlockHash', 4),
      );
      return proof.sort();
    });
    assert.deepEqual(...(await Promise.all(proofs)));
  });

  it('is exported whole', async () => {
    const fork = await forkOf(chains, live.url);
    const copy = chains.session();
    await copy.startSandbox({ spec: await specOf(fork) });
    assert.deepEqual(
      [await valueOf(copy, 'Shapes.Bulk', 2499), (await copy.submit(transfer('Bob'))).block],
      ['7497', 1],
    );
  });

  it('replays on the same block, after the node has gone on', async () => {
    const own = await liveChain(chains, WASM.shapes);
    await own.submit(call('Shapes.fill', { from: 0, count: 2500 }));
    const fork = await forkOf(chains, own.url);
    await fork.submit(call('Token.init', { total_supply: 9 }));
    await fork.advance({ blocks: 2 });
    await fork.setStorage({ storage: 'Shapes.Bulk', keys: [7], value: 1 });
    await own.submit(call('Token.init', { total_supply: 1 }));
    fork.relay.take();
    const again = await fork.reloadRuntime();
    assert.deepEqual([again.block, again.changedSteps, fork.relay.take()], [4, [], []]);
    const upgraded = await fork.reloadRuntime({ runtime: WASM.upgraded });
    assert.deepEqual([upgraded.specVersion, upgraded.changedSteps], [101, []]);
    assert.deepEqual(
      [await valueOf(fork, 'Token.BalanceOf', 'Alice'), await valueOf(fork, 'Shapes.Bulk', 7)],
      ['9', '1'],
    );
    assert.ok(!fork.relay.take().includes('state_getKeysPaged'));
  });

  it('is restored on its block, with its address in no file', async () => {
    const [folder, kept] = [scratch(), new Map()];
    const secrets = { get: async (key) => kept.get(key), store: async (...pair) => void kept.set(...pair) };
    const { workspace } = withSavedHistories(folder);
    const savedHistories = new SavedHistories(folder, secrets);
    const environment = { workspace: { ...workspace, savedHistories } };
    const cache = emptyForkCache();
    const fork = await forkOf(
      chains,
      live.url,
      { at: 2 },
      environment,
      (relay) => (relay.url += '/tulip?key=tulip'),
    );
    await fork.submit(transfer('Charlie'));
    const { history, recorder } = fork.running.sandbox.source;
    await recorder.catchUp();
    await savedHistories.save(history, 'shapes', { wasRunning: true });
    for (const each of [folder, cache])
      for (const name of readdirSync(each))
        assert.ok(!readFileSync(join(each, name)).includes('tulip'), name);
    assert.deepEqual([...kept.values()], [fork.relay.url]);
    const restored = chains.session(environment);
    assert.equal((await restored.restoreSandbox()).block, 3);
    assert.equal(restored.running.sandbox.source.history.start.fork.url, fork.relay.url);
    assert.deepEqual(
      await valueOf(restored, 'System.Account', 'Charlie'),
      await valueOf(fork, 'System.Account', 'Charlie'),
    );
    kept.clear();
    await assert.rejects(
      chains.session(environment).restoreSandbox(),
      /secret storage no longer has the rest/,
    );
  });

  it("signs nothing with the user's own key that the live chain would take", async () => {
    const nimbus = await chains.started(KINDS.nimbus);
    const { url } = await nimbus.serve({ port: 0 });
    const own = await liveChain(chains, WASM.shapes);
    // The second runtime sees through a forged signature, so there the key itself signs.
    for (const [source, address, account] of [
      [own, own.url, { secret: OWN_KEY }],
      [nimbus, url, { secret: `0x${'17'.repeat(32)}` }],
    ]) {
      const mine = await source.addAccount({
        name: 'Mine',
        ...account,
        ...(source === nimbus && { scheme: 'ethereum' }),
      });
      await source.fund({ account: mine.address });
      await source.running.connection.sync();
      const fork = await forkOf(chains, address);
      await fork.addAccount({ name: 'Mine', ...account, ...(source === nimbus && { scheme: 'ethereum' }) });
      assert.equal((await fork.submit(call('System.remark', { remark: '0x01' }, 'Mine'))).status, 'success');
      const extrinsic = (await rpcOf(fork)('chain_getBlock')).block.extrinsics.at(-1);
      await assert.rejects(rpcOf(source)('author_submitExtrinsic', extrinsic), /bad signature|ancient birth/);
    }
  });

  it('says that no dev account has funds, and funds one', async () => {
    const source = await chains.started(KINDS.aura);
    const fork = await forkOf(chains, (await source.serve({ port: 0 })).url);
    assert.match(fork.started.notes.join(), /No dev account has funds here/);
    await fork.fund({ account: 'Alice' });
    assert.equal((await fork.submit(call('System.remark', { remark: '0x01' }))).status, 'success');
  });

  it('goes on with each kind of consensus', async () => {
    for (const runtime of [KINDS.babe, KINDS.parachain, WASM.parachain]) {
      const source = await chains.started(runtime);
      await source.advance({ blocks: 12 });
      const fork = await forkOf(chains, (await source.serve({ port: 0 })).url);
      await Promise.all([source, fork].map((each) => each.advance({ blocks: 12 })));
      assert.deepEqual(await rpcOf(fork)('chain_getHeader'), await rpcOf(source)('chain_getHeader'));
    }
  });

  describe('of a chain with child tries and large values', () => {
    const child = (key, value) => call('Edges.write_child', { child: 1, key, value, is_version_1: true });
    const note = (id, text) => ({ ...call('Edges.note_as_root', { id, text }), sudo: true });
    const LARGE = `0x${'ab'.repeat(500_000)}`;
    let plain;
    before(async () => {
      plain = await liveChain(chains, KINDS.plain);
      const calls = [
        child('0x01', '0x01'),
        child('0x02', `0x${'22'.repeat(40)}`),
        child('0x03', '0x03'),
        child('0x02', '0x'),
      ];
      for (const each of [
        ...calls,
        note(1, LARGE),
        note(2, '0x02'),
        note(3, '0x03'),
        call('Edges.clear_notes', { limit: 2 }),
      ])
        assert.equal((await plain.submit(each)).status, 'success');
    });

    it('makes the very blocks that the node makes', async () => {
      for (const number of [1, 2, 3, 4, 6, 8]) assert.deepEqual(...(await madeAgain(chains, plain, number)));
    });

    it("merges a child trie's writes and removals with the node's", async () => {
      const space = `0x${CHILD_PREFIX}01`;
      for (const hasProofs of [true, false]) {
        emptyForkCache();
        const fork = await forkOf(
          chains,
          plain.url,
          { at: 3 },
          {},
          (relay) => hasProofs || refuseProofs(relay),
        );
        for (const each of [child('0x01', '0x'), child('0x0201', '0x05')]) await fork.submit(each);
        assert.deepEqual(await rpcOf(fork)('childstate_getKeysPaged', space, '0x', 10), [
          '0x02',
          '0x0201',
          '0x03',
        ]);
        assert.equal(await rpcOf(fork)('childstate_getStorage', space, '0x02'), `0x${'22'.repeat(40)}`);
      }
    });

    it('fetches a large value only when it is read', async () => {
      const fork = await forkOf(chains, plain.url, { at: 5 });
      fork.relay.bytes = 0;
      assert.equal((await allKeys(fork, storagePrefix(itemOf(fork, 'Edges.Notes')))).length, 1);
      assert.equal((await fork.submit(note(2, '0x02'))).status, 'success');
      assert.deepEqual((await fork.reloadRuntime()).changedSteps, []);
      assert.ok(fork.relay.bytes < 50_000, `${fork.relay.bytes} bytes`);
      assert.equal(await valueOf(fork, 'Edges.Notes', 1), LARGE);
    });
  });

  it('reads a node that gives no proofs, and says what differs', async () => {
    const fork = await forkOf(chains, live.url, {}, {}, refuseProofs);
    assert.match(fork.started.notes.join(), /no read proofs.*state roots are not those/);
    assert.equal((await fork.submit(call('Token.transfer', { to: 'Bob', value: 7 }))).status, 'success');
    await fork.setStorage({ storage: 'Shapes.Bulk', keys: [7], remove: true });
    assert.equal((await allKeys(fork, storagePrefix(itemOf(fork, 'Shapes.Bulk')))).length, 2499);
    assert.deepEqual((await fork.reloadRuntime()).changedSteps, []);
    assert.deepEqual(errorsOf((await fork.trace({ block: 3, index: 1 })).outcome), [
      'Token.InsufficientFunds',
    ]);
  });

  it('reads Chopsticks, and a sandbox that was edited, as they are now', async () => {
    const source = await chains.started(WASM.shapes);
    const chopsticks = await serveChopsticks(JSON.parse(readFileSync(await specOf(source), 'utf8')));
    chains.later(() => chopsticks.close());
    const peer = chains.session();
    await peer.connect({ url: chopsticks.url });
    for (const [server, url] of [
      [peer, chopsticks.url],
      [source, (await source.serve({ port: 0 })).url],
    ]) {
      const { block } = await server.advance({ blocks: 1 });
      for (const value of [1, 2]) {
        await server.setStorage({ storage: 'Shapes.Defaulted', value });
        const fork = await forkOf(chains, url);
        assert.equal(await valueOf(fork, 'Shapes.Defaulted'), value);
        const outcome = await fork.submit(transfer(ADDRESS.Charlie));
        assert.deepEqual([outcome.status, outcome.block], ['success', block + 1]);
      }
    }
  });

  describe('with a build in the place of its code', () => {
    let ledger;
    before(async () => {
      ledger = await liveChain(chains, LEDGER.plain);
      for (const signer of ['Alice', 'Bob']) await ledger.submit(ledgerCall('deposit', 5, signer));
    });
    const cli = (...args) =>
      new Promise((resolve) =>
        execFile(
          process.execPath,
          [join(ROOT, 'bin/palletscope.js'), 'check-upgrade', ...args],
          (error, stdout, stderr) => resolve({ status: error?.code ?? 0, text: stdout + stderr }),
        ),
      );

    it('has run its migrations when it has started, also after a reload', async () => {
      const fork = await forkOf(chains, ledger.url, { runtime: LEDGER.next });
      const { block, specVersion } = fork.started;
      assert.deepEqual([specVersion, await valueOf(fork, 'Ledger.Entries', 'Bob')], [2, '5']);
      assert.equal((await fork.query({ storage: 'Ledger.Entries', keys: ['Bob'], at: 2 })).value, 5);
      assert.equal((await fork.submit(ledgerCall('deposit', 1, 'Bob'))).block, block + 1);
      const again = await fork.reloadRuntime();
      assert.deepEqual(
        [again.block, again.changedSteps, await valueOf(fork, 'Ledger.Entries', 'Bob')],
        [block + 1, [], '6'],
      );
      await assert.rejects(fork.rewind({ to: 2 }), new RegExp(`starts at block ${block}`));
      assert.equal((await fork.rewind({ to: block })).specVersion, 2);
    });

    it('is upgraded in place, with the checks that a sandbox has', async () => {
      const fork = await forkOf(chains, ledger.url);
      await assert.rejects(fork.upgradeRuntime(), /runs its chain's own code\. Give the wasm/);
      await fork.setStorage({ storage: 'Ledger.MigrationFlaw', value: 'LosesAnEntry' });
      const { checks } = await fork.upgradeRuntime({ runtime: LEDGER.nextChecks });
      assert.match(checks.errors[0].docs, /post_upgrade failed: an entry was lost/);
      assert.ok(checks.weight.measuredProofSize > 0);
    });

    it('passes check-upgrade, and fails it where a migration fails on that state', async () => {
      const check = (...more) => cli('--runtime', LEDGER.nextChecks, '--fork', ledger.url, ...more);
      const honest = await check();
      assert.deepEqual(
        [honest.status, /on block 2[^]*Ledger +1 → 2[^]*Passed/.test(honest.text)],
        [0, true],
        honest.text,
      );
      await ledger.submit(ledgerCall('leak', 1));
      const broken = await check();
      assert.deepEqual(
        [broken.status, /do not add up to the total/.test(broken.text)],
        [1, true],
        broken.text,
      );
      assert.equal((await check('--spec', 'spec.json')).status, 2);
      assert.match((await check('--at', '77')).text, /FAIL .*has no block 77/);
    });

    it('names a migration that panics, and a file that is no runtime', async () => {
      const source = await chains.started(LEDGER.plain);
      await source.setStorage({ storage: 'Ledger.MigrationFlaw', value: 'Panics' });
      const { url } = await source.serve({ port: 0 });
      await assert.rejects(forkOf(chains, url, { runtime: LEDGER.next }), {
        code: 'runtime-failed',
        message: /does not run on the state of block 0: .*the migration gives up/,
      });
      await assert.rejects(forkOf(chains, url, { runtime: join(ROOT, 'README.md') }), { code: 'bad-file' });
    });

    it('goes on where the slot has become shorter, or longer', async () => {
      for (const [old, runtime, isLonger] of [
        [KINDS.parachain, WASM.parachain, false],
        [WASM.parachain, KINDS.parachain, true],
      ]) {
        const source = await chains.started(old);
        await source.advance({ blocks: 3 });
        const fork = await forkOf(chains, (await source.serve({ port: 0 })).url, { runtime });
        assert.equal(/longer slot, of 12 s/.test(fork.started.notes.join()), isLonger);
        assert.equal((await fork.advance({ blocks: 5 })).block, 9);
      }
    });
  });
});
