import assert from 'node:assert/strict';
import { toHex } from '../../src/base';
import { prepareCall } from '../../src/chain';
import { createLibrary } from '../../src/library';
import { MOST_HOPS } from '../../src/sandbox/network-contract';
import { errorsOf, OPTIONS, useChains } from '../support/chains';
import { WASM } from '../support/files';
import {
  accountLocation,
  freeOf,
  hopsOf,
  location,
  message,
  PAIR,
  teleport,
  TELEPORT_FEE,
  tokens,
  transact,
  UNIT,
  UNPAID,
  XCM,
} from '../support/xcm';

const [A, B, BARE, RELAY] = [location(1, 1000), location(1, 2000), location(1, 3000), location(1)];
const ALL = { ...PAIR, bare: { runtime: XCM.bare, paraId: 3000 }, relay: { runtime: XCM.relay } };

/** Teleports a token from `a` to one chain after the other. The relay chain is the first. */
function through(places) {
  const from = (at) => {
    if (at === places.length)
      return { DepositAsset: { assets: { Wild: 'All' }, beneficiary: accountLocation('Ferdie') } };
    const pay = { BuyExecution: { fees: tokens(at ? 1 : 0, UNIT / 4n), weight_limit: 'Unlimited' } };
    return {
      InitiateTeleport: { assets: { Wild: { AllCounted: 1 } }, dest: places[at], xcm: [pay, from(at + 1)] },
    };
  };
  const program = [{ WithdrawAsset: [tokens(1, UNIT)] }, from(0)];
  const args = { message: { V5: program }, max_weight: { ref_time: 1e10, proof_size: 1e5 } };
  return { call: 'PolkadotXcm.execute', args, signer: 'Alice' };
}

