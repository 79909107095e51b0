import assert from 'node:assert/strict';
import { once } from 'node:events';
import { copyFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Keyring } from '@polkadot/api';
import { decompress } from 'fzstd';
import { WebSocket } from 'ws';
import { Signal } from '../../src/base';
import { readBlock } from '../../src/chain/extrinsics/block';
import { storagePrefix } from '../../src/codec';
import { historyStepTitle, keepSaved, watchBuilds } from '../../src/session';
import { ADDRESS, errorsOf, next, useChains, valueOf, withSavedHistories } from '../support/chains';
import { scenarioFile, scratch, scratchFile, WASM } from '../support/files';
import { shapesStoringMore } from '../support/wasm';

const init = { call: 'Token.init', args: { total_supply: 100 }, signer: 'Alice' };
const transfer = (value, signer = 'Alice', to = 'Bob') => ({
  call: 'Token.transfer',
  args: { to, value },
  signer,
});
const built = (source = WASM.shapes) => scratchFile('built.wasm', readFileSync(source));
const isReady = ({ stage }) => stage === 'ready';

async function stepsOf({ running }) {
  await running.sandbox.source.recorder.catchUp();
  return running.sandbox.source.history.entries.map(({ step }) => historyStepTitle(step));
}

async function clientOf(chain) {
  const socket = new WebSocket((await chain.serve({ port: 0 })).url);
  await once(socket, 'open');
  return async (method, ...params) => {
    socket.send(JSON.stringify({ id: 1, method, params }));
    return JSON.parse((await once(socket, 'message'))[0]);
  };
}

