import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '../../src/base';
import { canDevAccountPay, readBalances } from '../../src/chain';
import { fundDevAccounts } from '../../src/operations';
import { emptyRemark } from '../../src/protocol';
import { callSchema, writeCallDocument } from '../../src/scenario';
import { ADDRESS, errorsOf, useChains, valueOf } from '../support/chains';
import { KINDS, ROOT, scenarioFile, scratch, scratchFile } from '../support/files';
import { remark } from '../support/requests';
import { survey } from '../survey/survey';

describe('each kind of chain', () => {
  const chains = useChains();
  const exported = async (chain) => {
    const file = join(scratch(), 'raw.json');
    await chain.exportSpec({ file });
    return JSON.parse(readFileSync(file, 'utf8'));
  };

  for (const [kind, fund, root] of [
    ['plain', 'sent', 'Sudo'],
    ['aura', 'written', 'Scheduler'],
    ['babe', 'sent', 'Sudo'],
    ['parachain', 'sent', 'DryRunApi'],
    ['nimbus', 'sent', 'no way'],
    ['tokens', 'written', 'Sudo'],
  ]) {
    it(`${kind}: makes 720 blocks, is funded, takes a transfer and decodes, from its wasm and from a raw spec`, async () => {
      const raw = scratchFile('raw.json', JSON.stringify(await exported(await chains.started(KINDS[kind]))));
      for (const file of [KINDS[kind], raw]) {
        const { cells, faults } = await survey(file);
        assert.deepEqual([faults, cells.fund, cells.transfer, cells.root], [[], fund, 'ok', root]);
      }
    });
  }

  it('the survey prints a row for each file, and fails if one falls short', () => {
    const folder = scratch({ 'good.wasm': readFileSync(KINDS.plain), 'more/bad.json': '{"genesis": {}}' });
    const { status, stdout } = spawnSync(
      process.execPath,
      ['--import', 'tsx', 'test/survey/index.ts', folder],
      {
        cwd: ROOT,
        encoding: 'utf8',
      },
    );
    assert.equal(status, 1);
    assert.match(
      stdout,
      /good\.wasm +kinds 1 .* sent +ok +Sudo[^]*bad\.json +- +FAILED[^]*"raw" or[^]*1 of 2 passed/,
    );
  });

  describe('consensus', () => {
    it('BABE goes through its epochs and sessions, and passes over a disabled validator', async () => {
      const chain = await chains.started(KINDS.babe);
      await chain.advance({ blocks: 35 });
      assert.deepEqual(
        [await valueOf(chain, 'Babe.EpochIndex'), await valueOf(chain, 'Session.CurrentIndex')],
        ['3', 3],
      );
      await chain.setStorage({ storage: 'Session.DisabledValidators', value: [[0, 0]] });
      assert.equal((await chain.submit(remark('Alice'))).block, 36);
    });

    it("solo Aura's slot follows the time, and a disabled authority's stays empty", async () => {
      const chain = chains.session();
      await chain.startSandbox({ runtime: KINDS.aura, time: 3_000_000 });
      await chain.advance({ blocks: 5 });
      assert.deepEqual(
        [await valueOf(chain, 'Aura.CurrentSlot'), await valueOf(chain, 'Timestamp.Now')],
        ['1004', '3012000'],
      );
      await chain.setStorage({ storage: 'Edges.DisabledValidators', value: [1] });
      await chain.advance({ blocks: 2 });
      assert.equal(await valueOf(chain, 'Aura.CurrentSlot'), '1008');
    });

    it('Nimbus gets the author that the runtime allows, from its mapping or its sessions, and says so where there is none', async () => {
      const chain = await chains.started(KINDS.nimbus);
      await chain.advance({ blocks: 5 });
      assert.ok(Number(await valueOf(chain, 'Author.RelayEpoch')) > 0);
      for (const { keys } of (await chain.query({ storage: 'Author.MappingWithDeposit' })).entries)
        await chain.setStorage({ storage: 'Author.MappingWithDeposit', keys, remove: true });
      await assert.rejects(chain.advance({ blocks: 1 }), /Nimbus has no author.*MappingWithDeposit/);
      const keysOf = (byte) => [0, { other: `0x${'00'.repeat(32)}`, nimbus: `0x${byte.repeat(32)}` }];
      await chain.setStorage({ storage: 'Author.QueuedKeys', value: ['01', '02'].map(keysOf) });
      // A genesis builder's default, which is an id like any other.
      await chain.setStorage({ storage: 'Author.ParachainId', value: 0 });
      assert.equal((await chain.advance({ blocks: 2 })).block, 7);
    });

    it("a parachain that has had messages keeps its queues' heads and its channels", async () => {
      const chain = await chains.started(KINDS.parachain);
      await chain.advance({ blocks: 1 });
      const [downward, inward] = ['11', '22'].map((byte) => `0x${byte.repeat(32)}`);
      const limits = {
        max_capacity: 5,
        max_total_size: 900,
        max_message_size: 80,
        msg_count: 0,
        total_size: 0,
      };
      const storage = 'ParachainSystem.RelevantMessagingState';
      const value = {
        ...(await valueOf(chain, storage)),
        dmq_mqc_head: downward,
        ingress_channels: [[1000, { ...limits, mqc_head: inward }]],
        egress_channels: [[1002, { ...limits, mqc_head: null }]],
      };
      await chain.setStorage({ storage, value });
      await chain.setStorage({ storage: 'ParachainSystem.LastDmqMqcHead', value: downward });
      await chain.setStorage({ storage: 'ParachainSystem.LastHrmpMqcHeads', value: [[1000, inward]] });
      assert.equal((await chain.preview(remark('Alice'))).status, 'success');
      await chain.advance({ blocks: 3 });
      assert.deepEqual(
        [await valueOf(chain, storage), await valueOf(chain, 'ParachainSystem.LastHrmpMqcHeads')],
        [value, [[1000, inward]]],
      );
    });
  });

  describe('genesis', () => {
    it('leaves out the stakers that a preset or a patch would derive for minutes, and says so', async () => {
      const note = /without edges\.devStakers, which would derive 19_000_000 accounts/;
      assert.match((await chains.session().startSandbox({ runtime: KINDS.aura })).notes[0], note);
      const start = (devStakers) => {
        const runtimeGenesis = { code: toHex(readFileSync(KINDS.plain)), patch: { edges: { devStakers } } };
        const spec = { name: 'Mine', id: 'mine', bootNodes: [], genesis: { runtimeGenesis } };
        return chains.started(scratchFile('spec.json', JSON.stringify(spec)));
      };
      assert.match((await start([1e6, 18e6])).running.connection.startNotes[0], note);
      const few = await start([1, 1]);
      assert.deepEqual(few.running.connection.startNotes, []);
      assert.equal((await few.query({ storage: 'Edges.Notes' })).entries.length, 2);
    });

    it('starts a runtime without presets from its defaults, with funds, sudo and an authority', async () => {
      const chain = chains.session();
      const { notes } = await chain.startSandbox({ runtime: KINDS.babe });
      assert.match(notes[0], /no genesis presets.*defaults.*funds, an authority, and the sudo key/);
      assert.deepEqual(
        [
          await valueOf(chain, 'Sudo.Key'),
          await valueOf(chain, 'Session.Validators'),
          (await valueOf(chain, 'Babe.Authorities')).length,
        ],
        [ADDRESS.Alice, [ADDRESS.Alice], 1],
      );
      await assert.rejects(
        chain.startSandbox({ runtime: KINDS.babe, preset: 'development' }),
        /It has none: leave the preset out/,
      );
    });

    it('goes on from a state that was taken at a later block, written without 0x', async () => {
      const live = await chains.started(KINDS.parachain);
      await live.advance({ blocks: 7 });
      const { rpc } = live.running.connection;
      const [{ changes }] = await rpc.request('state_queryStorageAt', [
        await rpc.request('state_getKeys', ['0x']),
      ]);
      const top = Object.fromEntries(changes.map((pair) => pair.map((hex) => hex.slice(2))));
      const chain = chains.session();
      const { notes } = await chain.startSandbox({
        spec: scratchFile('live.json', JSON.stringify({ genesis: { raw: { top } } })),
      });
      assert.match(notes[0], /taken at block 7/);
      const { errors, block } = await chain.submit(remark('Alice'));
      assert.deepEqual([errors, block], [[], 1]);
      assert.equal(await valueOf(chain, 'ParachainSystem.LastRelayChainBlockNumber'), 16);
    });
  });

  describe('funding', () => {
    it('writes the account where no dev account has funds, and keeps that through a reload', async () => {
      const chain = await chains.started(KINDS.aura);
      const issuance = async () => BigInt(await valueOf(chain, 'Balances.TotalIssuance'));
      const before = await issuance();
      assert.equal(await canDevAccountPay(chain.running.connection), false);
      const { status, notes } = await chain.fund({ account: 'Bob', amount: '5 UNIT' });
      assert.equal(status, 'success');
      assert.match(notes[0], /5 UNIT was written/);
      assert.equal((await issuance()) - before, 5n * 10n ** 12n);
      assert.equal(await canDevAccountPay(chain.running.connection), true);
      // Bob has less than this.
      await chain.fund({ account: 'Eve', amount: '70 UNIT' });
      await chain.reloadRuntime();
      assert.equal((await valueOf(chain, 'System.Account', 'Eve')).data.free, '70000000000000');
      assert.equal((await chain.submit(remark('Eve'))).status, 'success');
    });

    it('adds written funds to what the genesis has after a reload, and in a saved scenario', async () => {
      const specWith = (balances) => {
        const runtimeGenesis = { code: toHex(readFileSync(KINDS.plain)), patch: { balances: { balances } } };
        return JSON.stringify({ genesis: { runtimeGenesis } });
      };
      const held = async (chain) => [
        (await valueOf(chain, 'System.Account', 'Bob')).data.free,
        await valueOf(chain, 'Balances.TotalIssuance'),
      ];
      const spec = scratchFile('spec.json', specWith([]));
      const chain = await chains.started(spec);
      await chain.fund({ account: 'Bob', amount: 5e12 });
      writeFileSync(
        spec,
        specWith([
          [ADDRESS.Bob, 1e12],
          [ADDRESS.Dave, 2e12],
        ]),
      );
      const { changedSteps } = await chain.reloadRuntime();
      assert.deepEqual(
        changedSteps.map(({ title }) => title),
        ['the state at block 0'],
      );
      assert.deepEqual(await held(chain), ['6000000000000', '8000000000000']);

      const file = join(scratch(), 'saved.scenario.json');
      await chain.saveScenario({ file });
      assert.deepEqual(JSON.parse(readFileSync(file, 'utf8')).steps, [
        { fund: 'Bob', amount: '5000000000000' },
      ]);
      const other = chains.session();
      await other.openScenario({ file });
      assert.deepEqual(await held(other), await held(chain));
    });

    it("a scenario's step gives the usual amount, and names a mistake in its account or its amount", async () => {
      const run = async (...steps) => {
        const file = scenarioFile(KINDS.aura, steps);
        return (await chains.session().runScenario({ file })).steps;
      };
      assert.deepEqual(await run({ fund: 'Bob' }, remark('Bob')), [{ passed: true }, { passed: true }]);
      assert.match((await run({ fund: 'Bobby' }))[0].message, /fund: "Bobby" is neither an address/);
      assert.match((await run({ fund: 'Bob', amount: 'much' }))[0].message, /amount: .*"much"/);
    });

    it('gives the native one of several currencies, and the one that pays the fees', async () => {
      const chain = await chains.started(KINDS.tokens);
      const { connection } = chain.running;
      await chain.setStorage({
        storage: 'Tokens.Accounts',
        keys: ['Alice', 7],
        value: { free: 1e15, reserved: 0 },
      });
      assert.equal(await canDevAccountPay(connection), false);
      const { changes, notes } = await chain.fund({ account: 'Bob', amount: '5 UNIT' });
      assert.deepEqual(
        changes.map(({ storage, keys }) => [storage, ...keys]),
        [
          ['System.Account', ADDRESS.Bob],
          ['Tokens.Accounts', ADDRESS.Bob, 7],
          ['Tokens.TotalIssuance', 7],
          ['Tokens.Accounts', ADDRESS.Bob, 3],
          ['Tokens.TotalIssuance', 3],
        ],
      );
      assert.match(notes[1], /the currency 3, which pays the fees/);
      assert.equal((await chain.submit(remark('Bob'))).status, 'success');
      const { free } = (await readBalances(connection)).find(({ known }) => known.name === 'Bob');
      assert.deepEqual(
        [free, (await valueOf(chain, 'System.Account', 'Bob')).data.free],
        [5n * 10n ** 12n, '0'],
      );
    });

    it("outlasts a fee's check that never ends, and so does a question about a pallet's clock", async () => {
      const chain = await chains.started(KINDS.tokens);
      const { connection } = chain.running;
      await chain.setStorage({ storage: 'Tokens.IsEndless', value: true });
      await connection.dev('dev_configure', { timeLimit: 1.5 });
      await chain.fund({ account: 'Bob', amount: 5e12 });
      assert.equal((await valueOf(chain, 'Tokens.Accounts', 'Bob', 7)).free, '5000000000000');
      const question = { call: toHex(emptyRemark(connection.metadata)), signer: `0x${'01'.repeat(32)}` };
      const { hash } = await connection.currentHead();
      assert.equal((await connection.dev('dev_relayClock', question, hash)).counts, undefined);
    });

    it('refuses an amount that makes no account, or that no balance holds', async () => {
      const chain = await chains.started(KINDS.aura);
      await assert.rejects(chain.fund({ account: 'Bob', amount: 5 }), /amount: .*existential deposit/);
      await assert.rejects(
        chain.fund({ account: 'Bob', amount: String(2n ** 128n - 1n) }),
        /amount: .*cannot take/,
      );
      assert.equal((await chain.query({ storage: 'System.Account', keys: ['Bob'] })).stored, false);
    });

    it('gives each dev account the usual amount at once, and keeps its place before a call', async () => {
      const chain = await chains.started(KINDS.aura);
      const [, outcome] = await Promise.all([chain.fund({ account: 'Dave' }), chain.submit(remark('Dave'))]);
      assert.equal(outcome.status, 'success');
      await fundDevAccounts({ session: chain.session, chain: chain.running });
      for (const name of ['Alice', 'Ferdie'])
        assert.equal((await valueOf(chain, 'System.Account', name)).data.free, '100000000000000');
    });
  });

  it('with keys hashed in wasm, previews and replays a dev account, and says that another cannot be acted as', async () => {
    const chain = await chains.started(KINDS.nimbus);
    const [foreseen, outcome] = [await chain.preview(remark('Alith')), await chain.submit(remark('Alith'))];
    assert.deepEqual([foreseen.status, foreseen.fee], ['success', outcome.fee]);
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    const stranger = `0x${'77'.repeat(20)}`;
    await chain.fund({ account: stranger });
    for (const refused of [await chain.preview(remark(stranger)), await chain.submit(remark(stranger))]) {
      assert.deepEqual(errorsOf(refused), ['Invalid.BadProof']);
      assert.match(refused.notes[0], /Acting as another account does not work on this runtime/);
    }
  });

  it('offers no call whose argument has no values, and says why', async () => {
    const chain = await chains.started(KINDS.babe);
    const { connection } = chain.running;
    const reason = /Edges\.impossible cannot be called: its argument "never" is a Never, which has no values/;
    const task = { call: 'Edges.impossible', args: { never: null } };
    await assert.rejects(chain.submit({ ...task, signer: 'Alice' }), reason);
    await assert.rejects(
      chain.submit({ call: 'Utility.batch', args: { calls: [task] }, signer: 'Alice' }),
      reason,
    );
    assert.throws(() => writeCallDocument(connection, task), reason);
    const schema = JSON.stringify(callSchema(connection.metadata, []));
    assert.deepEqual([schema.includes('Edges.weigh'), schema.includes('Edges.impossible')], [true, false]);
  });
});
