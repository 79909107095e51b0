import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBlock } from '../../src/chain/extrinsics/block';
import { encodeOriginCall, isBookkeeping, plainOrigins } from '../../src/protocol';
import { toHex } from '../../src/base';
import { readCallDocument, writeCallDocument } from '../../src/scenario';
import { ADDRESS, errorsOf, next, useChains, valueOf, withSavedHistories } from '../support/chains';
import { KINDS, scenarioFile, scratch, WASM } from '../support/files';
import { needNode, startNode } from '../support/node';

const TIME = 1_800_000_000_000;
const TREASURER = { Edges: 'Treasurer' };
const note = (origin, text = '0x01', id = 1) => ({
  call: origin === 'Root' ? 'Edges.note_as_root' : 'Edges.note_as_treasurer',
  args: { id, text },
  origin,
});
const names = ({ events }) => events.map(({ name }) => name);

/** Without System's notes on the block. */
async function wholeState({ running: { connection } }) {
  const keys = (await connection.rpc.request('state_getKeys', ['0x'])).filter(
    (key) => !isBookkeeping(key.slice(2)),
  );
  return Object.fromEntries((await connection.rpc.request('state_queryStorageAt', [keys]))[0].changes);
}

describe('a call from a chosen origin', () => {
  const chains = useChains();
  const started = async (runtime, environment) => {
    const chain = chains.session(environment);
    await chain.startSandbox({ runtime, time: TIME });
    return chain;
  };

  for (const [way, kind, origins] of [
    ['Sudo alone', 'plain', ['Root']],
    ['Sudo with Utility', 'babe', ['Root', TREASURER]],
    ['the Scheduler', 'aura', ['Root', TREASURER]],
    ['the DryRunApi', 'parachain', ['Root', TREASURER]],
  ]) {
    describe(`through ${way}`, () => {
      it("has the call's own outcome, as its preview says, and leaves nothing else in storage", async () => {
        for (const origin of origins) {
          const [chain, untouched] = [await started(KINDS[kind]), await started(KINDS[kind])];
          const text = `0x${'07'.repeat(origin === 'Root' ? 300 : 3)}`;
          const foreseen = await chain.preview(note(origin, text));
          const { hash, block, ...outcome } = await chain.submit(note(origin, text));
          assert.deepEqual([outcome, block, hash.length], [foreseen, 1, 66]);
          assert.deepEqual(
            [
              outcome.status,
              outcome.fee,
              names(outcome),
              outcome.changes,
              outcome.cost.reads,
              outcome.cost.writes,
            ],
            [
              'success',
              undefined,
              ['Edges.Noted', 'System.ExtrinsicSuccess'],
              [{ storage: 'Edges.Notes', keys: [1], after: text }],
              0,
              1,
            ],
          );
          await untouched.setStorage({ storage: 'Edges.Notes', keys: [1], value: text });
          await untouched.advance({ blocks: 1 });
          assert.deepEqual(await wholeState(chain), await wholeState(untouched));
          assert.equal((await chain.advance({ blocks: 3 })).block, 4);
        }
      });

      it("fails with the call's own error or panic, and takes its writes back", async () => {
        const chain = await started(KINDS[kind]);
        for (const origin of origins) {
          const failed = await chain.submit(note(origin, '0x'));
          assert.deepEqual(
            [failed.status, errorsOf(failed), failed.errors[0].call, names(failed), failed.changes],
            ['failed', ['Edges.Empty'], note(origin).call, ['System.ExtrinsicFailed'], []],
          );
        }
        assert.deepEqual(errorsOf(await chain.submit({ ...note(TREASURER), origin: 'root' })), ['BadOrigin']);
        const panicked = await chain.submit(note('Root', '0x01', 2 ** 32 - 1));
        assert.deepEqual(
          [panicked.status, panicked.errors[0].detail.message],
          ['rejected', 'this id is too large'],
        );
        assert.deepEqual((await chain.query({ storage: 'Edges.Notes' })).entries, []);
      });

      it('runs after the hooks that follow the inherents, as a transaction does', async () => {
        const chain = await started(KINDS[kind]);
        await chain.setStorage({ storage: 'Edges.Notes', keys: [0], value: '0x09' });
        await chain.setStorage({ storage: 'Edges.IsPolling', value: true });
        const { changes } = await chain.submit(note('Root', '0x01', 0));
        assert.deepEqual(
          [changes, await valueOf(chain, 'Edges.Notes', 0)],
          [[{ storage: 'Edges.Notes', keys: [0], after: '0x01' }], '0x01'],
        );
      });

      it('can be a signed one, which pays no fee and takes no nonce', async () => {
        const chain = await started(KINDS[kind]);
        const { events, changes } = await chain.submit({
          call: 'System.remark_with_event',
          args: { remark: 'hi' },
          origin: { system: { Signed: 'Eve' } },
        });
        assert.deepEqual([events[0].data.sender, events.length, changes], [ADDRESS.Eve, 2, []]);
      });
    });
  }

  it('makes the same block whether or not it was previewed', async () => {
    const [previewed, other] = [await started(KINDS.plain), await started(KINDS.plain)];
    await previewed.preview(note('Root'));
    for (const chain of [previewed, other]) await chain.submit(note('Root'));
    assert.equal(previewed.running.connection.head.hash, other.running.connection.head.hash);
  });

  it('does not count as the unsigned call that its block holds', async () => {
    const chain = await started(KINDS.plain);
    const call = { call: 'Edges.note_unsigned', args: { id: 1, is_tagged: true } };
    assert.deepEqual(errorsOf(await chain.submit({ ...call, origin: 'Root' })), ['BadOrigin']);
    assert.equal((await chain.submit({ ...call, signer: null })).status, 'success');
  });

  it('needs no sudo key, no funds for one, and lets the call itself change that key', async () => {
    const chain = await started(WASM.shapes);
    await chain.setStorage({ storage: 'Sudo.Key', value: 'Ferdie' });
    const setBalance = {
      call: 'Balances.force_set_balance',
      args: { who: 'Alice', new_free: '3 UNIT' },
      origin: 'Root',
    };
    const { cost } = await chain.submit(setBalance);
    assert.ok(BigInt(cost.weight.ref_time) > 0n);
    const { nonce, data } = await valueOf(chain, 'System.Account', 'Alice');
    assert.deepEqual([nonce, data.free], [0, '3000000000000']);
    const changed = await chain.submit({ call: 'Sudo.set_key', args: { new: 'Bob' }, origin: 'Root' });
    assert.deepEqual(changed.events[0].data, {
      old: chain.running.connection.addressOf('Ferdie'),
      new: ADDRESS.Bob,
    });
    await chain.submit({ call: 'Sudo.remove_key', origin: 'Root' });
    assert.equal((await chain.submit(setBalance)).status, 'success');
    assert.equal((await chain.query({ storage: 'Sudo.Key' })).stored, false);
  });

  it('tells a failure inside a batch or a nested sudo, and is not ended by their events', async () => {
    const chain = await started(WASM.shapes);
    const fail = { call: 'Shapes.fail', args: { way: 0 } };
    const calls = [
      { call: 'Sudo.sudo', args: { call: { call: 'System.remark', args: { remark: '0x' } } } },
      { call: 'Utility.dispatch_as', args: { as_origin: { system: { Signed: 'Bob' } }, call: fail } },
    ];
    const outcome = await chain.submit({ call: 'Utility.batch', args: { calls }, origin: 'Root' });
    assert.deepEqual(
      [outcome.status, errorsOf(outcome), names(outcome).at(-2)],
      ['failed', ['Shapes.NoneValue'], 'Utility.BatchCompleted'],
    );
  });

  it("leaves the scheduler's own tasks alone, can add one, and is not held to its weight", async () => {
    const chain = await started(KINDS.aura);
    const { origin, ...call } = note('Root', '0x05', 5);
    await chain.submit({
      call: 'Scheduler.schedule',
      args: { when: 2, maybe_periodic: null, priority: 0, call },
      origin,
    });
    assert.deepEqual((await chain.submit(note('Root'))).block, 2);
    assert.deepEqual(
      [await valueOf(chain, 'Edges.Notes', 5), await valueOf(chain, 'Edges.Notes', 1)],
      ['0x05', '0x01'],
    );
    const upgrade = { call: 'System.set_code_without_checks', args: { code: { file: KINDS.aura } } };
    assert.deepEqual(names(await chain.submit({ ...upgrade, origin })), [
      'System.CodeUpdated',
      'System.ExtrinsicSuccess',
    ]);
    const refused = await chain.submit({ ...upgrade, origin: TREASURER });
    assert.deepEqual(errorsOf(refused), ['Pool.Dropped']);
    assert.match(refused.errors[0].docs, /Scheduler: it reported PermanentlyOverweight/);
  });

  it('waits for a block like a transaction, twice over too, and is in that block for any reader', async () => {
    const chain = await started(KINDS.babe);
    const { connection } = chain.running;
    await chain.setBlockMode({ mode: 'manual' });
    const waiting = next(connection.submissions, ({ stage, request }) => stage === 'ready' && request.signer);
    const sent = [
      note(TREASURER),
      note(TREASURER),
      { call: 'System.remark', args: { remark: '0x' }, signer: 'Bob' },
    ].map((each) => chain.submit(each));
    await waiting;
    await chain.advance({ blocks: 1 });
    const outcomes = await Promise.all(sent);
    const { extrinsics } = await readBlock(connection, connection.head.hash);
    assert.deepEqual(
      extrinsics.slice(1).map(({ hash, origin, outcome }) => [hash, origin, outcome.status]),
      outcomes.map(({ hash }, at) => [hash, at < 2 ? TREASURER : undefined, 'success']),
    );
    const { block } = await (await chain.api()).rpc.chain.getBlock();
    assert.deepEqual(
      block.extrinsics.map(({ method }) => method.method),
      ['set', 'noteAsTreasurer', 'noteAsTreasurer', 'remark'],
    );
  });

  it('is a step of the history: reloaded, restored, repeated, and saved as a scenario that passes', async () => {
    const chain = await started(KINDS.aura, withSavedHistories(scratch()));
    await chain.submit(note(TREASURER));
    await chain.submit(note('Root', '0x'));
    assert.deepEqual(errorsOf(await chain.repeatLast()), ['Edges.Empty']);
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    const file = join(scratch(), 'saved.scenario.json');
    await chain.saveScenario({ file });
    assert.deepEqual(JSON.parse(readFileSync(file, 'utf8')).steps[0], {
      ...note(TREASURER),
      expect: { events: [{ name: 'Edges.Noted', data: { id: 1 } }] },
    });
    assert.equal((await chain.runScenario({ file })).passed, true);
    const { savedHistories } = chain.session.environment.workspace;
    await savedHistories.save(chain.running.sandbox.source.history, 'kinds', { wasRunning: false });
    await chain.startSandbox();
    assert.deepEqual(
      [(await chain.restoreSandbox()).changedSteps, await valueOf(chain, 'Edges.Notes', 1)],
      [[], '0x01'],
    );
  });

  it("shares a scenario's block with other calls, and stays in a call document", async () => {
    const steps = [
      { call: 'Balances.force_set_balance', args: { who: 'Bob', new_free: '9 UNIT' }, origin: 'Root' },
      { call: 'System.remark', args: { remark: '0x' }, signer: 'Alice', sameBlock: true },
      { ...note(TREASURER, '0x'), sameBlock: true, expect: { error: 'Edges.Empty' } },
      { storage: 'System.Number', expect: 1 },
    ];
    const chain = await started(KINDS.babe);
    const file = scenarioFile(KINDS.babe, steps);
    assert.deepEqual(
      (await chain.runScenario({ file })).steps,
      steps.map(() => ({ passed: true })),
    );
    const { connection } = chain.running;
    const text = writeCallDocument(connection, note(TREASURER));
    assert.deepEqual((await readCallDocument(text, file, connection)).request, note(TREASURER));
    assert.deepEqual(plainOrigins(connection.metadata), ['Root', TREASURER, { Edges: 'Auditor' }]);
  });

  it('is refused, with what is missing, where the runtime has no way or the request is mixed up', async () => {
    const [none, onlySudo, all] = await Promise.all(
      ['nimbus', 'plain', 'babe'].map((kind) => started(KINDS[kind])),
    );
    for (const [chain, request, cause] of [
      [none, note('Root'), /origin: this runtime has no Sudo pallet, no Scheduler pallet and no DryRunApi/],
      [onlySudo, note(TREASURER), /origin: .*needs Utility\.dispatch_as, a Scheduler pallet/],
      [all, note({ Edges: 'Treasure' }), /origin\.Edges: there is no variant "Treasure".*Treasurer/],
      [all, note('Alice'), /origin: "Root" is needed, or a pallet/],
      [all, note(null), /origin: "Root" is needed/],
      [all, { ...note('Root'), signer: 'Alice' }, /origin: .*Give only one/],
      [all, { ...note('Root'), sudo: true }, /sudo: .*needs no sudo/],
    ])
      for (const verb of ['submit', 'preview']) await assert.rejects(chain[verb](request), cause);
  });

  it("is not taken from the sandbox's clients", async () => {
    const chain = await started(KINDS.plain);
    const api = await chain.api();
    const bytes = encodeOriginCall({
      serial: 1,
      origin: Uint8Array.of(0, 0),
      call: api.tx.edges.noteAsRoot(1, '0x01').method.toU8a(),
    });
    await assert.rejects(api._rpcCore.provider.send('author_submitExtrinsic', [toHex(bytes)]), /1002/);
  });

  it('is refused on a node', async function () {
    needNode(this);
    const node = await startNode(KINDS.plain);
    chains.later(() => node.stop());
    const chain = chains.session();
    await chain.connect({ url: node.url });
    for (const verb of ['submit', 'preview'])
      await assert.rejects(chain[verb](note('Root')), {
        code: 'unsupported',
        message: /Only the sandbox.*"sudo": true/,
      });
  });
});
