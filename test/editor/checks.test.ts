import assert from 'node:assert/strict';
import { join } from 'node:path';
import { LEDGER, ledgerAt, ledgerCall, TOTAL, withoutLines } from '../support/ledger';
import { copyOf, useVscode } from '../support/user';

const SETTING = 'palletscope.sandbox.invariants';

describe('invariants and migrations in the editor', () => {
  const user = useVscode(() => ({ folder: copyOf('test/runtimes/ledger') }));
  const set = (storage, value, ...keys) => user.command('setStorage', { storage, keys, value });
  const placeOf = ({ uri, line }) => ({ file: uri.replace('file://', ''), line });
  const at = (mark) => ledgerAt(mark, user.folder);
  afterEach(() => user.configure(SETTING, null));

  it('marks each broken invariant on its line, until a check finds it mended', async () => {
    await user.command('startSandbox', { runtime: withoutLines(LEDGER.checks) });
    await user.command('submit', ledgerCall('leak', 1));
    await set('Gauge.Mood', 'Fails');
    await user.palette('Check Invariants');
    const notification = user.notification('An invariant does not hold. Gauge.try_state: Gauge.OffScale');
    await notification.waitFor();
    const problems = await user.problems((all) => all.length === 2);
    assert.deepEqual(problems.map(placeOf), [at('fails'), at('total')]);
    assert.equal(problems[1].message, `Ledger.try_state: ${TOTAL} (Checked at block 1.)`);
    await notification.getByRole('button', { name: 'Show Problem' }).click();
    await user.page.locator('.tab.active', { hasText: 'lib.rs' }).waitFor();

    await user.command('submit', ledgerCall('mend'));
    await user.command('setStorage', { storage: 'Gauge.Mood', remove: true });
    assert.deepEqual(await user.command('checkInvariants'), { passed: true, errors: [] });
    await user.problems((all) => !all.length);
  });

  it('names the call that broke one, on its card and in Problems', async () => {
    await user.command('startSandbox', { runtime: LEDGER.checks });
    await user.configure(SETTING, true);
    await user.execute('palletscope.activity.focus');
    await user.command('submit', ledgerCall('deposit', 5));
    await user.command('submit', { ...ledgerCall('leak', 1), prompt: true });
    await user.notification('Ledger.leak broke an invariant').waitFor();
    await user.card('Ledger.leak').getByText(TOTAL).waitFor();
    assert.equal((await user.command('submit', ledgerCall('deposit', 1))).status, 'success');
    const [problem, ...others] = await user.problems((all) => all.length);
    assert.deepEqual([placeOf(problem), others], [at('total'), []]);
    assert.equal(problem.message, `Ledger.try_state: ${TOTAL} (Broken by Ledger.leak in block 2.)`);
    assert.match(problem.related[0], /Called from .*try_state/);

    await user.command('submit', ledgerCall('mend'));
    await user.problems((all) => !all.length);
    await set('Ledger.HookHabit', { LeaksIn: 9 });
    await user.command('advance', { blocks: 10 });
    await user.notification('Broken by the hooks of block 9').waitFor();
  });

  it('says that nothing is checked without a build that has the feature', async () => {
    await user.configure(SETTING, true);
    await user.command('startSandbox', { runtime: LEDGER.plain });
    await user.notification('Invariants were not checked').waitFor();
    await assert.rejects(user.command('checkInvariants'), /without the feature "try-runtime"/);
  });

  it("reports an upgrade's checks, and marks those that fail", async () => {
    const upgrade = async (flaw, runtime) => {
      await user.command('startSandbox', { runtime: LEDGER.plain });
      for (const signer of ['Alice', 'Bob']) await user.command('submit', ledgerCall('deposit', 5, signer));
      await set('Ledger.MigrationFlaw', flaw);
      await user.command('upgradeRuntime', { runtime, prompt: true });
    };
    await upgrade('LosesAnEntry', LEDGER.nextChecks);
    await user
      .notification('post_upgrade failed: an entry was lost')
      .getByRole('button', { name: 'Show Changes' })
      .click();
    await user.page.locator('.tab.active', { hasText: 'Last reload.txt' }).waitFor();
    const report = await user.editorText();
    assert.ok(report.includes(`an entry was lost (ledger/src/migration.rs:${at('post').line})`), report);
    assert.match(report, /Time: 200\.\d+ ms of a block's 2000 ms[^]*Ledger +1 → 2/);
    const lost = (await user.problems((all) => all.length === 2)).find(({ message }) => /lost/.test(message));
    assert.deepEqual(placeOf(lost), at('post'));

    await upgrade('Forgets', LEDGER.next);
    const [problem] = await user.problems((all) => all.length === 1);
    assert.match(problem.message, /2 values of Ledger\.Entries no longer decode/);
    assert.equal(placeOf(problem).file, join(user.folder, 'ledger/src/lib.rs'));
  });
});
