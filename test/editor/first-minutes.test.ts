import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { appendFileSync, chmodSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { decompress } from 'fzstd';
import { BUNDLED_SOURCES, bundledSources } from '../../scripts/runtime-source.mjs';
import { addSettings, SAMPLE_WORKSPACE } from '../../scripts/start-profile.mjs';
import { manifest, skipWithoutWasmTarget } from '../support/cargo';
import { ADDRESS } from '../support/chains';
import { ROOT, scratch, scratchFile, WASM } from '../support/files';
import { copyOf, openAsUser, useVscode } from '../support/user';

const ERC20 = 'pallets/erc20/src/lib.rs';
const statusItem = (user, id) => user.page.locator(`.statusbar-item[id$="palletscope.${id}"]`);
const tabs = (user) =>
  user.run((vscode) => vscode.window.tabGroups.all.flatMap((group) => group.tabs.map(({ label }) => label)));
const clipboard = (user) => user.run((vscode) => vscode.env.clipboard.readText());

/** Waits until the status bar says that just these files are newer than the running wasm. */
async function newer(user, ...files) {
  const item = statusItem(user, 'build');
  if (!files.length) return item.waitFor({ state: 'hidden' });
  const names = files.join('\\s+').replaceAll('.', '\\.').replaceAll('/', '\\/');
  await item.getByLabel(new RegExp(`Source is newer.*\\s*.*was built:\\s+${names}$`)).waitFor();
}

describe('the first start, in VS Code', function () {
  this.timeout(600_000);
  let user;
  afterEach(() => user?.close());

  /** As in a clone: in a git repository, whose root is not the folder that opens. */
  function clone() {
    const folder = copyOf('runtime', 'runtime');
    execFileSync('git', ['init', '--quiet', dirname(folder)]);
    return folder;
  }
  async function expectSample() {
    await user.row('Wrote the tutorial 30 UNIT for Charlie').waitFor();
    await user.lens('Preview').waitFor();
    await user.card('Erc20.transfer_from').waitFor();
    // By now git has looked for its repositories.
    await user.run((vscode) =>
      vscode.extensions
        .getExtension('vscode.git')
        .activate()
        .then(() => {}),
    );
    await user.page.locator('.part.panel').getByRole('tab', { name: 'Activity', selected: true }).waitFor();
    assert.deepEqual(await tabs(user), ['lib.rs']);
    assert.deepEqual(await user.page.locator('.notification-toast, .monaco-dialog-box').allInnerTexts(), []);
    assert.ok(!(await user.page.locator('.part.auxiliarybar').isVisible()));
  }

  it('opens on the sample with its source, and the next time on what the user made of it', async () => {
    const [folder, home] = [clone(), scratch()];
    addSettings(home);
    user = await openAsUser({ folder, home, trusted: false });
    await expectSample();
    await statusItem(user, 'walkthrough').click();
    await user.page.getByText('From a call to the Rust line that refused it.').first().waitFor();

    await user.send('Erc20.transfer', { to: 'Dave', value: 7 });
    appendFileSync(join(folder, 'pallets/erc20/src/tests.rs'), '// A test.\n');
    appendFileSync(join(folder, ERC20), '// Mine.\n');
    await newer(user, ERC20);
    await user.restart();
    await user.row('Dave 7').waitFor();
    await user.close();

    addSettings(home);
    user = await openAsUser({ folder, home, trusted: false });
    await user.row('Dave 7').waitFor();
    await user.card('to: Dave, value: 7').waitFor();
    await newer(user, ERC20);
    writeFileSync(join(folder, ERC20), readFileSync(join(folder, ERC20), 'utf8').replace('// Mine.\n', ''));
    await newer(user);
  });

  it("opens on the sample with F5's workspace, in a profile that knows nothing of it", async () => {
    const folder = join(dirname(clone()), '.vscode', 'sample.code-workspace');
    cpSync(SAMPLE_WORKSPACE, folder);
    const settings = '{"workbench.welcomePage.walkthroughs.openOnInstall": false}';
    user = await openAsUser({ folder, home: scratch({ 'data/User/settings.json': settings }) });
    await expectSample();
  });

  it("marks a failure in the sample's own source, in a workspace without it", async () => {
    user = await openAsUser({ folder: scratch() });
    await user.palette('Load the Sample');
    await user.lens('Preview').waitFor();
    await user.send('Erc20.transfer', { to: 'Dave', value: 5000 }, 'Bob');
    const [{ uri, line, message }] = await user.problems((all) => all.length);
    assert.ok(uri.endsWith(ERC20), uri);
    assert.match((await user.editorText()).split('\n')[line - 1], /InsufficientFunds/);
    assert.doesNotMatch(message, /guess/);
  });
});

describe("npm start's files", () => {
  it('keep what the user has written in the settings', () => {
    const own = '{\n  // Mine.\n  "workbench.startupEditor": "readme",\n}';
    const home = scratch({ 'data/User/settings.json': own });
    addSettings(home);
    const text = readFileSync(join(home, 'data/User/settings.json'), 'utf8');
    assert.match(text, /\/\/ Mine\.\s+"workbench.startupEditor": "readme"[^]*resumeOnOpen": true/);
    assert.doesNotMatch(text, /"none"/);
  });

  it('list the source of the bundled runtime as it is', () =>
    assert.deepEqual(
      JSON.parse(readFileSync(BUNDLED_SOURCES, 'utf8')),
      bundledSources(),
      'Run "npm run runtime".',
    ));
});

describe("Activity's places, in VS Code", function () {
  this.timeout(300_000);
  const user = useVscode(() => ({ folder: scratch() }));
  const titleButton = (name) => user.page.getByRole('button', { name: `Show Activity in ${name}` });
  /** A page lies on top of its part of the window, and nothing else tells which part that is. */
  async function pageIn(part) {
    const name = await user.page.waitForFunction((selector) => {
      const outer = document.querySelector(selector).getBoundingClientRect();
      return [...document.querySelectorAll('iframe.webview')].find((frame) => {
        const { x, y, width, height } = frame.getBoundingClientRect();
        const [across, down] = [x + width / 2, y + height / 2];
        const isInside =
          across > outer.left && across < outer.right && down > outer.top && down < outer.bottom;
        return isInside && frame.checkVisibility({ visibilityProperty: true });
      })?.name;
    }, `.part.${part}`);
    return user.page.frameLocator(`iframe[name="${await name.jsonValue()}"]`).frameLocator('#active-frame');
  }
  const rowIn = (page, text) => page.locator('.card:not([hidden]) > .row', { hasText: text }).first();
  const sizeOf = (locator) => locator.evaluate((node) => node.getBoundingClientRect().toJSON());

  it("shows the sample beside the extension's own copy of its source, which has lenses and cannot be edited", async () => {
    await user.palette('Load the Sample');
    await user.lens('Preview').waitFor();
    const before = await user.editorText();
    assert.match(before, /pub fn transfer_from/);
    await user.execute('workbench.action.focusActiveEditorGroup');
    await user.page.keyboard.type('x');
    await user.page.locator('.monaco-editor-overlaymessage', { hasText: 'read-only' }).waitFor();
    assert.equal(await user.editorText(), before);
  });

  it('has its filters in one line, and nothing that sticks out, in a sidebar of under 250 px', async () => {
    await user.execute('workbench.action.increaseViewWidth');
    await user.activity.getByLabel('Filter by pallet').selectOption('Recovery');
    await rowIn(user.activity, 'claim_recovery').click();
    await user.activity.getByRole('button', { name: 'Show Trace' }).waitFor();
    const { width, height } = await sizeOf(user.activity.locator('header'));
    assert.ok(width <= 250 && height < 40, `${width} by ${height}`);
    for (const part of ['header', '.list'])
      assert.equal(
        await user.activity.locator(part).evaluate((node) => node.scrollWidth - node.clientWidth),
        0,
      );
    await user.activity.getByLabel('Filter by text').fill('nonesuch');
    await user.activity.getByRole('button', { name: 'Clear Them' }).click();
    await user.card('Erc20.approve').waitFor();
    await user.execute('workbench.action.decreaseViewWidth');
  });

  it('shows one journal in a tab and in the panel, as a table with the details beside it', async () => {
    await user.command('startSandbox', { prompt: true });
    await user.send('Balances.transfer_keep_alive', { dest: 'Bob', value: '1.000000000001 UNIT' });
    await user.execute('palletscope.activity.focus');
    await titleButton('the Panel').click();
    await titleButton('an Editor Tab').click();
    await user.send('Erc20.transfer', { to: 'Dave', value: 5 }, 'Bob');
    const tab = await pageIn('editor');
    for (const page of [tab, await pageIn('panel')])
      await page.getByRole('complementary', { name: 'Details' }).getByText('Erc20.transfer').waitFor();

    const [newest, older] = [rowIn(tab, 'Erc20.transfer'), rowIn(tab, 'transfer_keep_alive')];
    const senders = await Promise.all([newest, older].map((row) => sizeOf(row.locator('.sender'))));
    assert.equal(senders[0].x, senders[1].x);
    assert.ok((await sizeOf(tab.locator('aside'))).x >= (await sizeOf(older)).right);

    await newest.click();
    await user.page.keyboard.press('ArrowDown');
    await older.and(tab.locator('[aria-current=true]')).waitFor();
    for (let step = 0; step < 4; step++) await user.page.keyboard.press('Tab');
    await user.page.keyboard.press('Enter');
    await user.page.locator('.statusbar', { hasText: 'Copied the entry' }).waitFor();
    const copied = await clipboard(user);
    assert.ok(copied.startsWith('Balances.transfer_keep_alive · succeeded · #1 · Alice\n'), copied);
    assert.ok(
      copied.includes(`dest: Bob (${ADDRESS.Bob})\n  value: 1.000000000001 UNIT (1000000000001)`),
      copied,
    );
    assert.match(await older.locator('.gist').getAttribute('title'), /value: 1\.000000000001 UNIT$/);

    await user.execute('workbench.action.closePanel');
    await tab.getByRole('button', { name: 'Open as JSON' }).click();
    await user.page.locator('.editor-instance', { hasText: '"1000000000001"' }).waitFor();
    await user.command('preview', {
      call: 'System.remark',
      args: { remark: 'a' },
      signer: 'Bob',
      prompt: true,
    });
    const panel = await pageIn('panel');
    await rowIn(panel, 'would succeed').waitFor();
    await panel.getByRole('button', { name: 'Edit and resend' }).click();
    await user.lens('Submit').waitFor();
  });

  it('keeps its tab and its place over a reload, and has one tab only', async () => {
    await user.palette('Show Activity in an Editor Tab');
    await (await pageIn('editor')).getByLabel('Filter by text').waitFor();
    await user.command('showActivityInPanel');
    await user.restart();
    await (await pageIn('editor')).getByRole('button', { name: 'Choose a Chain' }).click();
    await user.choose('Which chain', 'Start the Sandbox');
    await user.row('Erc20 not minted yet').waitFor();
    await user.send('Erc20.init', { total_supply: 5 });
    await rowIn(await pageIn('editor'), 'Erc20.init').waitFor();
    await user.page.locator('.part.panel').getByRole('tab', { name: 'Activity' }).waitFor();

    await user.untitled('in front');
    await user.restart();
    await user.command('showActivityInEditor');
    assert.equal((await tabs(user)).filter((label) => label === 'Activity').length, 1);
    await user.command('startSandbox');
    await user.send('Erc20.init', { total_supply: 6 });
    await user.command('showActivityInPanel');
    await rowIn(await pageIn('panel'), 'total_supply: 6').waitFor();
    await user.command('showActivityInSidebar');
    await (
      await pageIn('sidebar')
    )
      .locator('.card', { hasText: 'total_supply: 6' })
      .waitFor({ state: 'attached' });
    await user.page.locator('.part.panel').waitFor({ state: 'hidden' });
    await user.command('disconnect');
    await (await pageIn('editor')).getByText('No chain is running.').waitFor();
  });
});

describe('the status bar, in VS Code', () => {
  before(function () {
    skipWithoutWasmTarget(this);
  });
  /** A real runtime takes minutes to build. This one's linker takes a built one, so the rest is Cargo's own doing. */
  const linker = `#!/bin/sh
while [ "$1" != -o ]; do shift; done
cp linked.bin "$2"`;
  const FILES = {
    'Cargo.toml':
      '[workspace]\nmembers = ["node", "runtime", "unused"]\nexclude = ["other"]\nresolver = "2"\n',
    '.cargo/config.toml': '[target.wasm32v1-none]\nlinker = "./link.sh"\n',
    'link.sh': linker,
    'linked.bin': readFileSync(WASM.shapes),
    'runtime/Cargo.toml': manifest(
      'my-runtime',
      '[lib]\ncrate-type = ["cdylib"]\n[dependencies]\nsp-api = { path = "../my pallet" }\n',
    ),
    'runtime/src/lib.rs':
      '#![no_std]\npub use sp_api::*;\n#[panic_handler]\nfn panic(_: &core::panic::PanicInfo) -> ! { loop {} }\n',
    'my pallet/Cargo.toml': manifest('sp-api'),
    'my pallet/src/lib.rs':
      '#![doc = include_str!("../README.md")]\n#![no_std]\npub mod logic;\n#[cfg(test)]\nmod fixtures;\n',
    'my pallet/src/logic.rs': '',
    'my pallet/src/fixtures.rs': '',
    'my pallet/tests/whole.rs': '',
    'my pallet/README.md': '',
    'node/Cargo.toml': manifest('node', '[dependencies]\nsp-api = { path = "../my pallet" }\n'),
    'node/src/main.rs': 'fn main() {}',
    'unused/Cargo.toml': manifest('unused'),
    'unused/src/lib.rs': '',
    'other/Cargo.toml': manifest('sp-api', '[workspace]\n'),
    'other/Cargo.lock': '',
    'other/src/lib.rs': '',
  };
  const ASIDE = Object.keys(FILES).filter((path) =>
    /^(node|unused|other)\/|fixtures|tests|README/.test(path),
  );
  const LOGIC = 'my pallet/src/logic.rs';
  const user = useVscode(() => ({ folder: scratch(FILES) }));
  const wasm = (profile = 'release') => `target/wasm32v1-none/${profile}/my_runtime.wasm`;
  const edit = (...paths) => {
    for (const path of paths) appendFileSync(join(user.folder, path), '\n');
  };
  const cargo = (...args) => {
    chmodSync(join(user.folder, 'link.sh'), 0o755);
    const env = { ...process.env, CARGO_TARGET_DIR: 'target' };
    execFileSync('cargo', ['build', '-q', '-p', 'my-runtime', '--target', 'wasm32v1-none', ...args], {
      cwd: user.folder,
      env,
    });
  };
  /** Gives the name and the command of the task that the click has started. */
  async function clickBuild() {
    await user.run((vscode) => {
      globalThis.ended = new Promise((resolve) => {
        const listening = vscode.tasks.onDidEndTaskProcess(({ execution: { task }, exitCode }) => {
          listening.dispose();
          resolve(`${exitCode} ${task.name}: ${task.execution.args.join(' ')}`);
        });
      });
    });
    await statusItem(user, 'build').click();
    return user.run(() => globalThis.ended);
  }

  it('names the runtime, and only the changed sources that go into it, until a click has built them', async () => {
    cargo('--release');
    await user.command('startSandbox', { runtime: wasm() });
    await statusItem(user, 'chain')
      .getByLabel(/shapes v\d+ · Sandbox #0.*from target.wasm32v1-none.release.my_runtime\.wasm/)
      .waitFor();
    edit(...ASIDE, LOGIC);
    await newer(user, LOGIC);
    await user.open('runtime/src/lib.rs');
    await user.setText(`${await user.editorText()}// Saved.\n`);
    await user.execute('workbench.action.files.save');
    await newer(user, LOGIC, 'runtime/src/lib.rs');
    assert.match(await clickBuild(), /^0 Build Runtime: build --release -p my-runtime/);
    await newer(user);
  });

  it('is content once Cargo has found that a change needs no build', async () => {
    edit('my pallet/Cargo.toml');
    await newer(user, 'my pallet/Cargo.toml');
    assert.match(await clickBuild(), /^0 Build Runtime/);
    await newer(user);
  });

  it('goes on saying so until the build is loaded, which a click then does', async () => {
    await user.configure('palletscope.sandbox.onRebuild', 'ask');
    edit(LOGIC);
    await newer(user, LOGIC);
    cargo('--release');
    await user.notification('my_runtime.wasm has changed').waitFor();
    await statusItem(user, 'build').getByText('Source is newer').click();
    await user.page.locator('.statusbar', { hasText: 'Reloaded' }).waitFor();
    await newer(user);
    await user.configure('palletscope.sandbox.onRebuild', undefined);
  });

  it('builds the profile that runs', async () => {
    cargo();
    await user.command('startSandbox', { runtime: wasm('debug') });
    edit(LOGIC);
    await newer(user, LOGIC);
    assert.match(await clickBuild(), /^0 Build Runtime: build --profile=dev -p my-runtime/);
    await newer(user);
  });

  it('builds for debugging where such a build runs', async () => {
    const packed = readFileSync(join(ROOT, 'media/sandbox-debug.wasm'));
    writeFileSync(join(user.folder, 'linked.bin'), decompress(packed.subarray(8)));
    edit(LOGIC);
    cargo('--release');
    await user.command('startSandbox', { runtime: wasm() });
    edit(LOGIC);
    await newer(user, LOGIC);
    assert.match(await clickBuild(), /^0 Build for Debugging: build --release/);
    await newer(user);
  });

  it("goes by the manifests where Cargo has left no list, and says nothing of a copy or of another workspace's wasm", async () => {
    const built = (folder) => {
      const file = join(
        user.folder,
        folder,
        'target/srtool/release/wbuild/my-runtime/my_runtime.compact.wasm',
      );
      mkdirSync(dirname(file), { recursive: true });
      cpSync(WASM.shapes, file);
      return file;
    };
    const others = [built('other'), scratchFile('my_runtime.wasm', readFileSync(WASM.shapes)), undefined];
    const own = built('.');
    await user.command('startSandbox', { runtime: own });
    edit(...ASIDE, LOGIC);
    for (const runtime of others) {
      await user.command('startSandbox', { runtime: own });
      await newer(user, LOGIC);
      await user.command('startSandbox', { runtime });
      await user.send('System.remark', { remark: 'later' });
      await statusItem(user, 'chain').getByText('#1').waitFor();
      assert.ok(!(await statusItem(user, 'build').isVisible()), runtime);
    }
    await user.command('startSandbox', { runtime: own });
    await statusItem(user, 'build').click();
    await user.notification('"Build Runtime" does not write target/srtool').waitFor();
  });
});
