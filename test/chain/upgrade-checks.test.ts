import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { encodeAddress } from '@polkadot/util-crypto';
import { storageKey, storagePrefix } from '../../src/codec';
import { TRY_UPGRADE } from '../../src/protocol';
import { undecodable } from '../../src/sandbox/checks/decoding';
import { Migrations } from '../../src/sandbox/checks/migrations';
import { readChainFile } from '../../src/sandbox/node/chain-file';
import { Sandbox } from '../../src/sandbox/node/sandbox';
import { prepareHashing } from '../../src/sandbox/state/hashing';
import { EMPTY_STATE, withEntry } from '../../src/sandbox/state/state';
import { prepareUnpacking } from '../../src/sandbox/vm/unpack';
import { ADDRESS, useChains, valueOf } from '../support/chains';
import { KINDS, ROOT, scenarioFile, scratch, WASM } from '../support/files';
import { LEDGER, ledgerAt, ledgerCall, placeOf, surroundings, TOTAL, withoutLines } from '../support/ledger';

const set = (chain, storage, value, ...keys) => chain.setStorage({ storage, keys, value });
const namesOf = ({ errors }) => errors.map(({ name }) => name);
const versionOf = ({ storageVersions }, name) => storageVersions.find(({ pallet }) => pallet === name);

