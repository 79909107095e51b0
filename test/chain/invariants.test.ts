import assert from 'node:assert/strict';
import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { MissingFeatureError } from '../../src/protocol';
import { SourceIndex } from '../../src/rust';
import { useChains, valueOf } from '../support/chains';
import { ROOT, scratch, scratchFile, WASM } from '../support/files';
import { LEDGER, ledgerAt, ledgerCall, placeOf, surroundings, TOTAL, withoutLines } from '../support/ledger';
import { needNode, startNode } from '../support/node';
import { copyOf } from '../support/user';

const PASSED = { passed: true, errors: [] };

const set = (chain, storage, value, ...keys) => chain.setStorage({ storage, keys, value });
const told = ({ errors = [] }) => errors.map(({ name, docs }) => `${name}: ${docs}`);

describe('checkInvariants', () => {
  const chains = useChains();
  const start = (runtime = LEDGER.checks, settings = {}, folders = undefined) =>
    chains.started(runtime, surroundings(settings, folders));

  it('names the pallet, the message and the line, and changes nothing', async () => {
    const chain = await start();
    assert.deepEqual(await chain.checkInvariants(), PASSED);
    await chain.submit(ledgerCall('deposit', 5));
    assert.deepEqual(await chain.checkInvariants(), PASSED);
    await chain.submit(ledgerCall('leak', 1));
    const { connection } = chain.running;
    const digest = async () => [connection.head.hash, await connection.dev('dev_storageDigests', ['0x'])];
    const before = await digest();
    const { passed, errors } = await chain.checkInvariants();
    assert.equal(passed, false);
    assert.deepEqual(told({ errors }), [`Ledger.try_state: ${TOTAL}`]);
    assert.equal(errors[0].kind, 'invariant');
    assert.deepEqual(placeOf(errors[0]), ledgerAt('total'));
    assert.deepEqual(
      errors[0].stack.map((place) => place.function.split('::').at(-1)),
      ['check_entries', 'try_state'],
    );
    assert.deepEqual(await digest(), before);
  });

  it("does not fix the first block's time", async () => {
    const chain = await start();
    await chain.checkInvariants();
    await set(chain, 'Ledger.Runs', 1);
    await chain.running.sandbox.source.recorder.catchUp();
    assert.equal(chain.running.sandbox.source.history.start.time, undefined);
  });

  for (const [title, build] of [
    ['an unoptimised build', () => LEDGER.checks],
    ['an optimised build', () => LEDGER.nextChecks],
    ['a build without debug information', () => withoutLines(LEDGER.checks)],
    ['an SDK that logs only the first error', () => withoutLines(LEDGER.checks, 'try_state checks failed')],
    ['a build that logs nothing', () => withoutLines(LEDGER.checks, 'try_state checks failed', ' not found')],
  ])
    it(`reports each broken pallet on its line, with ${title}`, async () => {
      const chain = await start(build());
      await chain.submit(ledgerCall('deposit', 5));
      assert.deepEqual(await chain.checkInvariants(), PASSED);
      await set(chain, 'Ledger.Entries', 0, 'Bob');
      await set(chain, 'Gauge.Mood', 'Fails');
      const result = await chain.checkInvariants();
      assert.deepEqual(told(result), [
        'Gauge.try_state: Gauge.OffScale: The needle is off the scale.',
        'Ledger.try_state: an entry is empty',
      ]);
      assert.deepEqual(result.errors.map(placeOf), [ledgerAt('fails'), ledgerAt('empty')]);

      await set(chain, 'Gauge.Mood', 'Panics');
      await set(chain, 'Ledger.Entries', 1, 'Bob');
      const { errors } = await chain.checkInvariants();
      assert.match(errors[0].docs, /panicked.*the needle broke/);
      assert.deepEqual(errors.map(placeOf), [ledgerAt('panics'), ledgerAt('total')]);
    });

  it('knows the line from the debug information alone', async () => {
    for (const build of [LEDGER.checks, LEDGER.nextChecks]) {
      const chain = await start(scratchFile('a.wasm', readFileSync(build)), {}, [scratch()]);
      await chain.submit(ledgerCall('leak', 1));
      const { file, line } = placeOf((await chain.checkInvariants()).errors[0]);
      assert.match(file, /ledger\/src\/lib\.rs$/);
      assert.equal(line, ledgerAt('total').line);
    }
  });

  it('reports one that loops or writes, and goes on to the others', async () => {
    for (const build of [LEDGER.checks, withoutLines(LEDGER.checks)]) {
      const chain = await start(build, { timeLimit: 1 });
      await chain.submit(ledgerCall('leak', 1));
      for (const [mood, message] of [
        ['Loops', /more than 1 seconds/],
        ['Writes', /changed Gauge\.Readings, and try_state may only read/],
      ]) {
        await set(chain, 'Gauge.Mood', mood);
        const { errors } = await chain.checkInvariants();
        assert.deepEqual(
          errors.map(({ name }) => name),
          ['Gauge.try_state', 'Ledger.try_state'],
        );
        assert.match(errors[0].docs, message);
        assert.equal(placeOf(errors[0]).file, ledgerAt('fails').file);
      }
      assert.equal(await valueOf(chain, 'Gauge.Readings', 0), null);
    }
  });

  it("sees the state as it is, whatever a block's hooks would make of it", async () => {
    const chain = await start();
    await set(chain, 'Ledger.HookHabit', 'Panics');
    assert.deepEqual(await chain.checkInvariants(), PASSED);
    await set(chain, 'Ledger.HookHabit', { LeaksIn: 3 });
    await chain.advance({ blocks: 2 });
    await set(chain, 'Gauge.Mood', { Expects: 2 });
    assert.deepEqual(await chain.checkInvariants(), PASSED);
    await set(chain, 'Ledger.HookHabit', 'Mends');
    await set(chain, 'Ledger.Total', 9);
    assert.deepEqual(told(await chain.checkInvariants()), [`Ledger.try_state: ${TOTAL}`]);
  });

  it('takes another build, and says where that does not fit', async () => {
    const chain = await start(LEDGER.plain);
    await chain.submit(ledgerCall('deposit', 5));
    for (const runtime of [undefined, LEDGER.next])
      await assert.rejects(
        chain.checkInvariants({ runtime }),
        (error) => error instanceof MissingFeatureError && /"try-runtime"/.test(error.message),
      );
    assert.deepEqual(await chain.checkInvariants({ runtime: LEDGER.checks }), PASSED);
    const { notes } = await chain.checkInvariants({ runtime: LEDGER.nextChecks });
    assert.match(notes[0], /not built from the source that the chain runs: its spec version is 2/);
    await assert.rejects(chain.checkInvariants({ runtime: join(scratch(), 'none.wasm') }), {
      code: 'bad-file',
    });
    await chain.startSandbox({ runtime: WASM.shapes });
    await assert.rejects(
      chain.checkInvariants({ runtime: LEDGER.checks }),
      /a build of "ledger", and the chain runs/,
    );
  });

  it('says that a build is from another source, or older than it', async () => {
    const folder = copyOf('test/runtimes/ledger');
    const index = new SourceIndex([folder], { grammarFolder: join(ROOT, 'dist') });
    const [running, checks] = [LEDGER.plain, LEDGER.checks].map((file) =>
      scratchFile('a.wasm', readFileSync(file)),
    );
    const chain = await chains.started(running, { workspace: { sources: () => index } });
    const renamed = await chain.checkInvariants({ runtime: withoutLines(LEDGER.checks, 'HookHabit') });
    assert.match(renamed.notes[0], /it differs in Ledger\.HookHabit/);
    assert.deepEqual(await chain.checkInvariants({ runtime: checks }), PASSED);
    utimesSync(checks, 1, 1);
    assert.match(
      (await chain.checkInvariants({ runtime: checks })).notes[0],
      /older than \w+\.rs and than the running build/,
    );
  });

  it('checks the bundled runtime with the build that comes with it', async () => {
    const chain = await chains.started();
    await chain.submit({ call: 'Erc20.init', args: { total_supply: 9 }, signer: 'Alice' });
    assert.deepEqual(await chain.checkInvariants(), PASSED);
    await set(chain, 'Erc20.BalanceOf', 1, 'Bob');
    const { errors } = await chain.checkInvariants();
    assert.deepEqual(
      errors.map(({ name }) => name),
      ['Erc20.try_state'],
    );
  });

  it("checks a node's state", async function () {
    needNode(this);
    const node = await startNode(LEDGER.plain, []);
    chains.later(() => node.stop());
    const chain = chains.session(surroundings());
    await chain.connect({ url: node.url });
    const check = () => chain.checkInvariants({ runtime: LEDGER.checks });
    await assert.rejects(chain.checkInvariants(), MissingFeatureError);
    assert.deepEqual(await check(), PASSED);
    await chain.submit(ledgerCall('deposit', 5));
    assert.deepEqual(await check(), PASSED);
    await chain.submit(ledgerCall('leak', 1, 'Bob'));
    assert.deepEqual((await check()).errors.map(placeOf), [ledgerAt('total')]);
  });
});

