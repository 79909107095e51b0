import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ADDRESS, RECORD } from '../support/chains';
import { ROOT, scratch, WASM } from '../support/files';
import { useVscode } from '../support/user';

describe('the views and the prompts, in VS Code', () => {
  const user = useVscode(() => ({ folder: scratch({ 'proof.txt': 'abc' }) }));
  const start = (runtime) => user.command('startSandbox', { runtime, prompt: true });
  const clipboard = () => user.run((vscode) => vscode.env.clipboard.readText());
  const value = async (storage, ...keys) => (await user.command('query', { storage, keys })).value;

  it('registers every command of the manifest', async () => {
    const registered = await user.run((vscode) => vscode.commands.getCommands());
    const { commands } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).contributes;
    assert.deepEqual(
      commands.filter(({ command }) => !registered.includes(command)),
      [],
    );
  });

  it("loads the sample, and finishes a recovery through its row's own actions", async () => {
    await user.palette('Load the Sample');
    await user.row('Wrote the tutorial 30 UNIT for Charlie').waitFor();
    await user.row(/^Erc20 supply/).click();
    await user.row(/^Treasury \d/).click();
    await user.rowMenu('Ferdie → Eve 2 of 3, waiting for Dave', 'Pallet Actions');
    await user.choose('What do you want', 'Vouch');
    await user.rowMenu('Ferdie → Eve 3 of 3, claimable in', 'Advance to That Block');
    await user.rowMenu('Ferdie → Eve 3 of 3, claimable now', 'Pallet Actions');
    await user.choose('What do you want', 'Claim');
    await user.row('Eve controls Ferdie, changed').waitFor();
    await user.row(/^Erc20 supply/).click();
    await user.row('Total supply').waitFor();
  });

  it('marks what the last block changed, pins an entry with its history, and keeps the pin over a restart', async () => {
    await start();
    await user.send('Erc20.init', { total_supply: 1000 });
    await user.send('Erc20.transfer', { to: 'Bob', value: 400 });
    await user.row('Alice 600 · 60%, changed').hover();
    await user.page.locator('.monaco-hover', { hasText: 'Before this block: 1000' }).waitFor();
    await user.rowMenu('Alice 600', 'Pin Storage Entry');
    await user.row(/^Erc20\.BalanceOf\(Alice\) 600\s+▁█▅/).click();
    await user.row('#1 1000').waitFor();
    await user.rowMenu('Bob 400', 'Copy Raw Key');
    await user.page.locator('.statusbar', { hasText: 'Copied the raw key' }).waitFor();
    assert.deepEqual(await user.command('decodeKey', { key: await clipboard() }), {
      storage: 'Erc20.BalanceOf',
      keys: [ADDRESS.Bob],
      value: '400',
    });

    await user.restart();
    await start();
    await user.row('Erc20.BalanceOf(Alice) 0 (default, not stored)').waitFor();
    assert.deepEqual(
      (await user.command('repeatLast')).errors.map(({ name }) => name),
      ['Erc20.InsufficientFunds'],
    );
    await user.rowMenu('Erc20.BalanceOf(Alice)', 'Unpin');
    await user.row('Pinned').waitFor({ state: 'detached' });
  });

  it('shows a past block, compares two, and edits a value from its row', async () => {
    await start();
    await user.send('Erc20.init', { total_supply: 1000 });
    await user.rowMenu('Total supply 1000', 'Edit Value');
    await user.answer('TotalSupply', '1200');
    await user.row('Balances do not add up').waitFor();
    await user.palette('View State at Block');
    await user.answer('Which block', '0');
    await user.page.locator('.sidebar', { hasText: 'Showing the past: block 0' }).waitFor();
    await user.row('Erc20 not minted yet').waitFor();
    await user.palette('Follow the Latest Block');
    await user.row('Total supply 1200').waitFor();
    await user.command('compare', { storage: 'Erc20.TotalSupply', from: 0, to: 1 });
    await user.page.locator('.monaco-diff-editor', { hasText: '"1200"' }).waitFor();
  });

  it('finds a misspelt item, pages through its map, and looks up a key', async () => {
    await start(WASM.shapes);
    await user.send('Shapes.fill', { from: 0, count: 60 });
    await user.palette('Find Storage');
    await user.choose('Search all storage', 'Shapes.Bukl', 'Shapes.Bulk');
    await user.choose('Which entries', 'All entries');
    await user.row('Bulk by u32').waitFor();
    await user.page.locator('.sidebar [role=treeitem][aria-setsize="51"]').first().waitFor();
    await user.execute('palletscope.showMore', 'Shapes.Bulk');
    await user.page.locator('.sidebar [role=treeitem][aria-setsize="60"]').first().waitFor();
    await user.palette('Find Storage');
    await user.choose('Search all storage', 'Shapes.Bulk');
    await user.choose('Which entries', 'One entry');
    await user.answer('key', '41');
    await user.row('41 123').waitFor();
  });

  it('checks an amount as it is typed, and keeps the answers on the way back', async () => {
    await start();
    await user.palette('Submit Extrinsic');
    await user.choose('Search all calls', 'Balances.transfer_keep_alive');
    await user.choose('dest', ADDRESS.Charlie);
    await user.type('value', '1,5');
    await user.box.getByText('has a comma').waitFor();
    await user.page.keyboard.press('ControlOrMeta+A');
    await user.page.keyboard.type('1.5 UNIT');
    await user.box.getByText('1_500_000_000_000 = 1.5 UNIT').waitFor();
    await user.page.keyboard.press('Enter');
    await user.type('Who signs', '');
    await user.execute('workbench.action.quickInputBack');
    await user.box.getByText('1_500_000_000_000 = 1.5 UNIT').waitFor();
    await user.page.keyboard.press('Enter');
    await user.choose('Who signs', 'Bob');
    await user.row('Charlie 1.5 UNIT').waitFor();
  });

  it('offers to fund a signer, and to send again through sudo', async () => {
    await start();
    const setBalance = {
      call: 'Balances.force_set_balance',
      args: { who: 'Eve', new_free: '3 UNIT' },
      signer: 'Charlie',
      prompt: true,
    };
    await user.command('submit', setBalance);
    await user.notification('cannot pay').getByRole('button', { name: 'Fund Charlie' }).click();
    await user.row('Charlie 100 UNIT').waitFor();
    await user.command('submit', setBalance);
    await user.notification('BadOrigin').getByRole('button', { name: 'Send Through Sudo' }).click();
    await user.row('Eve 3 UNIT').waitFor();
  });

  it('opens a nested call as a document, with completion, mistakes in place, preview, wrapping and submit', async () => {
    await start(WASM.shapes);
    await user.palette('Submit Extrinsic');
    await user.choose('Search all calls', 'Shapes.store');
    await user.lens('Submit').waitFor();
    const skeleton = await user.editorText();
    await user.setText(skeleton.replace('"name": "0x"', '"name": "seventeen letters"'));
    const [mistake] = await user.problems((all) => all.length);
    assert.deepEqual(
      [mistake.message, skeleton.split('\n')[mistake.line - 1].trim()],
      ['args.record.name: 17 bytes, but at most 16 fit.', '"name": "0x",'],
    );

    await user.setText(skeleton.replace('"Draft"', '""'));
    await user.run((vscode) => {
      const editor = vscode.window.activeTextEditor;
      const at = editor.document.positionAt(editor.document.getText().indexOf('""') + 1);
      editor.selection = new vscode.Selection(at, at);
    });
    await user.execute('editor.action.triggerSuggest');
    await user.page.locator('.suggest-widget', { hasText: 'Draft' }).waitFor();
    await user.page.keyboard.press('Escape');

    await user.setText(skeleton);
    await user.palette('Preview This Call');
    await user.card('would succeed').getByText('Shapes.Members(Alice)').waitFor();
    assert.equal(await value('Shapes.CounterForRecords'), 0);
    await user.execute('workbench.action.focusActiveEditorGroup');
    await user.palette('Wrap This Call');
    await user.choose('Wrap Shapes.store', 'Batch');
    await user.page.locator('.editor-instance', { hasText: 'Utility.batch_all' }).waitFor();
    await user.palette('Submit This Call');
    await user.card('Utility.batch_all').waitFor();
    assert.equal(await value('Shapes.CounterForRecords'), 1);
    await user.execute('palletscope.copyCallHex');
    assert.equal(
      (await user.command('decodeCall', { hex: await clipboard() })).args.calls[0].call,
      'Shapes.store',
    );
  });

  it('filters Activity, and shows the events of a block under that block', async () => {
    await start(WASM.shapes);
    await user.send('Token.init', { total_supply: 5 });
    await user.send('Shapes.fail', { way: 2 }, 'Bob');
    await user.command('advance', { blocks: 9 });
    await user.card('Shapes.Ticked').waitFor();
    const titles = () => user.activity.locator('.card:not([hidden]) .title').allInnerTexts();
    assert.deepEqual(await titles(), ['Events of block 10', 'Shapes.fail', 'Token.init']);
    for (const [control, act, undo, expected] of [
      ['Failures', (it) => it.check(), (it) => it.uncheck(), ['Shapes.fail']],
      ['Filter by text', (it) => it.fill('late'), (it) => it.fill(''), ['Shapes.fail']],
      ['Filter by pallet', (it) => it.selectOption('Token'), (it) => it.selectOption(''), ['Token.init']],
      ['Filter by account', (it) => it.selectOption('Bob'), (it) => it.selectOption(''), ['Shapes.fail']],
    ]) {
      await act(user.activity.getByLabel(control));
      assert.deepEqual(await titles(), expected, control);
      await undo(user.activity.getByLabel(control));
    }
    await user.command('rewind', { to: 1 });
    await user.activity.locator('.card.dropped', { hasText: 'Shapes.fail' }).waitFor();
  });

  it('makes cards for one Activity page, however often the view has come and gone', async () => {
    await start();
    await user.activity.getByLabel('Filter by text').waitFor();
    await user.run(async (vscode) => {
      for (let round = 0; round < 5; round++) {
        await vscode.commands.executeCommand('palletscope.disconnect');
        await vscode.commands.executeCommand('palletscope.startSandbox', {});
      }
    });
    await user.send('System.remark', { remark: 'shown' });
    await user.card('System.remark').waitFor();
    await user.run((vscode) => {
      const panel = vscode.window.createWebviewPanel('probe', 'Probe', vscode.ViewColumn.One);
      const shared = Object.getPrototypeOf(panel.webview);
      panel.dispose();
      const [pages, { postMessage }] = [new Set(), shared];
      shared.postMessage = function (message) {
        pages.add(this);
        return postMessage.call(this, message);
      };
      globalThis.pagesPostedTo = () => Object.assign(shared, { postMessage }) && pages.size;
    });
    await user.send('Erc20.init', { total_supply: 1 });
    await user.card('Erc20.init').waitFor();
    assert.equal(await user.run(() => globalThis.pagesPostedTo()), 1);
  });

  it("keeps a chain's markup and command links as text", async () => {
    await start(WASM.shapes);
    const claim = {
      call: 'Shapes.claim',
      args: { hash: { hashOf: 'proof.txt' } },
      signer: 'Alice',
      prompt: true,
    };
    await user.send('Shapes.store', { id: 1, record: RECORD });
    await user.send('Tips.report_awesome', { reason: '[x](command:a) <i>y</i> $(zap)', who: 'Bob' });
    await user.command('submit', claim);
    await user.command('submit', claim);
    const isText = async (locator, part) => {
      await locator.waitFor();
      assert.ok(
        (await locator.innerText()).replaceAll('\u200b', '').includes(part),
        await locator.innerText(),
      );
      assert.equal(
        await locator
          .locator('a[data-href^="command:"], a[href^="command:"], img, b, i, .codicon-alert, .codicon-zap')
          .count(),
        0,
      );
    };
    const docs = '$(alert) [Click](command:workbench.action.closeWindow) <img src=x>';
    await isText(user.notification('AlreadyClaimed').locator('.notification-list-item-message'), docs);
    await isText(user.card('AlreadyClaimed'), docs);
    await user.row('<i>y</i>').hover();
    await isText(
      user.page.locator('.workbench-hover', { hasText: 'waiting for tippers' }),
      '[x](command:a) <i>y</i> $(zap)',
    );
    await user.page.mouse.move(900, 20);
    await user.untitled('{"index":8,"error":2}');
    await isText(await user.hover('index'), docs);
  });

  it('adds an account whose secret is stored nowhere but in SecretStorage, and signs with it', async () => {
    await start();
    const secret = '//a-very-secret-path';
    await user.palette('Add Account');
    await user.choose('Where does the account', 'From a mnemonic');
    await user.answer('A mnemonic', secret);
    await user.choose('The kind of key', 'ed25519');
    await user.answer('A name', 'Mallory');
    await user.rowMenu('Mallory 0 UNIT', 'Fund Account');
    await user.row('Mallory 100 UNIT').waitFor();
    assert.equal((await user.send('Erc20.init', { total_supply: 3 }, 'mallory')).status, 'success');
    await assert.rejects(
      user.command('addAccount', { name: 'ALICE', address: ADDRESS.Bob }),
      /named "ALICE" already/,
    );
    const files = readdirSync(join(user.home, 'data'), { recursive: true })
      .map((name) => join(user.home, 'data', name))
      .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
    assert.ok(
      files.some((file) => file.endsWith('accounts.json') && readFileSync(file, 'utf8').includes('Mallory')),
    );
    assert.deepEqual(
      files.filter((file) => readFileSync(file).includes(secret)),
      [],
    );
    await user.command('removeAccount', { name: 'Mallory' });
    await user.row('Mallory 99').waitFor({ state: 'detached' });
  });
});