describe('the checks of an upgrade', () => {
  const chains = useChains();
  /** The first version, with two entries and three readings, and with these values in `Ledger` or where they say. */
  const filled = async (values = {}) => {
    const chain = await chains.started(LEDGER.plain, surroundings());
    for (const signer of ['Alice', 'Bob']) await chain.submit(ledgerCall('deposit', 5, signer));
    for (const key of [1, 2, 3]) await set(chain, 'Gauge.Readings', 7, key);
    for (const [name, value] of Object.entries(values))
      await set(chain, name.includes('.') ? name : `Ledger.${name}`, value);
    return chain;
  };
  const checksOf = async (values, runtime = LEDGER.nextChecks) =>
    (await (await filled(values)).upgradeRuntime({ runtime })).checks;

  it('passes honest migrations, with their weight and the storage versions', async () => {
    const checks = await checksOf();
    assert.deepEqual([checks.passed, checks.errors, checks.hasTryRuntime], [true, [], true]);
    assert.equal(checks.notes, undefined);
    assert.deepEqual(versionOf(checks, 'Ledger'), { pallet: 'Ledger', before: 1, after: 2, inCode: 2 });
    assert.deepEqual(versionOf(checks, 'Gauge'), { pallet: 'Gauge', before: 0, after: 1, inCode: 1 });
    const { used, limit } = checks.weight;
    assert.deepEqual(limit, { ref_time: '2000000000000', proof_size: '100000' });
    // Each entry takes 100 ms, and pallet-migrations adds its own.
    assert.equal(Math.floor(used.ref_time / 1e9), 200);
  });

  it('needs no logs to pass honest migrations, or to fail a value above its new bound', async () => {
    const silent = withoutLines(LEDGER.nextChecks, ': On chain storage version ', '` is undecodable');
    assert.deepEqual((await checksOf({}, silent)).errors, []);
    const checks = await checksOf({ Note: '0x0102030405060708', 'Gauge.StorageVersion': 1 }, silent);
    assert.deepEqual(namesOf(checks), ['Upgrade.Undecodable']);
    assert.match(checks.errors[0].docs, /logs nothing of which/);
  });

  it('names what a migration changes that the TryRuntime API leaves out', async () => {
    await Promise.all([prepareHashing(), prepareUnpacking()]);
    const sandbox = new Sandbox({ file: LEDGER.plain }, { logLevel: 'off', timeLimit: 10, onLog() {} });
    sandbox.upgrade({ file: LEDGER.nextChecks }, 'next');
    // As stable2503 does with `SingleBlockMigrations`.
    const { executor } = sandbox.lastUpgrade.block.start.runtime;
    const call = executor.call.bind(executor);
    executor.call = (name, input, environment) =>
      call(
        name,
        input,
        name === TRY_UPGRADE ? { ...environment, storage: environment.storage.copy() } : environment,
      );
    const { notes } = new Migrations(sandbox.lastUpgrade.block, {}, sandbox.settings).weighAndRepeat({
      ss58Prefix: 42,
    });
    assert.match(notes[0], /changes .*Ledger\.palletVersion.* was not checked/);
  });

  it('finds the entries of a map whose keys have changed places', async () => {
    await Promise.all([prepareHashing(), prepareUnpacking()]);
    const { metadata } = readChainFile({ file: WASM.sandbox }).runtime;
    const assets = metadata.pallets.find(({ name }) => name === 'Assets');
    const item = assets.storage.find(({ name }) => name === 'Account');
    const format = { ss58Prefix: 42 };
    const side = (keys) => ({
      ...metadata,
      pallets: [{ ...assets, storage: [{ ...item, keys, value: item.keys[0].shape }] }],
    });
    const state = withEntry(
      EMPTY_STATE,
      undefined,
      storageKey(item, [1, ADDRESS.Bob], format).slice(2),
      new Uint8Array(4),
    );
    const found = (keys) =>
      undecodable({ metadata: side(item.keys), state }, { metadata: side(keys), state }, [], format);
    assert.deepEqual(found(item.keys), []);
    assert.match(found(item.keys.toReversed())[0].problem, /not hashed as the new code hashes it/);
  });

  it('passes where there is no migration at all', async () => {
    const checks = await checksOf({}, LEDGER.checks);
    assert.deepEqual([checks.passed, checks.errors], [true, []]);
    assert.ok(
      checks.storageVersions.every(({ before, after, inCode }) => before === after && after === inCode),
    );
  });

  for (const [storage, flaw, docs, mark] of [
    ['Ledger', 'FailsBefore', 'pre_upgrade failed: the ledger is not ready', 'pre'],
    ['Ledger', 'LosesAnEntry', 'post_upgrade failed: an entry was lost', 'post'],
    ['Gauge', 'LosesAReading', 'post_upgrade failed: a reading was lost', 'stepped-post'],
  ])
    it(`fails by default with "${docs}", on its line`, async () => {
      for (const build of [LEDGER.nextChecks, withoutLines(LEDGER.nextChecks)]) {
        const { passed, errors } = await checksOf({ [`${storage}.MigrationFlaw`]: flaw }, build);
        assert.equal(passed, false);
        assert.deepEqual([errors[0].name, errors[0].docs], ['Upgrade.CheckFailed', docs]);
        assert.deepEqual(placeOf(errors[0]), ledgerAt(mark));
      }
    });

  it("names a multi-block migration's pre_upgrade, which leaves no block to keep", async () => {
    const chain = await filled({ 'Gauge.MigrationFlaw': 'FailsBefore' });
    const { file, line } = ledgerAt('stepped-pre');
    await assert.rejects(chain.upgradeRuntime({ runtime: LEDGER.nextChecks }), ({ message }) =>
      message.endsWith(`pre_upgrade failed: the gauge is not ready (${file}:${line})`),
    );
    assert.equal((await chain.advance({ blocks: 0 })).specVersion, 1);
  });

  it('reports a step that fails, and the way back', async () => {
    const chain = await filled({ 'Gauge.MigrationFlaw': 'FailsInAStep' });
    const { checks, notes } = await chain.upgradeRuntime({ runtime: LEDGER.nextChecks });
    assert.deepEqual([checks.passed, namesOf(checks)], [false, ['Upgrade.MigrationFailed']]);
    assert.match(notes[0], /Rewind to block 2/);
  });

  it('reports a version that was not set, and an invariant that the migration breaks', async () => {
    const kept = await checksOf({ MigrationFlaw: 'KeepsTheVersion' });
    assert.deepEqual(namesOf(kept), ['Upgrade.StorageVersion']);
    assert.deepEqual(versionOf(kept, 'Ledger'), { pallet: 'Ledger', before: 1, after: 1, inCode: 2 });
    const { errors } = await checksOf({ MigrationFlaw: 'BreaksTheTotal' });
    assert.deepEqual(
      errors.map((failure) => [failure.docs, placeOf(failure)]),
      [[TOTAL, ledgerAt('total')]],
    );
  });

  it('reports what a second run changes, and runs it only once on the chain', async () => {
    const chain = await filled({ MigrationFlaw: 'CountsEachRun' });
    const { checks } = await chain.upgradeRuntime({ runtime: LEDGER.nextChecks });
    assert.deepEqual(namesOf(checks), ['Upgrade.NotIdempotent']);
    assert.deepEqual(checks.secondRun, [{ storage: 'Ledger.Runs', count: 1, keys: [[]] }]);
    assert.equal(await valueOf(chain, 'Ledger.Runs'), 1);
  });

  it('does not report a migration that LastRuntimeUpgrade guards', async () => {
    const chain = await filled({ MigrationFlaw: 'CountsByLastUpgrade' });
    const { checks } = await chain.upgradeRuntime({ runtime: LEDGER.nextChecks });
    assert.deepEqual([checks.errors, checks.secondRun], [[], undefined]);
    assert.equal(await valueOf(chain, 'Ledger.Runs'), 1);
  });

  it("holds time and proof to a block's limit, without what pre_upgrade reads", async () => {
    assert.match(
      (await checksOf({ MigrationFlaw: 'TooSlow' })).errors[0].docs,
      /time of 3.000.*room for 2.000/,
    );
    const Archive = `0x${'ab'.repeat(200_000)}`;
    const checked = await checksOf({ Archive, MigrationFlaw: 'ChecksTheArchive' });
    assert.deepEqual(checked.errors, []);
    const read = await checksOf({ Archive, MigrationFlaw: 'ReadsTheArchive' });
    assert.deepEqual(namesOf(read), ['Upgrade.Overweight']);
    const more = read.weight.measuredProofSize - checked.weight.measuredProofSize;
    assert.equal(Math.round(more / 1000), 200);
  });

  it('lists the values that no longer decode, on any build', async () => {
    for (const build of [LEDGER.next, LEDGER.nextChecks]) {
      const { passed, undecodable } = await checksOf({ MigrationFlaw: 'Forgets' }, build);
      const [{ storage, count, keys, problem }, ...others] = undecodable;
      assert.deepEqual([passed, storage, count, others], [false, 'Ledger.Entries', 2, []]);
      assert.deepEqual(
        keys.flat().sort(),
        [ADDRESS.Bob, ADDRESS.Alice].map((address) => encodeAddress(address, 0)),
      );
      assert.match(problem, /value does not fit/);
    }
  });

  it('finds bytes that are left over, which the runtime would read in silence', async () => {
    const chain = await filled();
    await chain.upgradeRuntime({ runtime: LEDGER.next });
    const { checks } = await chain.upgradeRuntime({ runtime: LEDGER.plain });
    assert.deepEqual(
      checks.undecodable.map(({ storage, count }) => [storage, count]),
      [
        ['Gauge.Readings', 3],
        ['Ledger.Entries', 2],
      ],
    );
  });

  it('finds a value over its new bound, where the runtime can tell', async () => {
    const { undecodable } = await checksOf({ Note: '0x010203040506' });
    assert.deepEqual(
      undecodable.map(({ storage }) => storage),
      ['Ledger.Note'],
    );
  });

  it('raises no alarm for what did not decode before, or between builds that store alike', async () => {
    const chain = await filled();
    await set(chain, storagePrefix({ prefix: 'Ledger', name: 'Runs' }), '0x01');
    assert.deepEqual((await chain.upgradeRuntime({ runtime: LEDGER.nextChecks })).checks.errors, []);
    for (const runtime of [WASM.sandbox, KINDS.babe, KINDS.parachain, KINDS.nimbus]) {
      await chain.startSandbox({ runtime });
      await chain.advance({ blocks: 3 });
      const { checks } = await chain.upgradeRuntime();
      assert.deepEqual([checks.passed, checks.hasTryRuntime], [true, false], runtime);
    }
  });

  it('finds a key that does not fit, and gives it raw', async () => {
    const chain = await filled();
    const key = `${storagePrefix({ prefix: 'Ledger', name: 'Entries' })}01`;
    await set(chain, key, '0x01000000');
    // Of a runtime without that item, nothing is known to have failed before.
    await chain.upgradeRuntime({ runtime: withoutLines(LEDGER.checks, 'Entries') });
    const [{ keys, problem }] = (await chain.upgradeRuntime({ runtime: LEDGER.plain })).checks.undecodable;
    assert.deepEqual(keys, [key]);
    assert.match(problem, /key does not fit/);
  });

  it('gives the same chain when it is replayed', async () => {
    const chain = await filled({ MigrationFlaw: 'CountsEachRun' });
    const { block } = await chain.upgradeRuntime({ runtime: LEDGER.nextChecks });
    const reloaded = await chain.reloadRuntime();
    assert.deepEqual([reloaded.block, reloaded.changedSteps], [block, []]);
  });

  it("fails a scenario's step by the migration's own checks, and by the others only with invariants", async () => {
    const run = async (flaw, upgrade, settings = {}) => {
      const steps = [ledgerCall('deposit', 5), { storage: 'Ledger.MigrationFlaw', set: flaw }, { upgrade }];
      const file = scenarioFile(LEDGER.plain, steps);
      return (await chains.session(surroundings(settings)).runScenario({ file })).steps[2];
    };
    const [lost, plain] = [await run('LosesAnEntry', LEDGER.nextChecks), await run('Forgets', LEDGER.next)];
    assert.deepEqual([lost.passed, plain.passed], [false, true]);
    assert.equal((await run('BreaksTheTotal', LEDGER.nextChecks)).passed, true);
    assert.equal((await run('BreaksTheTotal', LEDGER.nextChecks, { invariants: true })).passed, false);
  });

  describe('palletscope check-upgrade', () => {
    const specWith = async (values) => {
      const file = join(scratch(), 'spec.json');
      await (await filled(values)).exportSpec({ file });
      return file;
    };
    const cli = (...args) =>
      spawnSync(process.execPath, [join(ROOT, 'bin/palletscope.js'), 'check-upgrade', ...args], {
        cwd: LEDGER.folder,
        encoding: 'utf8',
      });

    it('exits with 0 for honest migrations, and for none', async () => {
      const spec = await specWith();
      const { status, stdout } = cli('--runtime', LEDGER.nextChecks, '--spec', spec);
      assert.equal(status, 0, stdout);
      assert.match(stdout, /Time: 200\.\d+ ms of a block's 2000 ms \(10%\)/);
      assert.match(stdout, /Ledger +1 → 2/);
      assert.equal(cli('--runtime', LEDGER.checks, '--spec', spec).status, 0);
    });

    it('exits with 1 where a migration or an invariant fails', async () => {
      for (const [flaw, text] of [
        ['LosesAnEntry', `an entry was lost (ledger/src/migration.rs:${ledgerAt('post').line})`],
        ['BreaksTheTotal', TOTAL],
        ['Panics', 'the migration gives up'],
      ]) {
        const args = ['--runtime', LEDGER.nextChecks, '--spec', await specWith({ MigrationFlaw: flaw })];
        const { status, stdout } = cli(...args);
        assert.equal(status, 1);
        assert.ok(stdout.includes(text), stdout);
        assert.equal(JSON.parse(cli(...args, '--json').stdout).passed, false);
      }
    });

    it('does not pass an upgrade that a chain would refuse, and warns of an unchanged version', async () => {
      const spec = await specWith();
      const other = cli('--runtime', WASM.checks, '--spec', spec);
      assert.deepEqual([other.status, /InvalidSpecName/.test(other.stdout)], [1, true]);
      assert.match(cli('--runtime', LEDGER.checks, '--spec', spec).stderr, /spec version is still 1/);
    });

    it('does not pass a build without the feature', async () => {
      const { status, stderr } = cli('--runtime', LEDGER.next, '--spec', await specWith());
      assert.equal(status, 1);
      assert.match(stderr, /without the feature "try-runtime"/);
    });

    it('says what it needs', () => {
      for (const [args, message] of [
        [['--runtime', LEDGER.nextChecks], /^Give --spec FILE/],
        [['--spec', 'spec.json'], /^Give --runtime WASM/],
        [['--runtime', LEDGER.nextChecks, '--fork', 'none'], /^"none" is not a node's address/],
      ]) {
        const { status, stderr } = cli(...args);
        assert.equal(status, 2);
        assert.match(stderr, message);
      }
    });
  });
});