describe('a network', () => {
  const chains = useChains();
  const started = async (given = ALL) => {
    const chain = chains.session();
    await chain.startNetwork({ chains: given });
    return chain;
  };
  const read = async (chain, name, storage, ...keys) =>
    (await chain.query({ chain: name, storage, keys })).value;
  const encoded = (chain, name, call, args) => {
    const { metadata, format } = chain.running.named(name).connection;
    return toHex(prepareCall(metadata, format, { call, args, signer: null }).bytes);
  };

  describe('that delivers', () => {
    let chain;
    before(async () => (chain = await started()));

    it('carries the first message in each direction, with no queue head or channel stored yet', async () => {
      const ways = [
        ['a', B, 'b'],
        ['b', A, 'a'],
        ['a', RELAY, 'relay'],
        ['relay', location(0, 2000), 'b'],
      ];
      for (const [from, dest, to] of ways) {
        const before = await freeOf(chain, to);
        const outcome = await chain.submit({ ...teleport(dest), chain: from });
        assert.deepEqual([outcome.status, hopsOf(outcome)], ['success', [`${from} → ${to}: success`]]);
        assert.equal((await freeOf(chain, to)) - before, UNIT - TELEPORT_FEE);
        const [{ block, events }] = outcome.deliveries;
        assert.equal(events.at(-1).name, 'MessageQueue.Processed');
        const inBlock = await chain.query({ chain: to, storage: 'System.Events', at: block });
        assert.ok(JSON.stringify(inBlock.value).includes(events.at(-1).data.id));
      }
    });

    it("keeps the head of the downward queue as the relay chain's own, and empties that queue", async () => {
      await chain.submit({ ...teleport(location(0, 2000)), chain: 'relay' });
      const head = await read(chain, 'relay', 'Dmp.DownwardMessageQueueHeads', 2000);
      assert.match(head, /[1-9a-f]/);
      assert.equal(await read(chain, 'b', 'ParachainSystem.LastDmqMqcHead'), head);
      await chain.advance({ chain: 'relay', blocks: 1 });
      assert.deepEqual(
        (await chain.query({ chain: 'relay', storage: 'Dmp.DownwardMessageQueuePages' })).entries,
        [],
      );
    });

    it('makes one more block for a queue that runs a message only then', async () => {
      const { block } = await chain.advance({ chain: 'bare', blocks: 0 });
      const outcome = await chain.submit(teleport(BARE));
      assert.deepEqual([hopsOf(outcome), outcome.deliveries[0].block], [['a → bare: success'], block + 2]);
    });

    it('follows a message that causes another', async () => {
      const outcome = await chain.submit(through([RELAY, location(0, 2000), BARE]));
      assert.deepEqual(hopsOf(outcome), ['a → relay: success', 'relay → b: success', 'b → bare: success']);
      assert.equal(await freeOf(chain, 'bare', 'Ferdie'), UNIT - 3n * TELEPORT_FEE);
    });

    it('gives each call of a block its own messages, and each message its own events', async () => {
      const { call, args } = teleport(B, UNIT, 'Eve');
      await chain.setBlockMode({ mode: 'manual' });
      const sent = [
        chain.submit({
          call: 'Utility.batch_all',
          args: {
            calls: [
              { call, args },
              { call, args },
            ],
          },
          signer: 'Bob',
        }),
        chain.submit({ call: 'System.remark', args: { remark: '0x01' }, signer: 'Dave' }),
        chain.submit(teleport(B, 5)),
      ];
      await chain.advance({ blocks: 1 });
      await chain.setBlockMode({ mode: 'instant' });
      const [batch, remark, little] = await Promise.all(sent);
      assert.deepEqual([batch, remark, little].map(hopsOf), [
        ['a → b: success', 'a → b: success'],
        [],
        ['a → b: failed'],
      ]);
      assert.equal(new Set([...batch.deliveries, ...little.deliveries].map(({ block }) => block)).size, 1);
      for (const { events } of batch.deliveries)
        assert.equal(events.filter(({ name }) => /Processed|Trapped/.test(name)).length, 1);
    });

    it('sends on what one block has no room for', async () => {
      const { call, args } = teleport(RELAY);
      const before = await freeOf(chain, 'relay');
      const calls = Array(20).fill({ call, args });
      const outcome = await chain.submit({ call: 'Utility.batch_all', args: { calls }, signer: 'Bob' });
      assert.deepEqual(hopsOf(outcome), Array(20).fill('a → relay: success'));
      assert.equal((await freeOf(chain, 'relay')) - before, 20n * (UNIT - TELEPORT_FEE));
    });

    it("keeps a parachain's relay parent at the relay chain's head, whichever of them moves", async () => {
      const parent = () => read(chain, 'b', 'ParachainSystem.LastRelayChainBlockNumber');
      const { block } = await chain.advance({ chain: 'relay', blocks: 100 });
      await chain.advance({ chain: 'b', blocks: 1 });
      assert.equal(await parent(), block);
      await chain.advance({ chain: 'b', blocks: 7 });
      assert.deepEqual([await parent(), await read(chain, 'relay', 'System.Number')], [block + 7, block + 7]);
      await chain.setStorage({
        chain: 'b',
        storage: 'ParachainSystem.LastRelayChainBlockNumber',
        value: 1e6,
      });
      await chain.advance({ chain: 'b', blocks: 1 });
      assert.deepEqual([await parent(), await read(chain, 'relay', 'System.Number')], [1e6 + 1, block + 8]);
      assert.deepEqual(hopsOf(await chain.submit({ ...teleport(location(0, 2000)), chain: 'relay' })), [
        'relay → b: success',
      ]);
    });

    it("delivers a hook's message, and lays it at no call's door", async () => {
      const { block } = await chain.advance({ chain: 'bare', blocks: 0 });
      const before = await read(chain, 'b', 'System.Number');
      await chain.setStorage({ chain: 'bare', storage: 'Bounce.Planned', keys: [block + 1], value: 2000 });
      const outcome = await chain.submit({
        chain: 'bare',
        call: 'System.remark',
        args: { remark: '0x' },
        signer: 'Bob',
      });
      assert.deepEqual([outcome.status, outcome.deliveries], ['success', undefined]);
      assert.ok((await read(chain, 'b', 'System.Number')) > before);
    });

    it('says of a preview that its messages were not tried', async () => {
      const { status, notes } = await chain.preview(teleport(B, 5));
      assert.deepEqual(
        [status, notes],
        ['success', ['A preview does not deliver the messages that the call sends.']],
      );
    });

    it('traces the block that a message ran in', async () => {
      const [{ block }] = (await chain.submit(teleport(B))).deliveries;
      const { steps } = await chain.trace({ chain: 'b', block });
      assert.ok(steps.some(({ kind, name }) => kind === 'event' && name === 'MessageQueue.Processed'));
    });
  });

  // The first has events, logs and a dry run. The second has only events, and the third only logs.
  for (const [to, dest] of Object.entries({ b: B, bare: BARE, relay: RELAY }))
    describe(`whose message fails on ${to}`, () => {
      let chain;
      before(async () => (chain = await started({ a: ALL.a, [to]: ALL[to] })));
      const failures = async (request) => {
        const outcome = await chain.submit(request);
        assert.deepEqual([outcome.status, hopsOf(outcome)], ['failed', [`a → ${to}: failed`]]);
        assert.deepEqual(outcome.errors, outcome.deliveries[0].errors);
        for (const error of outcome.errors)
          assert.ok(error.chain === to && error.docs.startsWith(`On ${to}`));
        return outcome.errors.map(({ name, instruction }) => [name, ...Object.values(instruction ?? {})]);
      };
      const parents = to === 'relay' ? 0 : 1;

      it('names the barrier', async () =>
        assert.deepEqual(await failures(message(dest, ['ClearOrigin'])), [['Xcm.Barrier']]));

      it('names too little for fees, and the assets that it traps', async () =>
        assert.deepEqual(await failures(teleport(dest, 5)), [
          ['Xcm.TooExpensive', 2, 'BuyExecution'],
          ['Xcm.AssetsTrapped'],
        ]));

      it('names an instruction before the payment, and one after it', async () => {
        const pay = { BuyExecution: { fees: tokens(parents, UNIT), weight_limit: 'Unlimited' } };
        assert.deepEqual(await failures(message(dest, [{ WithdrawAsset: [tokens(parents, UNIT)] }, pay])), [
          ['Xcm.FailedToTransactAsset', 0, 'WithdrawAsset'],
        ]);
        assert.deepEqual(await failures(message(dest, [UNPAID, 'ClearOrigin', { Trap: 7 }])), [
          ['Xcm.Trap', 2, 'Trap'],
        ]);
      });

      it('lays what fails in an appendix, a handler or another origin at the instruction that holds it', async () => {
        const unlock = transact(encoded(chain, to, 'PolkadotXcm.remove_all_authorized_aliases', {}));
        const sameOrigin = { descendant_origin: 'Here', xcm: [unlock] };
        const cases = [
          [[{ SetAppendix: [unlock] }], 'PolkadotXcm.AliasNotFound', 1, 'SetAppendix'],
          [
            [{ SetErrorHandler: ['ClearError', unlock] }, { Trap: 1 }],
            'PolkadotXcm.AliasNotFound',
            1,
            'SetErrorHandler',
          ],
          // These runtimes' executor has the instruction, and refuses it.
          [[{ ExecuteWithOrigin: sameOrigin }], 'Xcm.Unimplemented', 1, 'ExecuteWithOrigin'],
          [['ClearTopic', { SetAppendix: [{ Trap: 1 }] }], 'Xcm.Trap', 2, 'SetAppendix'],
          [[{ SetAppendix: Array(4).fill('ClearTopic') }, { Trap: 1 }], 'Xcm.Trap', 2, 'Trap'],
        ];
        for (const [program, ...failure] of cases)
          assert.deepEqual(await failures(message(dest, [UNPAID, ...program])), [failure]);
      });

      it('fails for assets that a complete program leaves behind', async () =>
        assert.deepEqual(
          await failures(message(dest, [UNPAID, { ReceiveTeleportedAsset: [tokens(parents, UNIT)] }])),
          [['Xcm.AssetsTrapped']],
        ));

      it("names the error of a Transact's call, which no event has, and passes one that succeeds", async () => {
        const fine = transact(encoded(chain, to, 'System.remark_with_event', { remark: '0x01' }));
        const unlock = transact(encoded(chain, to, 'PolkadotXcm.remove_all_authorized_aliases', {}));
        assert.deepEqual(await failures(message(dest, [UNPAID, fine, unlock, fine])), [
          ['PolkadotXcm.AliasNotFound', 2, 'Transact'],
        ]);
        assert.equal((await chain.submit(message(dest, [UNPAID, fine]))).status, 'success');
      });
    });

  it('brings back to a parachain what the relay chain sends in the block of its relay parent', async () => {
    const chain = await started({ a: ALL.a, relay: ALL.relay });
    await chain.advance({ blocks: 5 });
    for (const time of [1n, 2n]) {
      const outcome = await chain.submit(through([RELAY, location(0, 1000)]));
      assert.deepEqual(hopsOf(outcome), ['a → relay: success', 'relay → a: success']);
      assert.equal(await freeOf(chain, 'a', 'Ferdie'), time * (UNIT - 2n * TELEPORT_FEE));
    }
  });

  it('leaves a message with no route undelivered, and the status alone', async () => {
    const outcome = await (await started(PAIR)).submit(teleport(RELAY));
    assert.deepEqual(
      [outcome.status, hopsOf(outcome), outcome.notes],
      [
        'success',
        ['a → relay: undelivered'],
        ['A message from a to relay was not delivered. The network has no relay chain.'],
      ],
    );
  });

  it('stops messages that bounce for ever, and goes on afterwards', async () => {
    const chain = await started({ x: { runtime: XCM.bare }, y: { runtime: XCM.bare, paraId: 2000 } });
    const bounce = (left) =>
      chain.submit({ call: 'Bounce.bounce', args: { to: 2000, left }, signer: 'Alice' });
    const endless = await bounce(1_000_000);
    assert.deepEqual(
      endless.deliveries.map(({ status }) => status),
      [...Array(MOST_HOPS).fill('success'), 'undelivered'],
    );
    assert.match(endless.notes.join(), /caused each other for 64 hops/);
    assert.deepEqual(hopsOf(await bounce(2)), ['x → y: success', 'y → x: success']);
  });

  it('fails a message whose destination can make no block, and carries the next once it can', async () => {
    const chain = await started(PAIR);
    await chain.advance({ chain: 'b', blocks: 1 });
    // No relay block can follow this one.
    const relayParent = { chain: 'b', storage: 'ParachainSystem.LastRelayChainBlockNumber' };
    await chain.setStorage({ ...relayParent, value: 2 ** 32 - 1 });
    const outcome = await chain.submit(teleport(B));
    assert.deepEqual([hopsOf(outcome), errorsOf(outcome)], [['a → b: failed'], ['Panic']]);
    await chain.setStorage({ ...relayParent, value: 1 });
    assert.deepEqual(hopsOf(await chain.submit(teleport(B))), ['a → b: success']);
  });

  it('keeps what a failed block had no room for, says why, and tells how it ends', async () => {
    const chain = await started(PAIR);
    await chain.advance({ chain: 'b', blocks: 1 });
    const relayParent = { chain: 'b', storage: 'ParachainSystem.LastRelayChainBlockNumber' };
    await chain.setStorage({ ...relayParent, value: 2 ** 32 - 1 });
    // Each fills most of a page.
    const { call, args } = message(B, [UNPAID, transact(`0x${'ff'.repeat(60_000)}`)]);
    const calls = [0, 1, 2].map(() => ({ call, args }));
    const { deliveries } = await chain.submit({ call: 'Utility.batch_all', args: { calls }, origin: 'Root' });
    assert.deepEqual(
      deliveries.map(({ status }) => status),
      ['failed', 'undelivered', 'undelivered'],
    );
    for (const { note } of deliveries.slice(1))
      assert.match(note, /could make no block.*tried again after the next block/s);
    await chain.setStorage({ ...relayParent, value: 1 });
    assert.deepEqual((await chain.advance({ blocks: 1 })).notes, [
      'A message from a to b failed with Xcm.Corrupt.',
    ]);
  });

  it('gives Root to a parachain without Sudo by a downward Transact, and leaves its queue as it was', async () => {
    const chain = await started({ bare: ALL.bare, relay: ALL.relay });
    const asRoot = (call, args) => chain.submit({ call, args, origin: 'Root' });
    const set = await asRoot('Balances.force_set_balance', { who: 'Charlie', new_free: String(UNIT) });
    assert.deepEqual([set.status, await freeOf(chain, 'bare')], ['success', UNIT]);
    assert.deepEqual(
      set.changes.map(({ storage }) => storage).filter((name) => /Queue|Xcm|Parachain/.test(name)),
      [],
    );
    const moved = await asRoot('Balances.force_transfer', {
      source: 'Charlie',
      dest: 'Bob',
      value: String(2n * UNIT),
    });
    assert.deepEqual(errorsOf(moved), ['Token.FundsUnavailable']);
    assert.deepEqual(hopsOf(await chain.submit(message(RELAY, [UNPAID]))), ['bare → relay: success']);
    const down = await chain.submit({ ...teleport(location(0, 3000)), chain: 'relay' });
    assert.deepEqual(hopsOf(down), ['relay → bare: success']);
    await assert.rejects(
      chain.submit({ call: 'System.remark', args: { remark: '0x' }, origin: { system: { Signed: 'Bob' } } }),
      /a downward Transact reaches only Root/,
    );
    // After this one the runtime can send the relay chain no report.
    assert.equal(
      (await asRoot('PolkadotXcm.force_xcm_version', { location: RELAY, version: 2 })).status,
      'success',
    );
  });

  it('goes on from forks, whose queues have a past', async () => {
    const live = await started({ ...PAIR, relay: ALL.relay });
    await live.submit(teleport(B));
    await live.submit({ ...teleport(location(0, 2000)), chain: 'relay' });
    const serve = async (chain) => (await live.serve({ chain, port: 0 })).url;
    const urls = { a: await serve('a'), b: await serve('b') };
    // This relay chain is a new one, and far behind what the forks have seen.
    const chain = await started({ a: { fork: urls.a }, b: { fork: urls.b }, relay: ALL.relay });
    for (const request of [teleport(B), { ...teleport(location(0, 2000)), chain: 'relay' }, teleport(RELAY)])
      assert.equal((await chain.submit(request)).deliveries[0].status, 'success');
    assert.equal(await freeOf(chain, 'b'), 4n * (UNIT - TELEPORT_FEE));
    assert.deepEqual((await chain.reloadRuntime({ chain: 'b' })).changedSteps, []);
    assert.equal(await freeOf(chain, 'b'), 4n * (UNIT - TELEPORT_FEE));
    assert.equal(await freeOf(live, 'b'), 2n * (UNIT - TELEPORT_FEE));
  });

  it('delivers what the relay chain held at the start, and so keeps the two queue heads equal', async () => {
    const first = await started({ relay: ALL.relay, b: PAIR.b });
    await first.submit(teleport(location(0, 2000)));
    const { url } = await first.serve({ port: 0 });
    // The message is in the relay chain's latest block, and this parachain has never heard of it.
    const chain = await started({ relay: { fork: url, at: 1 }, b: PAIR.b });
    assert.deepEqual(hopsOf(await chain.submit(teleport(location(0, 2000)))), ['relay → b: success']);
    assert.equal(await freeOf(chain, 'b'), 2n * (UNIT - TELEPORT_FEE));
    assert.equal(
      await read(chain, 'b', 'ParachainSystem.LastDmqMqcHead'),
      await read(chain, 'relay', 'Dmp.DownwardMessageQueueHeads', 2000),
    );
  });

  it('refuses what is no network, names the chain, and leaves the running one', async () => {
    const chain = await started(PAIR);
    const refusals = [
      [{}, /^chains: an object is needed/],
      [{ a: PAIR.a, b: PAIR.a }, /^chains\.b: "a" has the id 1000 too\. Give one of them another "paraId"/],
      [{ r: ALL.relay, s: ALL.relay }, /^chains\.s: "r" is a relay chain too/],
      [{ r: { ...ALL.relay, paraId: 5 } }, /^chains\.r: paraId: this is a relay chain/],
      [
        { a: PAIR.a, solo: { runtime: WASM.shapes } },
        /^chains\.solo: .*neither a parachain nor a relay chain/,
      ],
      [{ a: PAIR.a, b: { runtime: 'missing.wasm' } }, /^chains\.b: .*missing\.wasm/],
      [{ a: PAIR.a, A: PAIR.b }, /^chains\.A: this is too like "a"/],
      [{ a: { ...PAIR.a, paraid: -1 } }, /^chains\.a\.paraId: /],
      [Object.fromEntries([...'abcdefghi'].map((name) => [name, PAIR.a])), /at most 8/],
    ];
    for (const [given, message] of refusals)
      await assert.rejects(chain.startNetwork({ chains: given }), { message });
    await assert.rejects(chain.advance({ chain: 'c', blocks: 1 }), /the network has no chain "c"/);
    assert.deepEqual(hopsOf(await chain.submit(teleport(B))), ['a → b: success']);
    await chain.startSandbox();
    await assert.rejects(chain.advance({ chain: 'a', blocks: 1 }), /no network is running/);
  });

  it('turns to another chain, which is then the one that is meant', async () => {
    const chain = await started(PAIR);
    await chain.showChain({ name: 'B' });
    assert.deepEqual(hopsOf(await chain.submit(teleport(A))), ['b → a: success']);
  });

  it('gives work that is asked for during a start to the chain that starts', async () => {
    const chain = chains.session();
    for (let times = 0; times < 2; times++) {
      const [, outcome] = await Promise.all([
        chain.startNetwork({ chains: PAIR }),
        chain.submit({ ...teleport(A), chain: 'b' }),
      ]);
      assert.deepEqual(hopsOf(outcome), ['b → a: success']);
    }
    const [, sent] = await Promise.all([
      chain.startSandbox({ runtime: XCM.bare }),
      chain.advance({ blocks: 1 }),
    ]);
    assert.equal(sent.block, 1);
  });

  it('gives a program an object for each chain, with its own api and server', async () => {
    const network = await createLibrary(() => import('@polkadot/api'), OPTIONS.assets).startNetwork({
      chains: PAIR,
    });
    try {
      const { a, b } = network.chains;
      const [api, { url }] = [await b.api(), await a.serve({ port: 0 })];
      assert.equal((await api.query.parachainInfo.parachainId()).toNumber(), 2000);
      const client = chains.session();
      await client.connect({ url });
      assert.equal((await client.submit(teleport(B))).status, 'success');
      assert.equal(await freeOf(b), UNIT - TELEPORT_FEE);
      await client.close();
      await a.startNetwork({ chains: PAIR });
      assert.equal(await read(b, undefined, 'ParachainInfo.ParachainId'), 2000);
      await a.startNetwork({ chains: { a: PAIR.a } });
      await assert.rejects(b.submit(teleport(A)), /the network has no chain "b"/);
    } finally {
      await network.close();
    }
  });
});