describe("a sandbox's history", () => {
  const chains = useChains();

  it('is replayed by name on a runtime whose indices have moved, to the same block and state', async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.submit(init);
    await chain.submit(transfer(50, 'Alice', 'Eve'));
    await chain.rewind({ to: 1 });
    await chain.advance({ blocks: 5 });
    await chain.setStorage({ storage: 'Shapes.Opaque', keys: [4], value: 44 });
    await chain.submit(transfer(1, 'Bob', 'Dave'));
    await chain.submit(transfer(3));
    await chain.advance({ blocks: 2 });

    const {
      block,
      specVersion,
      changedSteps,
      metadataChanges: changes,
    } = await chain.reloadRuntime({ runtime: WASM.upgraded });
    assert.deepEqual([block, specVersion, changedSteps], [10, 101, []]);
    assert.deepEqual(
      [
        await valueOf(chain, 'Token.BalanceOf', 'Bob'),
        await valueOf(chain, 'Token.BalanceOf', 'Eve'),
        await valueOf(chain, 'Shapes.Opaque', 4),
      ],
      ['3', '0', 44],
    );
    for (const change of [
      'Warning: The error Token.InsufficientFunds moved from index 1 to 2.',
      'Added the error Token.Paused.',
      'Added the transaction extension CheckTicket.',
    ])
      assert.ok(changes.includes(change), change);
  });

  it('keeps a step that a build cannot replay, says why each time, and does it on the next build that can', async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.submit(init);
    await chain.setStorage({ storage: 'Token.BalanceOf', keys: ['Eve'], value: 9 });
    await chain.submit({
      call: 'Balances.transfer_keep_alive',
      args: { dest: 'Charlie', value: '2 UNIT' },
      signer: 'Alice',
    });
    for (let round = 0; round < 2; round++) {
      const { block, changedSteps } = await chain.reloadRuntime({ runtime: WASM.sandbox });
      assert.deepEqual(
        [block, ...changedSteps.slice(0, 2).map(({ step, title }) => `${step} ${title}`)],
        [2, '1 Token.init', '2 write Token.BalanceOf'],
      );
      assert.match(changedSteps[0].before, /^success; Token\.Initialized/);
      assert.match(changedSteps[0].after, /^not possible: this runtime has no call "Token\.init"/);
    }
    await chain.submit({ call: 'Erc20.init', args: { total_supply: 7 }, signer: 'Bob' });
    const { notes } = await chain.saveScenario({ file: join(scratch(), 'a.scenario.json') });
    assert.match(notes[0], /Step 1, Token\.init, is left out, because this build cannot do it/);

    const { block, changedSteps } = await chain.reloadRuntime({ runtime: WASM.shapes });
    assert.deepEqual([block, changedSteps.map(({ title }) => title)], [3, ['Erc20.init']]);
    assert.deepEqual(
      [await valueOf(chain, 'Token.TotalSupply'), await valueOf(chain, 'Token.BalanceOf', 'Eve')],
      ['100', '9'],
    );
    const narrower = await chain.reloadRuntime({ runtime: WASM.ethereum });
    assert.ok(
      narrower.metadataChanges.some((text) => text.startsWith('Warning: The type of Sudo.Key changed')),
    );
  });

  it('tries a refused call again, and gives its block back when it is refused once more', async () => {
    const specWith = async (edit) => {
      const source = await chains.started(WASM.shapes);
      await edit?.(source);
      return (await source.exportSpec({ file: join(scratch(), 'spec.json') })).file;
    };
    const [poor, rich] = [
      await specWith(),
      await specWith(async (source) =>
        source.setStorage({
          storage: 'System.Account',
          keys: ['Charlie'],
          value: await valueOf(source, 'System.Account', 'Bob'),
        }),
      ),
    ];
    const chain = await chains.started(poor);
    await chain.submit({ ...init, signer: 'Charlie' });
    await chain.submit(init);
    const { block, changedSteps } = await chain.reloadRuntime({ runtime: rich });
    assert.deepEqual(
      [block, changedSteps.map(({ before, after }) => [before.split(';')[0], after.split(';')[0]])],
      [
        2,
        [
          ['rejected: Invalid.Payment', 'success'],
          ['success', 'failed: Token.AlreadyInitialized'],
        ],
      ],
    );
    assert.equal((await chain.reloadRuntime({ runtime: poor })).block, 1);
    assert.equal(await valueOf(chain, 'Token.BalanceOf', 'Alice'), '100');
  });

  it('reports a rebuild that changes only what a call stores', async () => {
    const file = built();
    const chain = await chains.started(file);
    await chain.submit(init);
    await chain.submit({ call: 'Shapes.fill', args: { from: 2, count: 1 }, signer: 'Alice' });
    writeFileSync(file, shapesStoringMore());
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, [
      {
        step: 2,
        title: 'Shapes.fill',
        before: 'success; Shapes.Bulk(2) = 6',
        after: 'success; Shapes.Bulk(2) = 10',
      },
    ]);
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
  });

  it('reports a state that differs though no step does', async () => {
    const source = await chains.started(WASM.shapes);
    const [first, second] = ['a.json', 'b.json'].map((name) => join(scratch(), name));
    await source.exportSpec({ file: first });
    await source.setStorage({ storage: 'Shapes.Defaulted', value: 8 });
    await source.exportSpec({ file: second });
    const chain = await chains.started(first);
    await chain.submit(init);
    assert.deepEqual((await chain.reloadRuntime({ runtime: second })).changedSteps, [
      {
        step: 2,
        title: 'the state at block 1',
        before: 'Shapes.Defaulted = not stored',
        after: 'Shapes.Defaulted = 8',
      },
    ]);
  });

  it("reports no difference for a parachain's hashes and proofs, which every rebuild changes", async () => {
    const file = built(WASM.parachain);
    const chain = await chains.started(file);
    await chain.submit(init);
    await chain.advance({ blocks: 3 });
    writeFileSync(file, decompress(readFileSync(WASM.parachain).subarray(8)));
    assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
  });

  it('makes a call wait for the chain that a reload brings, and carries on where the reload fails', async () => {
    const chain = await chains.started(WASM.shapes);
    const before = chain.submit(init);
    const reloading = chain.reloadRuntime({ runtime: WASM.upgraded });
    const during = [
      chain.submit(transfer(5)),
      chain.advance({ blocks: 1 }),
      chain.setStorage({ storage: 'Shapes.Defaulted', value: 1 }),
    ];
    await Promise.all([before, reloading, ...during]);
    assert.deepEqual(
      [
        await valueOf(chain, 'Token.BalanceOf', 'Bob'),
        await valueOf(chain, 'Shapes.Defaulted'),
        await valueOf(chain, 'System.Number'),
      ],
      ['5', 1, 3],
    );

    const failing = assert.rejects(chain.reloadRuntime({ runtime: scratchFile('no.wasm', 'no') }), {
      code: 'bad-file',
    });
    assert.equal((await chain.submit(transfer(5))).block, 4);
    await failing;
    assert.equal((await chain.reloadRuntime()).block, 4);
    assert.equal(await valueOf(chain, 'Token.BalanceOf', 'Bob'), '10');
  });

  it('takes the calls that wait for a block through a reload, and keeps one that the new runtime lacks', async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.setBlockMode({ mode: 'manual' });
    const ready = next(
      chain.running.connection.submissions,
      ({ stage, request }) => stage === 'ready' && request.signer === 'Bob',
    );
    const waiting = [
      chain.submit(init),
      chain.submit({ call: 'System.remark', args: { remark: 'hi' }, signer: 'Bob' }),
    ];
    await ready;
    await chain.reloadRuntime({ runtime: WASM.upgraded });
    await chain.reloadRuntime({ runtime: WASM.sandbox });
    await chain.advance({ blocks: 1 });
    const [lacking, remark] = await Promise.all(waiting);
    assert.deepEqual([lacking.status, remark.status, remark.block], ['rejected', 'success', 1]);
    assert.match(lacking.notes[0], /no call "Token\.init".*kept in the history/);
    await chain.reloadRuntime({ runtime: WASM.shapes });
    assert.equal(await valueOf(chain, 'Token.TotalSupply'), '100');
  });

  it('leaves the past alone in an upgrade in place, which is a step, and migrates at the same spec_version', async () => {
    const file = built();
    const chain = await chains.started(file);
    await chain.submit(init);
    await chain.setStorage({
      storage: 'System.LastRuntimeUpgrade',
      value: { spec_version: 999, spec_name: 'shapes' },
    });
    await chain.upgradeRuntime();
    // The runtime writes this entry only when it has run its migrations.
    assert.equal((await valueOf(chain, 'System.LastRuntimeUpgrade')).spec_version, 100);
    await assert.rejects(chain.upgradeRuntime({ runtime: scratchFile('no.wasm', 'no') }), /is not a runtime/);

    copyFileSync(WASM.upgraded, file);
    assert.deepEqual(
      (({ block, specVersion }) => [block, specVersion])(await chain.upgradeRuntime()),
      [3, 101],
    );
    assert.deepEqual(errorsOf(await chain.submit(transfer(101))), ['Token.InsufficientFunds']);
    const versionAt = async (at) => (await chain.callRuntime({ method: 'Core.version', at })).spec_version;
    const { connection } = chain.running;
    assert.equal(
      (await readBlock(connection, (await connection.blockAt(3)).hash)).metadata,
      connection.metadata,
    );
    for (let round = 0; round < 2; round++) {
      assert.deepEqual([await versionAt(2), await versionAt(3)], [100, 101]);
      assert.deepEqual((await stepsOf(chain)).slice(2), [
        'upgrade to built.wasm',
        'upgrade to built.wasm',
        'Token.transfer',
      ]);
      assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
    }
    assert.equal((await chain.rewind({ to: 2 })).specVersion, 100);
    assert.equal((await stepsOf(chain)).length, 3);
  });

  it('records what a served client does, also during a reload, and serves on after it', async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.submit(init);
    await chain.submit(transfer(50));
    const ask = await clientOf(chain);
    const key = storagePrefix({ prefix: 'Shapes', name: 'Defaulted' });
    await ask('dev_setHead', 1);
    await ask('dev_setStorage', [
      [key, '0x09000000'],
      ['0xabcd', '0x01'],
    ]);
    await (
      await chain.api()
    ).tx.token
      .transfer(ADDRESS.Dave, 7)
      .signAndSend(new Keyring({ type: 'sr25519' }).addFromUri('//Alice'));
    assert.deepEqual(await stepsOf(chain), [
      'Token.init',
      'write Shapes.Defaulted',
      'write 0xabcd',
      'Token.transfer',
    ]);

    const reloading = chain.reloadRuntime({ runtime: WASM.upgraded });
    const answer = await ask('dev_setStorage', [[key, '0x0a000000']]);
    await reloading;
    assert.equal(answer.error, undefined);
    assert.deepEqual(
      [
        await valueOf(chain, 'Token.BalanceOf', 'Bob'),
        await valueOf(chain, 'Token.BalanceOf', 'Dave'),
        await valueOf(chain, 'Shapes.Defaulted'),
      ],
      ['0', '7', 10],
    );
    assert.equal((await (await clientOf(chain))('state_getStorage', '0xabcd')).result, '0x01');
  });

  it('becomes a scenario that passes, also where calls shared a block', async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.submit(transfer(1, 'Bob'));
    await chain.setBlockMode({ mode: 'manual' });
    const ready = next(
      chain.running.connection.submissions,
      (each) => isReady(each) && each.request.call === 'Token.transfer',
    );
    const together = [chain.submit(init), chain.submit(transfer(2))];
    await ready;
    await chain.advance({ blocks: 3 });
    await Promise.all(together);
    const { file } = await chain.saveScenario({ file: join(scratch(), 'a.scenario.json') });
    const { steps } = JSON.parse(readFileSync(file, 'utf8'));
    assert.deepEqual(
      steps.map(
        ({ signer, sameBlock, expect, advance: blocks }) => blocks ?? [signer, sameBlock, expect.error],
      ),
      [
        ['Bob', undefined, 'Token.InsufficientFunds'],
        ['Alice', undefined, undefined],
        ['Alice', true, undefined],
        2,
      ],
    );
    assert.equal((await chain.openScenario({ file })).passed, true);
    assert.equal(await valueOf(chain, 'System.Number'), 4);
  });

  it('restores a sandbox whose worker has died, on the build that it ran where the file is gone', async () => {
    const file = built();
    const spawned = once(process, 'worker');
    const chain = await chains.started(file);
    await chain.submit(init);
    await (await spawned)[0].terminate();
    await assert.rejects(valueOf(chain, 'Token.TotalSupply'), { code: 'contact-lost' });
    rmSync(file);
    assert.match((await chain.reloadRuntime()).notes[0], /no such file.*on the build that it last ran/);
    assert.equal(await valueOf(chain, 'Token.TotalSupply'), '100');
  });

  it('follows a rebuilt file, and tells of one that does not load', async () => {
    const file = built();
    const chain = chains.session();
    const [reloads, failures] = [new Signal(), new Signal()];
    watchBuilds(chain.running, {
      act: async () => reloads.fire(await chain.reloadRuntime()),
      failed: (error) => failures.fire(error),
    });
    await chain.startSandbox({ runtime: file });
    await chain.submit(init);
    const failed = next(failures);
    writeFileSync(file, readFileSync(WASM.upgraded).subarray(0, 200_000));
    assert.match((await failed).message, /built\.wasm .* damaged or incomplete/);
    const reloaded = next(reloads);
    copyFileSync(WASM.upgraded, file);
    assert.deepEqual([(await reloaded).specVersion, await valueOf(chain, 'Token.TotalSupply')], [101, '100']);
  });

  it('keeps the preset of a file for when it comes back to that file', async () => {
    const chain = chains.session();
    await chain.startSandbox({ runtime: WASM.shapes, preset: 'Development' });
    const presetOn = async (runtime) => {
      await chain.reloadRuntime({ runtime });
      return chain.running.sandbox.source.history.start.preset;
    };
    assert.deepEqual(
      [await presetOn(WASM.upgraded), await presetOn(WASM.shapes)],
      [undefined, 'Development'],
    );
  });

  it('says that an upgrade follows the file that a reload was given', async () => {
    const chain = await chains.started(WASM.shapes);
    await chain.upgradeRuntime({ runtime: WASM.upgraded });
    const { specVersion, notes } = await chain.reloadRuntime({ runtime: built() });
    assert.equal(specVersion, 101);
    assert.match(notes[0], /starts on built\.wasm.* upgrade to shapes-upgraded\.wasm.* rewind to block 0/);
  });

  it("is saved with the build that ran though its file has changed, and without the settings' tip", async () => {
    const [runtime, file] = [built(), join(scratch(), 'a.scenario.json')];
    let settings = {};
    const chain = await chains.started(runtime, { transactionExtensions: () => settings });
    await chain.submit(init);
    const account = await valueOf(chain, 'System.Account', 'Alice');
    settings = { ChargeTransactionPayment: 1000 };
    copyFileSync(WASM.sandbox, runtime);
    await chain.saveScenario({ file });
    assert.equal((await chain.openScenario({ file })).passed, true);
    assert.deepEqual(await valueOf(chain, 'System.Account', 'Alice'), account);
  });

  describe('in its file', () => {
    const open = (folder) => {
      const environment = withSavedHistories(folder);
      const chain = chains.session(environment);
      const { savedHistories: saved } = environment.workspace;
      return Object.assign(chain, { saved, finish: keepSaved(chain.running, saved) });
    };
    const allSaved = async ({ saved }) => Promise.all((await saved.ids()).map((id) => saved.read(id)));

    it('is not kept where a scenario did all of it', async () => {
      const chain = open(scratch());
      const file = scratchFile('a.scenario.json', '{"version": 1, "steps": [{"advance": 1}]}');
      await chain.openScenario({ file });
      await chain.advance({ blocks: 1 });
      for (let count = 0; count < 2; count++) await chain.openScenario({ file });
      await chain.close();
      const kept = await allSaved(chain);
      assert.deepEqual(
        kept.map(({ height }) => height),
        [2],
      );
    });

    it('is kept where the user made a call while a scenario ran', async () => {
      const chain = open(scratch());
      const steps = [
        init,
        { advance: 1 },
        { ...transfer(101), expect: { error: 'Token.AlreadyInitialized' } },
      ];
      const file = scenarioFile(WASM.shapes, steps);
      await chain.openScenario({ file });
      const own = { call: 'System.remark', args: { remark: 'own' }, signer: 'Bob' };
      await Promise.all([chain.openScenario({ file }), chain.submit(own)]);
      await chain.close();
      const kept = await allSaved(chain);
      assert.deepEqual(
        kept.map(({ entries }) => entries.length),
        [3],
      );
    });

    it('is one of the last 20, of which the sample pushes none out', async () => {
      const folder = scratch();
      const heights = async (chain) => (await allSaved(chain)).map(({ height }) => height);
      const first = open(folder);
      for (let blocks = 1; blocks <= 21; blocks++) {
        await first.startSandbox();
        await first.advance({ blocks });
      }
      await first.loadSample();
      await first.finish();
      await first.close();

      const second = open(folder);
      const last20 = Array.from({ length: 20 }, (_, at) => 21 - at);
      assert.deepEqual((await heights(second)).slice(1), last20);
      await second.restoreSandbox();
      await second.disconnect();
      assert.deepEqual(await heights(second), last20);

      await second.startSandbox();
      await second.advance({ blocks: 22 });
      await second.restoreSandbox({ id: (await second.saved.ids())[10] });
      await second.disconnect();
      assert.deepEqual(
        (await heights(second)).sort((a, b) => b - a),
        [22, ...last20.slice(0, -1)],
      );
    });

    it('is restored whole behind a rewind, and takes the call after it', async () => {
      const chain = open(scratch());
      await chain.startSandbox({ runtime: WASM.shapes });
      await chain.submit(init);
      await chain.startSandbox({ runtime: WASM.shapes });
      await Promise.allSettled([
        ...Array.from({ length: 30 }, () => chain.submit(init)),
        chain.rewind({ to: 0 }),
        chain.restoreSandbox(),
        chain.submit(transfer(1)),
      ]);
      assert.deepEqual(await stepsOf(chain), ['Token.init', 'Token.transfer']);
    });

    it('falls back to its own build, and tries the file again only once that has changed', async () => {
      const [chain, file] = [open(scratch()), built()];
      await chain.startSandbox({ runtime: file });
      await chain.submit(init);
      await chain.disconnect();
      writeFileSync(file, readFileSync(WASM.upgraded).subarray(0, 200_000));
      const acts = new Signal();
      watchBuilds(chain.running, { act: async () => acts.fire(statSync(file).size), failed: assert.ifError });
      const acted = next(acts);
      assert.match((await chain.restoreSandbox()).notes[0], /on the build that it last ran/);
      assert.equal((await chain.submit(transfer(1))).status, 'success');
      copyFileSync(WASM.upgraded, file);
      assert.equal(await acted, statSync(WASM.upgraded).size);
    });

    it('tells once that it cannot be written', async () => {
      const environment = withSavedHistories(scratchFile('no-folder', ''));
      const [chain, failures] = [chains.session(environment), []];
      const finish = keepSaved(chain.running, environment.workspace.savedHistories, (error) =>
        failures.push(error),
      );
      await chain.startSandbox();
      for (let count = 0; count < 2; count++) await chain.advance({ blocks: 1 }).then(finish);
      assert.equal(failures.length, 1);
    });

    it('outlasts the process, and a fresh sandbox that is started first', async () => {
      const folder = scratch();
      const first = open(folder);
      await first.startSandbox({ runtime: WASM.shapes });
      await first.submit(init);
      await first.reloadRuntime({ runtime: built(WASM.sandbox) });
      await first.finish();
      await first.close();

      const second = open(folder);
      await second.startSandbox();
      await second.advance({ blocks: 1 });
      const [id] = (await second.saved.ids()).filter(
        (each) => each !== second.running.sandbox.source.history.id,
      );
      assert.equal((await second.saved.read(id)).wasRunning, true);
      assert.match((await second.restoreSandbox()).changedSteps[0].after, /not possible/);
      await second.reloadRuntime({ runtime: WASM.shapes });
      assert.equal(await valueOf(second, 'Token.TotalSupply'), '100');
      await second.close();
      const left = await allSaved(second);
      assert.deepEqual(left.map(({ entries, wasRunning }) => [entries.length, wasRunning]).sort(), [
        [0, false],
        [1, false],
      ]);
    });

    it('is left alone where it is damaged or of a later release, and so is a start under way', async () => {
      const files = { 'cut.json': '{"version": 1, "entr', 'later.json': '{"version": 2}' };
      const folder = scratch(files);
      const chain = open(folder);
      await Promise.all([
        chain.startSandbox(),
        assert.rejects(chain.restoreSandbox({ id: 'cut' }), /cut\.json is damaged/),
      ]);
      await assert.rejects(chain.restoreSandbox({ id: 'later' }), /from a newer Palletscope/);
      for (const [name, text] of Object.entries(files))
        assert.equal(readFileSync(join(folder, name), 'utf8'), text);
    });
  });
});
