import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseScenario } from '../../src/scenario';
import { keepSaved } from '../../src/session';
import { OPTIONS, useChains, withSavedHistories } from '../support/chains';
import { scratch, scratchFile, WASM } from '../support/files';
import { freeOf, hopsOf, location, PAIR, teleport, TELEPORT_FEE, UNIT, XCM } from '../support/xcm';

const [A, B] = [location(1, 1000), location(1, 2000)];
const ARRIVING = UNIT - TELEPORT_FEE;
const THREE = { ...PAIR, relay: { runtime: XCM.relay } };
const REMARK = { call: 'System.remark', args: { remark: '0x01' }, signer: 'Bob' };

describe("a network's history", () => {
  const chains = useChains();
  const started = async (given = THREE, environment = {}) => {
    const chain = chains.session(environment);
    await chain.startNetwork({ chains: given });
    return chain;
  };
  const headsOf = async ({ running }) =>
    Promise.all(running.all.map((each) => each.use(({ rpc }) => rpc.request('chain_getHeader'))));
  const numbersOf = async (chain) => (await headsOf(chain)).map(({ number }) => Number(number));
  /** What a chain holds, apart from signatures and hashes. */
  const picture = async (chain) => ({
    heads: await numbersOf(chain),
    accounts: await Promise.all(
      chain.running.all.map(
        async ({ name }) => (await chain.query({ chain: name, storage: 'System.Account' })).entries,
      ),
    ),
  });
  /** Charlie spends on b what has reached him there, so the order of the chains matters. */
  const work = async (chain) => {
    await chain.submit(teleport(B, 10n * UNIT));
    await chain.advance({ chain: 'b', blocks: 3 });
    await chain.submit({ ...teleport(A, UNIT, 'Eve'), chain: 'b', signer: 'Charlie' });
    await chain.setStorage({ chain: 'relay', storage: 'Sudo.Key', value: 'Bob' });
    await chain.submit({ ...teleport(location(0, 1000)), chain: 'relay' });
    await chain.submit(teleport(B, 5));
    await chain.advance({ blocks: 2 });
  };

  it('has the calls as its steps, and no delivery', async () => {
    const chain = await started();
    await work(chain);
    assert.deepEqual(
      (await chain.running.histories()).map(({ entries }) => entries.map(({ result }) => result.status)),
      [['success', 'failed'], ['success'], ['written', 'success']],
    );
  });

  it('is replayed by a reload of one chain, to the same blocks, again and again', async () => {
    const chain = await started();
    await work(chain);
    for (const name of ['b', 'relay']) {
      const before = await picture(chain);
      assert.deepEqual((await chain.reloadRuntime({ chain: name })).changedSteps, []);
      assert.deepEqual(await picture(chain), before);
      assert.deepEqual(hopsOf(await chain.submit(teleport(B))), ['a → b: success']);
    }
  });

  it('tells which steps of any chain another build changes, and keeps the network where that build does not fit', async () => {
    const chain = await started({ x: { runtime: XCM.bare }, y: { runtime: XCM.bare, paraId: 2000 } });
    await chain.submit({ call: 'Bounce.bounce', args: { to: 2000, left: 1 }, signer: 'Alice' });
    const before = await picture(chain);
    await assert.rejects(
      chain.reloadRuntime({ chain: 'y', runtime: WASM.shapes }),
      /chains\.y: .*neither a parachain/,
    );
    assert.deepEqual(await picture(chain), before);
    const { changedSteps } = await chain.reloadRuntime({ chain: 'y', runtime: XCM.parachain });
    assert.deepEqual(
      changedSteps.map(({ step, title }) => [step, title]),
      [[1, 'x: Bounce.bounce']],
    );
    assert.match(changedSteps[0].after, /^failed: Xcm\./);
    await chain.reloadRuntime({ chain: 'y', runtime: XCM.bare });
    assert.deepEqual(await picture(chain), before);
  });

  for (const [side, pick] of [
    ['sender', ([block]) => ({ to: block })],
    ['destination', ([, block]) => ({ chain: 'b', to: block })],
  ])
    it(`goes back on every chain when the ${side} is rewound`, async () => {
      const chain = await started();
      await chain.submit(teleport(B));
      await chain.submit({ ...REMARK, chain: 'b' });
      const before = await picture(chain);
      await chain.submit(teleport(B));
      await chain.submit({ ...teleport(location(0, 1000)), chain: 'relay' });
      await chain.rewind(pick(before.heads));
      assert.deepEqual(await picture(chain), before);
      assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
      assert.deepEqual(await picture(chain), before);
      assert.deepEqual(hopsOf(await chain.submit(teleport(B))), ['a → b: success']);
      assert.equal(await freeOf(chain, 'b'), 2n * ARRIVING);
    });

  it('goes back to genesis, and delivers the first message again', async () => {
    const chain = await started();
    await work(chain);
    await chain.rewind({ to: 0 });
    assert.deepEqual(await numbersOf(chain), [0, 0, 0]);
    assert.deepEqual(hopsOf(await chain.submit(teleport(B))), ['a → b: success']);
    assert.equal(await freeOf(chain, 'b'), ARRIVING);
  });

  it('keeps the deliveries of the call whose block it goes back to, and says so', async () => {
    const chain = await started();
    // A parachain's first block sends nothing, so this call's message leaves with the second.
    const { block } = await chain.submit(teleport(B));
    const before = await picture(chain);
    assert.ok(before.heads[0] > block);
    await chain.submit(teleport(B));
    assert.match((await chain.rewind({ to: block })).notes[0], /so they all stay/);
    assert.deepEqual(await picture(chain), before);
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    assert.deepEqual(await picture(chain), before);
  });

  it('undoes the call whose message had only arrived at the block that it goes back to', async () => {
    const chain = await started({ a: PAIR.a, b: { runtime: XCM.bare, paraId: 2000 } });
    const before = await picture(chain);
    const [{ block }] = (await chain.submit(teleport(B))).deliveries;
    assert.match((await chain.rewind({ chain: 'b', to: block - 1 })).notes[0], /so they all went/);
    assert.deepEqual(await picture(chain), before);
  });

  it('is saved as a scenario that passes, and ends at the same blocks', async () => {
    const chain = await started();
    await work(chain);
    const [before, file] = [await picture(chain), join(scratch(), 'network.scenario.json')];
    await chain.saveScenario({ file });
    const { chains: written, steps } = JSON.parse(readFileSync(file, 'utf8'));
    assert.deepEqual([Object.keys(written), written.b.paraId], [['a', 'b', 'relay'], 2000]);
    assert.deepEqual(
      steps.map((step) => `${step.chain} ${step.advance ?? step.expect?.error ?? ''}`.trim()),
      // Of the last two blocks, one delivers an answer about versions.
      ['a', 'b 3', 'b', 'relay', 'relay', 'a Xcm.TooExpensive', 'a 1'],
    );
    const result = await chain.openScenario({ file });
    assert.ok(result.passed, JSON.stringify(result));
    assert.deepEqual(await picture(chain), before);
  });

  it('is restored whole by a later window, also once a build has gone', async () => {
    const folder = scratch();
    const copy = join(scratch(), 'b.wasm');
    copyFileSync(XCM.parachain, copy);
    const first = chains.session(withSavedHistories(folder));
    const finish = keepSaved(first.running, first.session.environment.workspace.savedHistories);
    await first.startNetwork({ chains: { ...THREE, b: { runtime: copy, paraId: 2000 } } });
    await first.showChain({ name: 'b' });
    await first.showChain({ name: 'a' });
    await work(first);
    const before = await picture(first);
    await finish();
    await first.close();
    copyFileSync(scratchFile('empty', ''), copy);
    const later = chains.session(withSavedHistories(folder));
    assert.deepEqual((await later.restoreSandbox()).changedSteps, []);
    assert.deepEqual(await picture(later), before);
    assert.deepEqual(hopsOf(await later.submit(teleport(B))), ['a → b: success']);
  });
});

