import assert from 'node:assert/strict';
import {
  appendFileSync,
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { benchmarkViews, gaugeWasm, gaugeWorkspace, lineOf } from '../support/benchmark-views';
import { skipWithoutWasmTarget } from '../support/cargo';
import { scratch, WASM, writeFiles } from '../support/files';
import { copyOf, useVscode } from '../support/user';

const [BENCHMARKS, EDGES, CLASSIC] = ['benchmarking', 'edges', 'classic'].map(
  (name) => `pallet/src/${name}.rs`,
);
const ERC20 = 'pallets/erc20/src/benchmarking.rs';
const QUICK = { steps: 3, repeat: 1 };

describe('benchmarks, in VS Code', () => {
  before(function () {
    skipWithoutWasmTarget(this);
  });
  const user = useVscode(() => ({
    folder: gaugeWorkspace(),
    settings: {
      'testing.automaticallyOpenTestResults': 'neverOpen',
      'testing.automaticallyOpenPeekView': 'never',
    },
  }));
  let views;
  before(() => (views = benchmarkViews(user)));
  const path = (name) => join(user.folder, name);
  const text = (name) => readFileSync(path(name), 'utf8');
  const titles = async (...place) => (await views.lenses(...place)).map(({ title }) => title);
  const built = 'target/palletscope/runtime-benchmarks/release/wbuild/gauge-runtime/gauge_runtime.wasm';
  const said = (words) => user.page.locator('.statusbar', { hasText: words }).waitFor();
  const diff = () => user.page.locator('.monaco-diff-editor .editor.modified');

  it('shows those of the source before there is a build, with each instance', async () => {
    await user.execute('workbench.view.testing.focus');
    for (const name of [/^Single/, /^Triple/, /^Edges/]) await views.test(name).waitFor();
    await views.expand(/^Classic/);
    await views.test(/^wrong_claim/).waitFor();
    assert.deepEqual(await titles(BENCHMARKS, 'fn fill'), [
      '$(play) Single: Run',
      'Debug',
      '$(play) Triple: Run',
      'Debug',
    ]);
    assert.deepEqual(await titles(CLASSIC, 'raise {'), ['$(play) Run', 'Debug']);
    assert.deepEqual(await titles(CLASSIC, 'benchmarks! {'), ['$(run-all) Run All', 'Write weights.rs']);
  });

  it('refuses a program that lacks the build, or asks for a feature that there is not', async () => {
    await assert.rejects(
      user.command('benchmark', { pallet: 'Single' }),
      /No build with the feature "runtime-benchmarks" was found.*--features runtime-benchmarks --target-dir target\/palletscope\//,
    );
    await assert.rejects(
      user.command('buildRuntime', { feature: 'try-runtime' }),
      /gauge-runtime has no feature "try-runtime"/,
    );
    await assert.rejects(
      user.command('buildRuntime', { feature: 'std' }),
      /feature: "runtime-benchmarks" or "try-runtime" is needed/,
    );
    const tasks = await user.run(async (vscode) =>
      (await vscode.tasks.fetchTasks({ type: 'palletscope' })).map(({ name }) => name),
    );
    assert.deepEqual(tasks.sort(), ['Build Runtime', 'Build for Benchmarks', 'Build for Debugging']);
  });

  it('offers the build, makes it beside the running one, and goes on', async () => {
    const usual = 'target/release/wbuild/gauge-runtime/gauge_runtime.wasm';
    await user.command('buildRuntime');
    await views.press('The runtime is built.', 'Run It in the Sandbox');
    await user.row(/^System/).waitFor();
    await user.command('advance', { blocks: 2 });
    await views.openAt(BENCHMARKS, 'mod benchmarks');
    await user.lens('Triple: Run').waitFor();
    await views.pressLens(BENCHMARKS, 'fn fill', 'Triple: Run');
    await views.press('was built without the feature "runtime-benchmarks"', 'Build It');
    // The stand-in builder's two files are of two runtimes.
    await user
      .notification(
        /The workspace's runtime, gauge, is built with "runtime-benchmarks", but the chain runs another/,
      )
      .waitFor();
    assert.ok(readFileSync(path(built)).equals(gaugeWasm()));
    assert.ok(readFileSync(path(usual)).equals(readFileSync(WASM.shapes)));
    assert.equal(await user.notification(/Reloaded|The runtime is built/).count(), 0);

    await user.command('disconnect');
    await user.palette('Run Your Own Runtime');
    await user.box.locator('.monaco-list-row', { hasText: 'built with a feature' }).waitFor();
    assert.doesNotMatch(
      await user.box.locator('.monaco-list-row.focused').innerText(),
      /palletscope\/runtime-benchmarks/,
    );
  });

  it('runs one from its lens, and shows its fits, its charts and its storage', async () => {
    await views.openAt(BENCHMARKS, 'mod benchmarks');
    await user.lens(/Triple: Run$/).click();
    const { tab } = views;
    await tab.getByRole('row', { name: /fill 0 3 × n 0 B ≈/ }).waitFor();
    await tab.getByText("only an estimate of a node's").waitFor();
    await tab.getByRole('img', { name: 'Writes by n: the fit goes from 3 at 1 to 150 at 50' }).waitFor();
    assert.equal(
      await tab
        .getByRole('img', { name: /^Writes by n/ })
        .locator('circle')
        .count(),
      50,
    );
    await tab.getByRole('row', { name: /^Triple\.Entries 0 150 20 B/ }).waitFor();
    await tab.getByText('There is no earlier run').waitFor();
    await user.lens('reads 0 · writes 3 × n').waitFor();

    await tab.getByText('The points as a table').press('Enter');
    await tab.getByRole('row', { name: /^7 0 21 / }).waitFor();
    await tab.getByRole('button', { name: 'Run', exact: true }).last().press('Enter');
    await tab.getByText('Nothing has changed since the run of').waitFor();
  });

  it('keeps the last run through a restart, and tells the change since', async () => {
    const storage = join(user.home, 'data/User/workspaceStorage');
    const [file, other] = readdirSync(storage, { recursive: true }).filter((name) =>
      /benchmarks.\w+\.json$/.test(name),
    );
    const kept = JSON.parse(readFileSync(join(storage, file), 'utf8'));
    assert.deepEqual([kept.version, kept.items.length, other], [1, 1, undefined]);
    kept.items[0].benchmark.writes.slopes.n = 2;
    kept.items[0].benchmark.time.base += 1e12;
    writeFileSync(join(storage, file), JSON.stringify(kept));
    await user.restart();
    await views.openAt(BENCHMARKS, 'mod benchmarks');
    await user.lens('reads 0 · writes 2 × n').click();
    await views.tab.getByRole('button', { name: 'Run', exact: true }).last().click();
    await views.tab.getByText('+50, was 2 × n').waitFor();
    // The same code's time is no change, however far apart.
    assert.equal(await views.tab.locator('dd .change').count(), 1);
    await user.lens('· changed').waitFor();
  });

  it('fails a test on its line, skips what is skipped, and runs the others', async () => {
    await user.execute('workbench.view.testing.focus');
    await user.execute('testing.collapseAll');
    await views.onTest(/^Edges/, 'Run Test');
    await views.tab
      .getByRole('row', { name: /panics At n = 7: Panic: the needle broke at 7/ })
      .waitFor({ timeout: 100_000 });
    await views.tab.getByRole('row', { name: /^has warnings square / }).waitFor();
    await views.expand(/^Edges/);
    for (const name of [
      /^panics \(Failed\)/,
      /^fails \(Failed\)/,
      /^skipped \(Skipped\)/,
      /^repeats \(Passed\)/,
      /^endless · extra \(Not yet run\)/,
    ])
      await views.test(name).waitFor();
    for (const [name, mark] of [
      [/^panics/, '// at panic'],
      [/^fails \(/, 'fn fails()'],
      [/^impossible_mode/, 'fn impossible_mode'],
    ]) {
      await user.tidy();
      await views.test(name).dblclick();
      await user.page.locator('.test-output-peek').waitFor();
      const line = await user.run((vscode) => vscode.window.visibleTextEditors[0].selection.start.line + 1);
      assert.equal(line, lineOf(path(EDGES), mark), mark);
      await user.page.keyboard.press('Escape');
    }
  });

  it('starts the debugger with the values that failed', async () => {
    await views.pressLens(EDGES, 'fn panics', 'Debug');
    await user.page.locator('.debug-call-stack .stack-frame').first().waitFor();
    await user.page.locator('.debug-toolbar').getByRole('button', { name: 'Continue' }).click();
    await user.page.getByText('the needle broke at 7').locator('visible=true').first().waitFor();
    await user.run((vscode) => vscode.debug.stopDebugging());
    await user.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  });

  it('is cancelled from its progress', async () => {
    await user.configure('palletscope.sandbox.timeLimit', 600);
    await views.pressLens(EDGES, 'fn endless', 'Run');
    await views.press('Edges.endless', 'Cancel');
    await user.execute('workbench.view.testing.focus');
    await views.test(/^endless · extra \(Skipped\)/).waitFor();
    await user.configure('palletscope.sandbox.timeLimit', undefined);
  });

  it('uses no build that is older than its source, unless a person says so', async () => {
    writeFileSync(path(CLASSIC), text(CLASSIC).replace('wrong_claim {}', 'newer {}: {}\n\twrong_claim {}'));
    const argument = { pallet: 'Classic', name: 'raise', ...QUICK };
    await assert.rejects(
      user.command('benchmark', argument),
      /is older than pallet\/src\/classic\.rs\. Run "Build for Benchmarks"/,
    );
    await user.command('benchmark', { ...argument, prompt: true });
    await views.press('is older than pallet/src/classic.rs', 'Use the Old Build');
    await views.tab.getByText('is older than pallet/src/classic.rs').waitFor();
    await views.pressLens(CLASSIC, 'newer {}', 'Run');
    await user.notification('The build has no benchmark newer in Classic').waitFor();
    await user.tidy();

    appendFileSync(path('pallet/Cargo.toml'), '\n# Cargo writes nothing for this.\n');
    await user.command('benchmark', { ...argument, prompt: true });
    await views.press('and 1 more file', 'Build Again');
    await views.tab.getByRole('row', { name: /raise 0 1 × n/ }).waitFor();
    assert.equal(await views.tab.getByText('is older than').count(), 0);
    assert.equal((await user.command('benchmark', argument)).benchmarks[0].writes.slopes.n, 1);
  });

  it('offers the build for a wasm that was given without the feature, and runs that in its place', async () => {
    await user.command('benchmark', {
      pallet: 'Single',
      name: 'sum',
      runtime: WASM.shapes,
      ...QUICK,
      prompt: true,
    });
    await views.press('shapes.wasm was built without the feature', 'Build It');
    await views.tab.getByRole('row', { name: /measured sum / }).waitFor();
  });

  it("writes an instance's weights in the runtime, after a diff and only on consent", async () => {
    const file = 'src/weights/pallet_gauge_triple.rs';
    await user.palette('Benchmark…');
    await user.choose('Which pallet?', 'Triple');
    await views.tab.getByRole('row', { name: /measured no_effect/ }).waitFor({ timeout: 100_000 });
    const propose = async () => {
      await views.tab.getByRole('button', { name: 'Write weights.rs' }).click();
      await user.box.locator('.monaco-list-row.focused', { hasText: file }).waitFor();
      await user.choose('Which file?', file);
      await diff().waitFor();
    };
    await propose();
    await views.press(`Write these weights to ${file}?`, 'Discard');
    await diff().waitFor({ state: 'hidden' });
    assert.ok(!existsSync(path(file)));
    await propose();
    await user.page.getByRole('button', { name: 'Write the Proposed Weights' }).click();
    await said(`Wrote ${file}.`);
    assert.match(text(file), /impl<T: frame_system::Config> pallet_gauge::WeightInfo for[^]*fn fill\(n: u32/);
    // The weights do not make the build old.
    await user.command('benchmark', { pallet: 'Triple', name: 'fill', ...QUICK });
  });

  it('writes through a template, and never over what is unsaved or has changed since the diff', async () => {
    const file = 'pallet/src/weights.rs';
    writeFiles(user.folder, {
      'mine.hbs': '{{#each benchmarks}}// {{name}}\n{{/each}}',
      [file]: '// old\r\n',
    });
    await user.open(file);
    await user.setText('// typed\n');
    await views.pressLens(BENCHMARKS, 'mod benchmarks', 'Write weights.rs');
    await user.choose('Which file?', 'Through a Handlebars');
    await user.choose('Which Handlebars template?', 'mine.hbs');
    await user.choose('Which file, through mine.hbs?', file);
    await user.notification('has unsaved changes').waitFor({ timeout: 100_000 });
    assert.equal(text(file), '// old\r\n');
    await views.press('has unsaved changes', 'Save It and Show the Diff');
    await diff().getByText('no_effect').waitFor();
    assert.equal(text(file), '// typed\r\n');

    await user.run(async (vscode, own) => {
      const [uri, edit] = [vscode.Uri.file(own), new vscode.WorkspaceEdit()];
      edit.insert(uri, new vscode.Position(0, 0), '// later\n');
      await vscode.workspace.applyEdit(edit);
      await (await vscode.workspace.openTextDocument(uri)).save();
    }, path(file));
    await views.press('Write these weights', 'Write');
    await views.press('has changed since the diff was made', 'Show the Diff Again');
    await views.press('Write these weights', 'Write');
    await said(`Wrote ${file}.`);
    assert.match(text(file), /^\/\/ Weights for .*\r\n(\/\/ \w+\r\n){4}\/\/ no_effect\r\n$/);
  });

  it('runs frame-omni-bencher as a task, or says how to install it', async () => {
    const offer = async () => {
      await user.palette('Benchmark for Production');
      await user.choose('Which pallet?', 'Edges');
      await user.choose('frame-omni-bencher', 'Run it, and print');
    };
    const bin = scratch({
      'a folder/frame-omni-bencher': `#!/bin/sh\nprintf '%s\\n' "$@" > arguments.txt\n`,
    });
    await user.configure('terminal.integrated.env.linux', { PATH: bin, CARGO_HOME: bin });
    await offer();
    await user.notification('Install it with "cargo install --locked frame-omni-bencher"').waitFor();

    chmodSync(join(bin, 'a folder/frame-omni-bencher'), 0o755);
    await user.configure('terminal.integrated.env.linux', {
      PATH: join(bin, 'a folder') + delimiter + process.env.PATH,
    });
    const ended = user.run(
      (vscode) =>
        new Promise((resolve) => vscode.tasks.onDidEndTaskProcess(({ exitCode }) => resolve(exitCode))),
    );
    await offer();
    assert.equal(await ended, 0);
    assert.deepEqual(text('arguments.txt').split('\n').slice(0, 6), [
      ...['v1', 'benchmark', 'pallet'],
      ...[`--runtime=${path(built)}`, '--pallet=pallet_gauge::edges', '--extrinsic=*'],
    ]);
  });

  it("goes on with a test after the build, and takes a build that was made with Cargo's own command", async () => {
    await user.configure('terminal.integrated.env.linux', undefined);
    rmSync(path('target/palletscope'), { recursive: true });
    await user.execute('workbench.view.testing.focus');
    await user.execute('testing.collapseAll');
    await views.onTest(/^Classic/, 'Run Test');
    await views.press('No build with the feature "runtime-benchmarks"', 'Build It');
    await views.tab.getByRole('row', { name: /wrong_claim .*the flag is not up/ }).waitFor();

    rmSync(path('target/palletscope'), { recursive: true });
    // Compressed and alone, so only running it tells its APIs. The newer one lacks the API.
    const own = 'wbuild/gauge-runtime/gauge_runtime.compact.compressed.wasm';
    writeFiles(user.folder, {
      [`target/production/${own}`]: readFileSync(WASM.gauge),
      [`target/debug/${own}`]: readFileSync(WASM.sandbox),
    });
    const { benchmarks } = await user.command('benchmark', { pallet: 'Triple', name: 'fill', ...QUICK });
    assert.equal(benchmarks[0].writes.slopes.n, 3);
  });
});

describe("the sample's benchmarks, in an untrusted VS Code", () => {
  const user = useVscode(() => {
    const folder = copyOf('runtime');
    writeFiles(folder, { 'target/release/wbuild/a/a.wasm': gaugeWasm() });
    return { folder, trusted: false };
  });
  const argument = { pallet: 'Erc20', name: 'transfer', ...QUICK };

  it("runs on the bundled build with no chain, and on none of the workspace's", async () => {
    const views = benchmarkViews(user);
    await views.openAt(ERC20, 'mod benchmarks');
    await user.lens('Run All').click();
    await views.tab.getByText('pallet_erc20 · sandbox · the bundled build').waitFor();
    await views.tab.getByRole('row', { name: /measured transfer_from 3 3 / }).waitFor();
    await views.tab.getByRole('button', { name: 'Write weights.rs' }).click();
    await user.box
      .locator('.monaco-list-row.focused', { hasText: /pallets\/erc20\/src\/weights\.rs.*trait/ })
      .waitFor();
    await user.choose('Which file?', 'pallets/erc20/src/weights.rs');
    await views.press('Write these weights', 'Write');
    await user.page.locator('.statusbar', { hasText: 'Wrote pallets/erc20/src/weights.rs' }).waitFor();
    assert.equal((await user.command('benchmark', argument)).benchmarks[0].writes.base, 2);
    await assert.rejects(user.command('buildForBenchmarks'), /untrusted workspace/);
  });

  it('says that the bundled build lacks an edit, also while the sample runs', async () => {
    const views = benchmarkViews(user);
    await user.command('startSandbox');
    appendFileSync(join(user.folder, 'pallets/erc20/src/lib.rs'), '// Mine.\n');
    const lacks =
      'The bundled build with "runtime-benchmarks" lacks your changes to pallets/erc20/src/lib.rs';
    await assert.rejects(user.command('benchmark', argument), ({ message }) => message.includes(lacks));
    await views.pressLens(ERC20, 'fn transfer(', 'Run');
    await user.notification(lacks).getByRole('button', { name: 'Manage Workspace Trust' }).waitFor();
    await views.press(lacks, 'Use the Bundled Build');
    await views.tab.getByText(lacks).waitFor();
  });
});
