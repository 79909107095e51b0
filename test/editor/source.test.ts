import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isInstalled } from '../../scripts/prepare.mjs';
import { connect } from '../../src/chain';
import { ROOT, WASM } from '../support/files';
import { copyOf, useVscode } from '../support/user';

const PALLET = 'pallets/erc20/src/lib.rs';
const source = readFileSync(join(ROOT, 'runtime', PALLET), 'utf8');
const lineOf = (text) => source.slice(0, source.indexOf(text)).split('\n').length;

describe('the Rust workspace, in VS Code', () => {
  const user = useVscode(() => ({ folder: copyOf('runtime') }));
  const hoverText = async (text) => (await user.hover(text)).innerText();

  it('names an index with no chain: from the source, from the mock in its tests, and from a chosen file', async () => {
    await user.untitled('{"Module":{"index":8,"error":1}}');
    assert.match(
      await hoverText('index'),
      /Erc20\.InsufficientFunds[^]*Declaration · Raised at lib\.rs:\d+[^]*the Rust source in src\/lib\.rs/,
    );
    await user.page.locator('.editor-instance .view-line', { hasText: 'Erc20.InsufficientFunds' }).waitFor();
    await user.page.locator('.monaco-hover a', { hasText: 'Declaration' }).click();
    await user.page.locator('.statusbar', { hasText: `Ln ${lineOf('\tInsufficientFunds,')},` }).waitFor();

    await user.open('pallets/erc20/src/tests.rs');
    await user.setText('// Module(ModuleError { index: 1, error: [2, 0, 0, 0], message: None })');
    assert.match(await hoverText('index'), /Erc20\.InsufficientApprovedFunds[^]*the mock runtime/);

    await user.configure('palletscope.errors.runtime', WASM.shapes);
    assert.deepEqual(
      (await user.command('decodeError', { text: '{index: 42, error: 1} BadOrigin' })).map(
        ({ name }) => name,
      ),
      ['Token.InsufficientFunds', 'BadOrigin'],
    );
    await user.configure('palletscope.errors.runtime', null);
  });

  it("answers from the chain last used, and from the mock for a test's output", async () => {
    await user.command('startSandbox');
    const [failure] = await user.command('decodeError', {
      text: 'left: Module(ModuleError { index: 1, error: [1, 0, 0, 0], message: Some("InsufficientFunds") })',
    });
    assert.deepEqual([failure.name, /another runtime/.test(failure.docs)], ['Erc20.InsufficientFunds', true]);
    await user.command('disconnect');
    await user.untitled(`${'x'.repeat(5_000_000)} {"index":"0x0801"}`);
    const hovers = await user.run(async (vscode) => {
      const { document } = vscode.window.activeTextEditor;
      return (
        await vscode.commands.executeCommand(
          'vscode.executeHoverProvider',
          document.uri,
          document.positionAt(5_000_006),
        )
      ).map(({ contents }) => contents[0].value);
    });
    assert.match(hovers.join(), /Erc20&#46;Transfer[^]*last used in this workspace/);
  });

  it('links an error in the terminal', async () => {
    await user.command('startSandbox');
    await user.run((vscode) => {
      const withEntry = new vscode.EventEmitter();
      const pty = {
        onDidWrite: withEntry.event,
        open: () => withEntry.fire('Module { index: 8, error: 2, message: None }\r\n'),
        close() {},
      };
      vscode.window.createTerminal({ name: 'tests', pty }).show();
    });
    const screen = user.page.locator('.terminal-wrapper.active .xterm-screen');
    await screen.waitFor();
    const told = user.notification('Erc20.InsufficientApprovedFunds');
    // The terminal asks for links as the pointer moves, and does not tell when it has them.
    for (let x = 60; !(await told.count()); x = 60 + ((x + 7) % 100))
      await screen.click({ position: { x, y: 8 }, modifiers: ['ControlOrMeta'], delay: 100 });
    await user.execute('workbench.action.terminal.kill');
  });

  it('puts a failure on the line that raised it, until that call succeeds', async () => {
    await user.command('startSandbox');
    await user.send('Utility.batch', { calls: [{ call: 'Erc20.transfer', args: { to: 'Bob', value: 5 } }] });
    const [problem] = await user.problems((all) => all.length);
    assert.deepEqual(
      [problem.uri.endsWith(PALLET), problem.line],
      [true, lineOf('ok_or(Error::<T>::InsufficientFunds)')],
    );
    assert.deepEqual(problem.related, [
      'Called from pallet_erc20::pallet::Pallet::transfer',
      'Erc20.InsufficientFunds is declared here',
      'The call Erc20.transfer',
      'The extrinsic, signed by Alice',
    ]);
    await user.send('Erc20.init', { total_supply: 5 });
    assert.equal((await user.problems(() => true)).length, 1);
    await user.send('Erc20.transfer', { to: 'Bob', value: 5 });
    await user.problems((all) => !all.length);
  });

  it("shows the chain in a pallet's source, and warns where the two disagree", async () => {
    await user.command('startSandbox', { prompt: true });
    await user.rowMenu('Total supply 0', 'Go to Declaration');
    await user.lens('= 0 (default, not stored)').waitFor();
    await user.send('Erc20.init', { total_supply: 64 });
    await user.lens('= 64').waitFor();
    await user.command('advance', { blocks: 1 });
    await user.command('setStorage', { storage: 'Erc20.TotalSupply', value: 65 });
    await user.lens('= 65').waitFor();
    await user.command('goToDeclaration', { name: 'Erc20.InsufficientFunds' });
    await user.page.locator('.editor-instance .view-line', { hasText: /index.8,.error.1/ }).waitFor();
    await user.lens('Submit').click();
    await user.type('total_supply', '1');
    await user.page.keyboard.press('Escape');
    await user.setText(source.replace('\tAlreadyInitialized,', '\tPaused,\n\t\tAlreadyInitialized,'));
    const warnings = await user.problems((all) => all.length);
    assert.match(warnings.map(({ message }) => message).join(), /has no error Paused\. Rebuild the runtime/);
  });

  it('shows the lenses after a start that takes the focus from the editor', async () => {
    await user.command('disconnect');
    await user.open(PALLET);
    await user.execute('revealLine', { lineNumber: lineOf('pub fn init'), at: 'center' });
    await user.lens('Submit').waitFor({ state: 'detached' });
    await user.execute('workbench.action.focusActiveEditorGroup');
    await user.command('startSandbox', { prompt: true });
    await user.lens('Submit').waitFor();
  });

  it('finds a built runtime, and replays the history when it is rebuilt', async () => {
    const folder = join(user.folder, 'target/release/wbuild/my-runtime');
    const built = join(folder, 'my_runtime.compact.compressed.wasm');
    mkdirSync(folder, { recursive: true });
    copyFileSync(WASM.shapes, built);
    await user.palette('Run Your Own Runtime');
    await user.choose('Which runtime', 'my_runtime');
    await user.row('Token not minted yet').waitFor();
    await user.send('Token.init', { total_supply: 70 });
    await user.command('advance', { blocks: 4 });
    const { url } = await user.command('serve', { port: 0 });

    copyFileSync(WASM.upgraded, built);
    await user.notification('replayed 1 step').getByRole('button', { name: 'Show Changes' }).click();
    await user.page
      .locator('.editor-instance', { hasText: /InsufficientFunds.moved.from.index.1.to.2/ })
      .waitFor();
    assert.deepEqual(await user.command('query', { storage: 'Token.BalanceOf', keys: ['Alice'] }), {
      value: '70',
      stored: true,
    });

    const client = await connect(url, {});
    assert.deepEqual([client.summary.block, client.summary.specVersion], [5, 101]);
    await client.close();
    assert.equal((await user.command('upgradeRuntime', { runtime: WASM.shapes })).specVersion, 100);
  });

  it('offers to restore the chain when its worker dies', async () => {
    await user.run(() => process.once('worker', (worker) => (globalThis.lastWorker = worker)) && undefined);
    await user.command('startSandbox', { prompt: true });
    await user.send('Erc20.init', { total_supply: 31 });
    await user.row('Total supply 31').waitFor();
    await user.run(() => globalThis.lastWorker.terminate());
    await user.page.locator('.statusbar', { hasText: 'Sandbox #1 (stale)' }).waitFor();
    await user.notification('The sandbox stopped').getByRole('button', { name: 'Restore the Chain' }).click();
    await user.page.locator('.statusbar', { hasText: 'replayed 1 step' }).waitFor();
    assert.equal((await user.command('query', { storage: 'Erc20.TotalSupply' })).value, '31');
  });

  it('saves what was done as a scenario, checks it while it is typed, and runs it as a test', async () => {
    await user.command('startSandbox');
    await user.send('Erc20.init', { total_supply: 12 });
    await user.send('Erc20.init', { total_supply: 12 }, 'Bob');
    await user.command('clearProblems');
    await user.command('saveScenario', { file: 'mine.scenario.json' });
    assert.deepEqual(await user.command('runScenario', { file: 'mine.scenario.json' }), {
      passed: true,
      steps: [{ passed: true }, { passed: true }],
    });

    await user.open('mine.scenario.json');
    await user.setText('{"version": 1, "steps": [\n{"storage": "Erc20.TotalSuply", "expect": 3}]}');
    assert.match((await user.problems((all) => all.length))[0].message, /Erc20\.TotalSupply/);
    await user.setText('{"version": 1, "steps": [\n{"storage": "Erc20.TotalSupply", "expect": 3}]}');
    await user.lens('Run Scenario').click();
    await user.notification('mine.scenario.json:2: Erc20.TotalSupply should be 3, but it is 0').waitFor();
    await user.execute('workbench.view.testing.focus');
    await user.row(/^mine \(Failed\)/).waitFor();
    await user.row(/^recovery/).waitFor();
  });

  it('runs a scenario again on each rebuild, in continuous mode', async () => {
    const wasm = join(user.folder, 'watched.wasm');
    copyFileSync(WASM.shapes, wasm);
    writeFileSync(
      join(user.folder, 'watched.scenario.json'),
      '{"version": 1, "runtime": "watched.wasm", "steps": [{"storage": "Erc20.Init", "expect": false}]}',
    );
    assert.equal((await user.command('runScenario', { file: 'watched.scenario.json' })).passed, false);
    await user.execute('workbench.view.testing.focus');
    await user.execute('testing.startContinuousRun');
    await user.page.getByRole('button', { name: /Stop Continuous Run/ }).waitFor();
    copyFileSync(WASM.sandbox, wasm);
    await user.row(/^watched \(Passed\)/).waitFor();
    await user.execute('testing.stopContinuousRun');
  });

  it("puts the build's errors in Problems", async () => {
    await user.configure('palletscope.build.command', [
      'cargo',
      'check',
      '--offline',
      '--manifest-path',
      'broken/Cargo.toml',
    ]);

    const output =
      "console.log('error[E0425]: cannot find value `x` in this scope\\n --> broken/src/lib.rs:1:14')";
    if (!isInstalled('cargo'))
      await user.configure('palletscope.build.command', [process.execPath, '-e', output]);
    mkdirSync(join(user.folder, 'broken/src'), { recursive: true });
    writeFileSync(
      join(user.folder, 'broken/Cargo.toml'),
      '[package]\nname = "broken"\nedition = "2021"\n[workspace]',
    );
    writeFileSync(join(user.folder, 'broken/src/lib.rs'), 'pub fn f() { x }');
    await user.palette('Build Runtime');
    await user.execute('workbench.actions.view.problems');
    await user.page.locator('.statusbar [aria-label*="Errors: 1"]').first().waitFor();
    await user.configure('palletscope.build.command', null);
  });

  it('writes a new pallet, after a preview of the edits', async () => {
    await user.palette('New Pallet');
    await user.answer("The pallet's name", 'proof-of-play');
    await user.page.locator('.bulk-edit-panel', { hasText: 'pallet-proof-of-play/std' }).waitFor();
    await user.page.locator('.bulk-edit-panel').getByRole('button', { name: 'Apply' }).click();
    await user.page.locator('.editor-instance', { hasText: /Keeps.a.counter/ }).waitFor();
    assert.match(
      readFileSync(join(user.folder, 'src/lib.rs'), 'utf8'),
      /pub type ProofOfPlay = pallet_proof_of_play;/,
    );
    assert.match(
      readFileSync(join(user.folder, 'src/config.rs'), 'utf8'),
      /impl pallet_proof_of_play::Config for Runtime \{\s+type WeightInfo = pallet_proof_of_play::weights::SubstrateWeight<Runtime>;/,
    );
    assert.match(
      readFileSync(join(user.folder, 'pallets/proof-of-play/Cargo.toml'), 'utf8'),
      /frame-support\.workspace = true/,
    );
    await assert.rejects(
      user.command('newPallet', { name: 'ProofOfPlay' }),
      /has a pallet ProofOfPlay already/,
    );
  });

  it("wires a new pallet into a runtime's unsaved text, and leaves that unsaved", async () => {
    const saved = readFileSync(join(user.folder, 'src/lib.rs'), 'utf8');
    await user.open('src/lib.rs');
    await user.setText(`// One.\n// Two.\n// Three.\n${saved}`);
    await user.command('newPallet', { name: 'later' });
    assert.match(
      await user.editorText(),
      /^\/\/ One[^]*pallet_proof_of_play;\s+#\[runtime::pallet_index\(\d+\)\]\s+pub type Later = pallet_later;/,
    );
    assert.equal(readFileSync(join(user.folder, 'src/lib.rs'), 'utf8'), saved);
  });
});
