import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { requireDebugInfo } from '../../src/rust';
import { skipWithoutWasmTarget, TINY_WORKSPACE, tinyRuntime } from '../support/cargo';
import { scratch, scratchFile, WASM } from '../support/files';
import { useVscode } from '../support/user';

describe('building, in VS Code', () => {
  before(function () {
    skipWithoutWasmTarget(this);
  });
  const other = tinyRuntime('other-runtime', 'local = []');
  other['other-runtime/src/lib.rs'] += 'const _: () = assert!(cfg!(feature = "local"));';
  const ownTask = {
    label: 'Mine',
    type: 'palletscope',
    debug: true,
    package: 'other-runtime',
    features: ['local'],
  };
  const user = useVscode(() => ({
    folder: scratch({
      ...TINY_WORKSPACE,
      ...other,
      '.vscode/tasks.json': JSON.stringify({ version: '2.0.0', tasks: [ownTask] }),
    }),
    settings: { 'terminal.integrated.env.linux': { CARGO_TARGET_DIR: 'out' } },
  }));
  const wasm = (name) => join(user.folder, `out/wasm32v1-none/release/${name}_runtime.wasm`);
  const settings = () => JSON.parse(readFileSync(join(user.folder, '.vscode/settings.json'), 'utf8'));
  const press = (text, name) => user.notification(text).getByRole('button', { name }).click();
  /** By its label, as launch.json names a task. Gives the exit code of the task that was started first. */
  const runTask = (label) =>
    user.run(
      (vscode, wanted) =>
        new Promise((resolve) => {
          let first;
          const listeners = [
            vscode.tasks.onDidStartTask(({ execution }) => (first ??= execution)),
            vscode.tasks.onDidEndTaskProcess(({ execution, exitCode }) => {
              if (execution !== first) return;
              for (const each of listeners) each.dispose();
              resolve(exitCode);
            }),
          ];
          void vscode.commands.executeCommand('workbench.action.tasks.runTask', wanted);
        }),
      label,
    );

  it('asks a task once which runtime, and never a program', async () => {
    await assert.rejects(
      user.command('buildForDebugging'),
      /several runtime packages.*other-runtime, tiny-runtime/,
    );
    const ended = runTask('Palletscope: Build for Debugging');
    await user.choose('Which runtime package?', 'tiny-runtime');
    assert.equal(await ended, 0);
    await requireDebugInfo(wasm('tiny'));
    await user
      .notification('The runtime is built for debugging.')
      .getByText('Run It in the Sandbox')
      .waitFor();
    assert.deepEqual(settings(), { 'palletscope.build.package': 'tiny-runtime' });

    assert.equal(await runTask('Palletscope: Build Runtime'), 0);
    await user.notification('The runtime is built.').waitFor();
    await assert.rejects(requireDebugInfo(wasm('tiny')), /no debug information/);
  });

  it('runs a task of tasks.json with its own package and features', async () => {
    assert.equal(await runTask('Mine'), 0);
    await user.notification('The runtime is built for debugging.').waitFor();
    await requireDebugInfo(wasm('other'));
  });

  it('builds before a launch', async () => {
    const launch = {
      name: 'Launch',
      type: 'node',
      request: 'launch',
      program: scratchFile('nothing.js', ''),
      preLaunchTask: 'Palletscope: Build for Debugging',
    };
    await assert.rejects(requireDebugInfo(wasm('tiny')));
    const isStarted = await user.run(
      (vscode, given) =>
        vscode.debug.startDebugging(vscode.workspace.workspaceFolders[0], given, { noDebug: true }),
      launch,
    );
    assert.ok(isStarted);
    await requireDebugInfo(wasm('tiny'));
    await user.notification('The runtime is built for debugging.').waitFor();
  });

  it('builds what the sandbox runs, and offers features when that fails', async () => {
    await user.command('startSandbox', {
      runtime: scratchFile('other_runtime.wasm', readFileSync(WASM.shapes)),
    });
    await user.palette('Build Runtime');
    await press('The build of other-runtime failed', 'Choose Features');
    await user.box.locator('.monaco-list-row', { hasText: 'local' }).getByRole('checkbox').click();
    await user.box.getByRole('button', { name: 'OK' }).click();
    await user.page.locator('.statusbar', { hasText: 'The runtime is built.' }).waitFor();
    assert.deepEqual(settings()['palletscope.build.features'], ['local']);
  });

  it('builds every runtime for a program that names none', async () => {
    await user.run((vscode) =>
      vscode.workspace.getConfiguration('palletscope').update('build.package', undefined),
    );
    await user.command('disconnect');
    const started = user.run(
      (vscode) =>
        new Promise((resolve) => {
          const listening = vscode.tasks.onDidEndTask(({ execution }) => {
            listening.dispose();
            resolve(execution.task.execution.args);
          });
        }),
    );
    await user.command('buildRuntime');
    assert.equal((await started).join(' '), 'build --release -p other-runtime -p tiny-runtime');
  });

  it("checks the user's own command for debug information, and reloads a copy onto what it built", async () => {
    const built = join(user.folder, 'out/production/wbuild/other-runtime/other_runtime');
    mkdirSync(dirname(built), { recursive: true });
    writeFileSync(`${built}.wasm`, '\0asm\x01\0\0\0');
    copyFileSync(WASM.upgraded, `${built}.compact.compressed.wasm`);
    await user.command('startSandbox', {
      runtime: scratchFile('other_runtime.wasm', readFileSync(WASM.shapes)),
    });
    await user.configure('palletscope.build.command', [process.execPath, '-e', '']);
    await user.command('buildForDebugging');
    await user.notification('is no plain "cargo build"').waitFor();
    await user.notification('has no debug information').waitFor();

    writeFileSync(`${built}.wasm`, '\0asm\x01\0\0\0\0\x0c\x0b.debug_info');
    copyFileSync(WASM.upgraded, `${built}.compact.compressed.wasm`);
    await user.command('buildForDebugging');
    await user.notification(/Reloaded.*in the metadata/).waitFor();
  });
});
