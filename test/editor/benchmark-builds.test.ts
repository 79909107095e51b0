import assert from 'node:assert/strict';
import { appendFileSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { unpacked } from '../support/auction';
import { benchmarkViews, gaugeWasm, gaugeWorkspace } from '../support/benchmark-views';
import { copyingRuntime, skipWithoutWasmTarget } from '../support/cargo';
import { useChains } from '../support/chains';
import { scratch, scratchFile, WASM, writeFiles } from '../support/files';
import { LEDGER, ledgerCall, TOTAL } from '../support/ledger';
import { copyOf, useVscode } from '../support/user';

const SOURCE = 'pallet/src/measure.rs';
const WASM_PATH = 'release/wbuild/gauge-runtime/gauge_runtime.wasm';
const BUILT = `target/${WASM_PATH}`;
const FILL = { pallet: 'Triple', name: 'fill', steps: 3, repeat: 1 };
const settings = {
  'testing.automaticallyOpenTestResults': 'neverOpen',
  'testing.automaticallyOpenPeekView': 'never',
};

describe('the build that benchmarks use, in VS Code', () => {
  before(function () {
    skipWithoutWasmTarget(this);
  });
  const chains = useChains();
  const user = useVscode(() => {
    const folder = gaugeWorkspace();
    renameSync(join(folder, 'pallet/src/benchmarking.rs'), join(folder, SOURCE));
    return { folder, settings };
  });
  let views;
  before(() => (views = benchmarkViews(user)));
  const path = (name) => join(user.folder, name);
  const build = (file = BUILT) => writeFiles(user.folder, { [file]: gaugeWasm() });
  const notesOf = async (argument = FILL) => (await user.command('benchmark', argument)).notes.join(' ');
  const lastLens = async () => (await views.lenses(SOURCE, 'fn fill')).at(-1).title;
  afterEach(async () => {
    await user.command('disconnect');
    rmSync(path('target'), { recursive: true, force: true });
  });

  it('skips them in Run All Tests where there is no build, and offers none', async () => {
    await user.execute('workbench.view.testing.focus');
    await views.test(/^Triple/).waitFor();
    await user.execute('testing.runAll');
    await views.test(/^Triple \(Skipped\)/).waitFor();
    assert.equal(await user.notification(/feature/).count(), 0);
  });

  it("is the workspace's while the sample runs, but for a pallet that only the sample has", async () => {
    await user.command('startSandbox');
    await assert.rejects(user.command('benchmark', FILL), /No build with the feature/);
    build();
    assert.equal((await user.command('benchmark', FILL)).benchmarks[0].writes.slopes.n, 3);
    assert.match(await notesOf({ ...FILL, pallet: 'Erc20', name: 'transfer' }), /of the bundled sample/);
    await assert.rejects(user.command('benchmark', { ...FILL, pallet: 'Tripel' }), /Triple/);
  });

  it("shows a program's run in the lens, and as another build's after a build", async () => {
    build();
    await user.command('benchmark', FILL);
    assert.match(await lastLens(), /^reads 0 · writes 3 × n/);
    build();
    assert.match(await lastLens(), /Another build: reads 0/);
  });

  it('is old after an edit of the benchmarks, whatever older copy there is', async () => {
    build('target/wasm32v1-none/release/backup.wasm');
    await user.command('benchmark', FILL);
    build();
    await user.command('benchmark', FILL);
    writeFiles(user.folder, { 'pallet/src/benchmarking.rs': '', 'pallet/src/tests.rs': '' });
    await assert.rejects(user.command('benchmark', FILL), /older than pallet\/src\/benchmarking\.rs\./);
  });

  it('says in the notes and the proposal that the running code is old, and runs in full for weights', async () => {
    build();
    await user.command('startSandbox', { runtime: path(BUILT) });
    appendFileSync(path(SOURCE), '// Edited.\n');
    assert.match(await notesOf(), /is older than pallet\/src\/measure\.rs/);
    const quick = await user.command('benchmark', { ...FILL, name: undefined, prompt: true });
    assert.deepEqual([quick.skipped, quick.files], [[], []]);
    assert.match(quick.notes[0], /is older than/);
    await views.tab.getByRole('button', { name: 'Write weights.rs' }).click();
    await user.choose('Which file?', 'pallet/src/weights.rs');
    await user.notification(/Write these weights.*is older than/).waitFor({ timeout: 100_000 });
    await views.press('Write these weights', 'Write');
    await user.page.locator('.statusbar', { hasText: 'Wrote pallet/src/weights.rs' }).waitFor();
    assert.match(readFileSync(path('pallet/src/weights.rs'), 'utf8'), /from 50 steps and 20 repeats/);
  });

  it("is a node's only where the workspace has none, and then says so", async () => {
    await user.command('connect', { url: await chains.serve(await chains.sandbox(WASM.gauge)) });
    await user.command('benchmark', { ...FILL, prompt: true });
    await views.tab.getByText("These figures are of the node's runtime").waitFor();
    build();
    await user.command('benchmark', { ...FILL, prompt: true });
    await views.tab.getByText('gauge_runtime.wasm').waitFor();
  });

  it('is an optimised one for weights', async () => {
    build(`target/palletscope/runtime-benchmarks-debug/${WASM_PATH}`);
    assert.match(await notesOf(), /one for debugging/);
    await user.command('benchmark', { ...FILL, output: 'out.rs', prompt: true });
    await views.press('They need an optimised build', 'Build It');
    await user.notification('Write these weights to out.rs').waitFor();
    assert.equal(await user.notification(/Write these.*for debugging/).count(), 0);
  });

  it("is the one that the tab shows, for the tab's buttons", async () => {
    const runtime = scratchFile('given.wasm', gaugeWasm());
    await user.command('benchmark', { ...FILL, runtime, prompt: true });
    await views.tab.getByText('given.wasm').waitFor();
    await views.tab.getByText(/another build: .*no_effect/).waitFor();
    await views.tab.getByRole('button', { name: 'Run All' }).click();
    await views.tab.getByText(/another build: /).waitFor({ state: 'hidden', timeout: 100_000 });
    await views.tab.getByText('given.wasm').waitFor();
    await user.command('benchmark', {
      ...FILL,
      pallet: 'Edges',
      name: 'fails',
      runtime,
      output: 'x.rs',
      prompt: true,
    });
    await user.notification('was not written, since no benchmark of Edges was measured').waitFor();
    assert.equal(await user.notification('No build with').count(), 0);
  });
});

describe('a workspace without benchmarks, in VS Code', () => {
  before(function () {
    skipWithoutWasmTarget(this);
  });
  const user = useVscode(() => ({ folder: scratch({ 'main.py': '' }), settings }));

  it('has nothing to run or to say in Run All Tests, also while the sample runs', async () => {
    await user.execute('workbench.view.testing.focus');
    await user.execute('testing.runAll');
    await user.command('startSandbox');
    await user.execute('testing.refreshTests');
    await user
      .row(/^Erc20/)
      .first()
      .waitFor();
    await user.execute('testing.runAll');
    assert.equal(await user.row(/Queued|Running|Passed|Skipped/).count(), 0);
    assert.equal(await user.notification(/feature|Benchmarking/).count(), 0);
  });

  it('offers the build that Check Invariants lacks, and goes on with it', async () => {
    const wasm = { plain: LEDGER.plain, featured: scratchFile('checks.wasm', unpacked(LEDGER.checks)) };
    writeFiles(user.folder, copyingRuntime('ledger-runtime', wasm, 'try-runtime = []'));
    await user.command('startSandbox', { runtime: LEDGER.plain });
    await user.command('submit', ledgerCall('leak', 1));
    await user.palette('Check Invariants');
    await benchmarkViews(user).press('was built without the feature "try-runtime"', 'Build It');
    await user.notification(TOTAL).waitFor();
    assert.equal((await user.command('checkInvariants')).passed, false);
  });
});

describe('a copy of the sample whose runtime has another name, in VS Code', () => {
  const user = useVscode(() => ({ folder: copyOf('runtime'), settings }));

  it('uses its own build while the sample runs', async () => {
    await user.command('startSandbox');
    appendFileSync(join(user.folder, 'src/lib.rs'), '// Renamed.\n');
    const file = 'target/palletscope/runtime-benchmarks/wasm32v1-none/release/sandbox_runtime.wasm';
    writeFiles(user.folder, { [file]: gaugeWasm() });
    for (const prompt of [false, true])
      assert.equal((await user.command('benchmark', { ...FILL, prompt })).benchmarks[0].writes.slopes.n, 3);
  });
});