describe('invariants after every block', () => {
  const chains = useChains();
  const start = (runtime = LEDGER.checks, invariants = true) =>
    chains.started(runtime, surroundings({ invariants }));

  it('blames the call that broke one, and no later call', async () => {
    const chain = await start();
    const honest = await chain.submit(ledgerCall('deposit', 5));
    assert.deepEqual([honest.status, honest.errors, honest.notes], ['success', [], undefined]);
    const leak = await chain.submit(ledgerCall('leak', 1));
    assert.deepEqual([leak.status, told(leak)], ['failed', [`Ledger.try_state: ${TOTAL}`]]);
    assert.deepEqual(placeOf(leak.errors[0]), ledgerAt('total'));
    const later = await chain.submit(ledgerCall('leak', 1));
    assert.deepEqual([later.status, later.errors], ['success', []]);
    assert.deepEqual(later.notes, [`Ledger.try_state: ${TOTAL} (Broken by Ledger.leak in block 2.)`]);
    assert.equal((await chain.submit(ledgerCall('mend'))).notes, undefined);
    assert.equal((await chain.submit(ledgerCall('leak', 1))).status, 'failed');
    await chain.rewind({ to: 1 });
    assert.equal((await chain.submit(ledgerCall('leak', 2))).status, 'failed');
  });

  it('is off by default', async () => {
    const { status, notes } = await (await start(LEDGER.checks, false)).submit(ledgerCall('leak', 1));
    assert.deepEqual([status, notes], ['success', undefined]);
  });

  it('finds the call among those that share a block', async () => {
    const chain = await start(LEDGER.plain, LEDGER.checks);
    await chain.setBlockMode({ mode: 'manual' });
    const calls = [['deposit', 1], ['leak', 2], ['mend'], ['leak', 3], ['deposit', 4]];
    const sent = calls.map(([name, amount]) => chain.submit(ledgerCall(name, amount)));
    const { notes } = await chain.advance({ blocks: 1 });
    assert.deepEqual(
      (await Promise.all(sent)).map(({ block, errors }) => [block, errors.length]),
      [0, 0, 0, 1, 0].map((count) => [1, count]),
    );
    assert.match(notes[0], /Broken by Ledger\.leak in block 1/);
  });

  it('blames hooks and edits, and not the call beside them', async () => {
    const chain = await start();
    await set(chain, 'Ledger.HookHabit', { LeaksIn: 7 });
    const advanced = await chain.advance({ blocks: 20 });
    assert.deepEqual(advanced.notes, [`Ledger.try_state: ${TOTAL} (Broken by the hooks of block 7.)`]);
    assert.deepEqual(advanced.errors.map(placeOf), [ledgerAt('total')]);
    assert.equal((await set(chain, 'Ledger.Total', 0)).notes, undefined);
    assert.match((await set(chain, 'Ledger.Total', 3)).notes[0], /Broken by a storage edit at block 20/);
    await set(chain, 'Ledger.Total', 0);
    await set(chain, 'Ledger.HookHabit', { LeaksIn: 21 });
    const { status, notes } = await chain.submit(ledgerCall('deposit', 1));
    assert.equal(status, 'success');
    assert.match(notes[0], /Broken by the hooks of block 21/);
  });

  it('names the call after a reload too, whose replay has the same results', async () => {
    const chain = await start();
    for (const name of ['deposit', 'deposit', 'leak', 'deposit']) await chain.submit(ledgerCall(name, 1));
    const { changedSteps, notes } = await chain.reloadRuntime();
    assert.deepEqual(changedSteps, []);
    assert.deepEqual(notes, [`Ledger.try_state: ${TOTAL} (Broken by Ledger.leak in block 3.)`]);
    assert.equal((await chain.submit(ledgerCall('deposit', 1))).status, 'success');
  });

  it('names the last call that broke one after a rewind, and none for a second fault', async () => {
    const chain = await start();
    await chain.submit(ledgerCall('leak', 1));
    await chain.advance({ blocks: 5 });
    await chain.submit(ledgerCall('mend'));
    await chain.submit(ledgerCall('leak', 2));
    await chain.advance({ blocks: 1 });
    await chain.rewind({ to: 8 });
    assert.match((await chain.advance({ blocks: 1 })).notes.join(), /Broken by Ledger\.leak in block 8/);
    const { notes } = await chain.submit(ledgerCall('deposit', 0, 'Bob'));
    assert.match(notes.join(), /an entry is empty \(Broken in block 10 or before/);
  });

  it('is saved with a scenario, whose edits in a row are judged together', async () => {
    const [chain, file] = [await start(), join(scratch(), 'saved.scenario.json')];
    await set(chain, 'Ledger.Entries', 5, 'Alice');
    await set(chain, 'Ledger.Total', 5);
    await chain.submit(ledgerCall('deposit', 1));
    await chain.saveScenario({ file });
    assert.equal(JSON.parse(readFileSync(file, 'utf8')).invariants, true);
    assert.equal((await chains.session().runScenario({ file })).passed, true);
  });

  it('refuses a build that is not there, also where the runtime needs none', () =>
    assert.rejects(start(LEDGER.checks, 'none.wasm'), /none\.wasm: there is no such file/));

  it('says so wherever it cannot check', async () => {
    for (const [invariants, reason] of [
      [true, /not checked.*without the feature "try-runtime"/],
      [LEDGER.next, /ledger-next\.wasm was built without the feature/],
      [LEDGER.nextChecks, /not checked.*not built from the source that the chain runs/],
    ]) {
      const chain = chains.session(surroundings({ invariants }));
      const results = [
        await chain.startSandbox({ runtime: LEDGER.plain }),
        await chain.submit(ledgerCall('leak', 1)),
        await chain.advance({ blocks: 1 }),
        await set(chain, 'Ledger.Runs', 1),
      ];
      for (const { notes } of results) assert.match(notes.join(), reason);
    }
  });

  it('lets a multi-block migration end first', async () => {
    const chain = await start();
    await chain.submit(ledgerCall('deposit', 5));
    for (const key of [1, 2, 3]) await set(chain, 'Gauge.Readings', 7, key);
    await set(chain, 'Ledger.MigrationFlaw', 'BreaksTheTotal');
    const { notes, block } = await chain.upgradeRuntime({ runtime: LEDGER.nextChecks });
    assert.equal(
      notes.at(-1),
      `Ledger.try_state: ${TOTAL} (Broken by the upgrade that ended in block ${block}.)`,
    );
  });

  describe('in a scenario', () => {
    const run = (top, steps) =>
      chains.session(surroundings()).runScenario({
        file: scratchFile(
          'a.scenario.json',
          JSON.stringify({ version: 1, runtime: LEDGER.checks, ...top, steps }),
        ),
      });
    const failedAt = ({ steps }) => steps.findIndex(({ passed }) => !passed);
    const [deposit, leak] = [ledgerCall('deposit', 1), ledgerCall('leak', 1)];

    it('fails the step that broke one', async () => {
      const { file, line } = ledgerAt('total');
      const result = await run({ invariants: true }, [deposit, leak, deposit]);
      assert.equal(failedAt(result), 1);
      assert.equal(
        result.steps[1].message,
        `Line 1: Ledger.leak broke an invariant. Ledger.try_state: ${TOTAL} (${file}:${line})`,
      );
      assert.equal((await run({}, [deposit, leak])).passed, true);
      const together = [deposit, { ...leak, sameBlock: true }, { ...deposit, sameBlock: true }];
      const { steps } = await run({ runtime: LEDGER.plain, invariants: LEDGER.checks }, together);
      assert.deepEqual(
        steps.map(({ passed }) => passed),
        [true, false, true],
      );
    });

    it('fails an advance and a write too', async () => {
      const habit = { storage: 'Ledger.HookHabit', set: { LeaksIn: 3 } };
      for (const expect of [undefined, {}]) {
        const result = await run({ invariants: true }, [habit, { advance: 2 }, { advance: 2, expect }]);
        assert.equal(failedAt(result), 2);
        assert.match(result.steps[2].message, /Broken by the hooks of block 3: Ledger\.try_state/);
      }
      assert.equal(
        failedAt(await run({ invariants: true }, [deposit, { storage: 'Ledger.Total', set: 7 }])),
        1,
      );
    });

    it('does not pass without a build that checks', async () => {
      const top = { runtime: LEDGER.plain, invariants: true };
      await assert.rejects(run(top, [deposit]), MissingFeatureError);
      assert.equal(failedAt(await run(top, [deposit, { upgrade: LEDGER.next }])), 1);
      assert.equal(failedAt(await run(top, [deposit, { upgrade: LEDGER.nextChecks }, deposit, leak])), 3);
      await assert.rejects(run({ invariants: 3 }, []), /invariants/);
    });
  });
});