describe("a network's scenario", () => {
  const chains = useChains();
  const text = (top, steps = []) => JSON.stringify({ version: 1, ...top, steps });

  it('passes as the sample, which needs no runtime of the user', async () => {
    const chain = chains.session();
    const { passed, steps } = await chain.runScenario({ file: OPTIONS.assets.networkSample });
    assert.ok(passed, JSON.stringify(steps));
    assert.deepEqual(Object.keys((await chain.loadNetworkSample()).chains), ['alpha', 'beta']);
    assert.equal(await freeOf(chain, 'beta'), 100n * UNIT - TELEPORT_FEE);
  });

  it('fails the step whose message fails, with the chain and the instruction', async () => {
    const file = scratchFile('a.scenario.json', text({ chains: PAIR }, [teleport(B, 5)]));
    const { steps } = await chains.session().runScenario({ file });
    assert.match(steps[0].message, /failed with Xcm\.TooExpensive \(On b, at instruction 2 \(BuyExecution\)/);
  });

  it("fails an advance whose hook's message fails, and takes an error of the destination's runtime", async () => {
    const file = scratchFile(
      'a.scenario.json',
      text({ chains: { bare: { runtime: XCM.bare }, b: PAIR.b } }, [
        { storage: 'Bounce.Planned', keys: [2], set: 2000 },
        { advance: 2, expect: { error: 'Xcm.Corrupt' } },
        { ...REMARK, expect: { error: 'Sudo.RequireSudo' } },
      ]),
    );
    const { steps } = await chains.session().runScenario({ file });
    assert.deepEqual(
      steps.map(({ passed }) => passed),
      [true, true, false],
      JSON.stringify(steps),
    );
    assert.match(steps[2].message, /should fail with Sudo\.RequireSudo, but it succeeded/);
  });

  it('refuses what does not go together', () => {
    const mistakes = [
      [text({ chains: PAIR, runtime: 'a.wasm' }), /runtime: with "chains", this goes into one of them/],
      [text({ chains: PAIR }, [{ chain: 'c', advance: 1 }]), /"chains" has no "c"/],
      [text({}, [{ chain: 'a', advance: 1 }]), /this goes with "chains"/],
      [text({ chains: PAIR }, [REMARK, { ...REMARK, chain: 'b', sameBlock: true }]), /no call on this chain/],
      [text({ at: 5 }), /at: this goes with "fork"/],
      [text({ fork: 'ws://127.0.0.1:1', spec: 'a.json' }), /spec: a fork has the state of its node/],
      [text({ fork: 'http://127.0.0.1:1' }), /fork: .*is not a node's address/],
      [text({ offchain: { host: [] } }), /offchain/],
    ];
    for (const [given, message] of mistakes)
      assert.throws(() => parseScenario(given, '/a.scenario.json'), message);
  });
});
