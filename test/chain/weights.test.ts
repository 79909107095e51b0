import assert from 'node:assert/strict';
import { copyFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { blake2AsHex } from '@polkadot/util-crypto';
import { prepareCall } from '../../src/chain';
import { withWeightCheck } from '../../src/chain/weights/check';
import { pricesOf } from '../../src/chain/weights/prices';
import { itemKey, unsignedExtrinsic } from '../../src/protocol';
import { AUCTION, OPEN } from '../support/auction';
import { ADDRESS, useChains } from '../support/chains';
import { KINDS, ROOT, scratch, WASM } from '../support/files';
import { judgeAllPallets, sendLikelyCalls } from '../support/likely-calls';

const fill = (count, from = 0) => ({ call: 'Shapes.fill', args: { from, count } });
const transfer = { call: 'Balances.transfer_keep_alive', args: { dest: 'Bob', value: '1000000000000' } };
const approve = { call: 'Token.approve', args: { spender: 'Bob', value: 1 } };
const batch = (name, ...calls) => ({ call: `Utility.${name}`, args: { calls } });
const signed = (call, signer = 'Alice') => ({ ...call, signer });
const found = ({ wrongWeights = [] }) =>
  wrongWeights.map(({ call, reads, writes, charged }) => `${call} ${reads} ${writes} ${charged}`);

describe('wrong weights', () => {
  const chains = useChains();
  let shapes;
  before(async () => (shapes = await chains.started(WASM.shapes)));

  it('notes both figures on a preview, a submission and a trace, and changes nothing else', async () => {
    const request = signed(fill(3));
    const [preview, sent] = [await shapes.preview(request), await shapes.submit(request)];
    for (const { status, notes, cost } of [
      preview,
      sent,
      (await shapes.trace({ hash: sent.hash })).outcome,
    ]) {
      assert.deepEqual([status, cost.reads, cost.writes, notes.length], ['success', 0, 3, 1]);
      assert.match(
        notes[0],
        /^The weight of Shapes\.fill is too low: it was charged 10_000_000, but its 0 reads and 3 writes cost 300_000_000\. .*DbWeight is zero.*RocksDb/,
      );
    }
    // The base weight and the extensions' would have covered one write.
    const one = await shapes.submit(signed(fill(1)));
    assert.ok(Number(one.cost.weight.ref_time) > 100_000_000);
    assert.deepEqual(found(one), ['Shapes.fill 0 1 10000000']);
  });

  it('says nothing of a call that touches only what is whitelisted', async () => {
    for (const call of [fill(0), { call: 'Shapes.shout', args: { count: 5 } }])
      assert.equal((await shapes.submit(signed(call))).notes, undefined);
  });

  it("counts a failed call's reads", async () => {
    const claim = signed({ call: 'Shapes.claim', args: { hash: `0x${'01'.repeat(32)}` } });
    assert.deepEqual(found(await shapes.submit(claim)), ['Shapes.claim 1 1 10000000']);
    const again = await shapes.submit(claim);
    assert.deepEqual([again.status, found(again)], ['failed', ['Shapes.claim 1 0 10000000']]);
  });

  it('blames the call inside a wrapper, with its own figures', async () => {
    await shapes.submit(
      signed({ call: 'Proxy.add_proxy', args: { delegate: 'Bob', proxy_type: 'Any', delay: 0 } }),
    );
    const call = fill(2);
    for (const request of [
      { ...call, origin: { system: { Signed: ADDRESS.Bob } } },
      signed({ call: 'Sudo.sudo_as', args: { who: 'Bob', call } }),
      signed(batch('batch_all', transfer, call, transfer, fill(1))),
      signed(batch('force_batch', { call: 'Shapes.fail', args: { way: 0 } }, batch('batch', call))),
      signed({ call: 'Proxy.proxy', args: { real: 'Alice', force_proxy_type: null, call } }, 'Bob'),
      signed({ call: 'Multisig.as_multi_threshold_1', args: { other_signatories: ['Bob'], call } }),
    ])
      assert.deepEqual(found(await shapes.submit(request)), ['Shapes.fill 0 2 10000000'], request.call);
    assert.deepEqual(found(await shapes.submit(signed(batch('batch', approve, call)))), [
      'Shapes.fill 0 2 10000000',
      'Token.approve 0 1 10000000',
    ]);
  });

  it('blames nobody for a call that did not run, or for a weight that its sender chose', async () => {
    const weight = { ref_time: 1, proof_size: 1 };
    const first = { threshold: 2, other_signatories: ['Bob'], maybe_timepoint: null, max_weight: weight };
    for (const call of [
      { call: 'Multisig.as_multi', args: { ...first, call: fill(9) } },
      {
        call: 'Sudo.sudo_unchecked_weight',
        args: {
          call: { call: 'Balances.force_set_balance', args: { who: 'Eve', new_free: '1000000000000' } },
          weight,
        },
      },
    ]) {
      const outcome = await shapes.submit(signed(call));
      assert.deepEqual([outcome.status, outcome.notes], ['success', undefined]);
    }
  });

  it('knows the weight on a runtime without the payment API', async () => {
    const chain = await chains.started(AUCTION.debug);
    assert.deepEqual(found(await chain.submit(OPEN)), [`${OPEN.call} 0 1 10000000`]);
  });

  it("gives an upper bound where the runtime does not tell a call's own weight", async () => {
    const chain = await chains.started(KINDS.plain);
    for (let id = 1; id <= 9; id++)
      await chain.submit({ call: 'Edges.note_as_root', args: { id, text: '0x01' }, origin: 'Root' });
    // Its pallet validates unsigned calls, and refuses this one.
    const { notes } = await chain.submit(signed({ call: 'Edges.clear_notes', args: { limit: 8 } }));
    assert.match(notes[0], /it was charged at most [\d_]+, but its 9 reads and 8 writes cost/);
  });

  it("leaves out the items that the runtime's workspace whitelists", async () => {
    const folder = scratch();
    cpSync(join(ROOT, 'test/runtimes/shapes'), folder, {
      recursive: true,
      filter: (path) => !path.endsWith('target'),
    });
    const source = join(folder, 'src/erc20.rs');
    const marked = /pub(\(\w+\))? type (Init|TotalSupply)\b/g;
    writeFileSync(source, readFileSync(source, 'utf8').replace(marked, '#[pallet::whitelist_storage]\n$&'));
    const built = join(folder, 'target/release/wbuild/shapes');
    mkdirSync(built, { recursive: true });
    writeFileSync(join(built, 'Cargo.toml'), '[workspace]\n');
    copyFileSync(WASM.shapes, join(built, 'shapes.wasm'));
    const init = signed({ call: 'Token.init', args: { total_supply: 9 } });
    assert.deepEqual(found(await shapes.preview(init)), ['Token.init 1 3 10000000']);
    const chain = await chains.started(join(built, 'shapes.wasm'));
    assert.deepEqual(found(await chain.submit(init)), ['Token.init 0 1 10000000']);
    assert.equal((await chain.submit(init)).notes, undefined);
  });

  // These two free the owner's deposit, and their published weights have no account in them.
  for (const [name, rounds, least, low] of [
    ['sandbox', 3, 45, ['Assets.finish_destroy', 'Assets.force_clear_metadata']],
    ['shapes', 2, 25, []],
  ])
    it(`counts no more than the benchmarks of the SDK's pallets in ${name}.wasm`, async () => {
      const chain = chains.session();
      judgeAllPallets(chain.session);
      await chain.startSandbox({ runtime: WASM[name] });
      const [succeeded, warned] = [new Set(), new Set()];
      const wanted = (call) => !/^(\w*Shapes|Token|Erc20)\./.test(call);
      for await (const { request, outcome } of sendLikelyCalls(chain, rounds, wanted)) {
        if (outcome.status === 'success') succeeded.add(request.call);
        for (const { call } of outcome.wrongWeights ?? []) warned.add(call);
      }
      assert.ok(succeeded.size >= least, `only ${succeeded.size} different calls succeeded`);
      assert.deepEqual(
        [...warned].filter((call) => !low.includes(call)),
        [],
      );
    });

  it("warns of a pallet of the SDK only where it is the user's own, and without the caller's account", async () => {
    const [plain, judging] = [chains.session(), chains.session()];
    judgeAllPallets(judging.session);
    const ends = [];
    for (const chain of [plain, judging]) {
      await chain.startSandbox({});
      await chain.submit(signed({ call: 'Assets.create', args: { id: 1, admin: 'Alice', min_balance: 1 } }));
      await chain.submit(signed({ call: 'Assets.start_destroy', args: { id: 1 } }));
      const finish = { call: 'Assets.finish_destroy', args: { id: 1 } };
      for (const signer of ['Alice', 'Bob']) ends.push(found(await chain.preview(signed(finish, signer))));
    }
    assert.deepEqual(ends, [[], [], [], ['Assets.finish_destroy 3 3 269185000']]);
  });

  describe('of calls that no fixture has', () => {
    /** Judges a real call as if it had touched `entries`, and its event had `total` besides the base weight. */
    async function judge(runtime, entries, total = 10n ** 12n) {
      const connection = await chains.sandbox(runtime, {}, { whitelistedIn: async () => [] });
      const { metadata, format, head } = connection;
      const { bytes, sent: call } = prepareCall(metadata, format, signed(transfer));
      const applied = { metadata, call, extrinsic: unsignedExtrinsic(bytes, metadata), parent: head.hash };
      const weight = String(total + pricesOf(metadata, format).baseOf('normal'));
      const trace = { database: { entries, inner: [], innerCount: 0 } };
      const outcome = { status: 'success', events: [], errors: [] };
      return (await withWeightCheck(connection, outcome, applied, trace, { weight, class: 'Normal' })).notes;
    }
    const [MAP, VALUE] = [itemKey('Erc20', 'BalanceOf'), itemKey('Erc20', 'TotalSupply')];

    it('holds a call to what is left after its refund', async () => {
      assert.equal(await judge(WASM.sandbox, { [MAP]: [1, 1] }), undefined);
      assert.match(
        (await judge(WASM.sandbox, { [MAP]: [1, 1] }, 5_000_000n))[0],
        /charged at most 5_000_000 after a refund, but its 1 read and 1 write cost 125_000_000\.$/,
      );
    });

    it('spares a benchmarked weight where DbWeight is zero', async () => {
      const entries = { [MAP]: [9, 9] };
      assert.equal((await judge(WASM.sandbox, entries)).length, 1);
      assert.equal(await judge(WASM.shapes, entries), undefined);
    });

    it('spares a benchmarked weight the read of one value, and any weight the treasury', async () => {
      const exact = 125_000_000n;
      assert.equal(await judge(WASM.sandbox, { [MAP]: [1, 1], [VALUE]: [1, 0] }, exact), undefined);
      assert.equal((await judge(WASM.sandbox, { [MAP]: [2, 1] }, exact)).length, 1);
      const treasury = Buffer.from('modlpy/trsry').toString('hex').padEnd(64, '0');
      const key = itemKey('System', 'Account') + blake2AsHex(`0x${treasury}`, 128).slice(2) + treasury;
      assert.equal(await judge(WASM.sandbox, { [MAP]: [1, 1], [key]: [1, 1] }, exact), undefined);
    });
  });
});
