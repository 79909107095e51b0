import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findStorage, storageKey, storagePrefix } from '../../src/codec';
import { ADDRESS, send, useChains } from '../support/chains';
import { scratch, scratchFile, WASM } from '../support/files';
import { needNode, startNode } from '../support/node';
import { relayTo } from '../support/relay';
import { useVscode } from '../support/user';

describe('faults, in VS Code', () => {
  const chains = useChains();
  const user = useVscode(() => ({ folder: scratch() }));
  const status = (text) => user.page.locator('.statusbar', { hasText: text }).waitFor();
  const node = async (...args) => {
    const started = await startNode(...args);
    chains.later(() => started.stop());
    return started;
  };

  it('fills every expanded row of a view that first opens after some blocks', async function () {
    needNode(this);
    await user.command('connect', { url: (await node(WASM.sandbox)).url });
    await user.send('Erc20.init', { total_supply: 8 });
    await user.send('Tips.report_awesome', { reason: 'Helped', who: 'Bob' });
    await user.execute('workbench.view.extension.palletscope');
    for (const text of ['Total supply 8', 'Helped', /^Balances index/, /^Alice signer/])
      await user.row(text).waitFor();
  });

  it('marks the views as stale where the newest runtime cannot be read, and gives the reason for an account that does not decode', async () => {
    await user.command('startSandbox', { prompt: true });
    const bob = storageKey(findStorage((await chains.sandbox()).metadata, 'System.Account'), [ADDRESS.Bob], {
      ss58Prefix: 42,
    });
    await user.command('setStorage', { storage: bob, value: '0x01' });
    await user.row(/^Bob does not decode/).waitFor();
    await user.send('System.set_code_without_checks', { code: '0xbeef' }, 'Alice', true);
    await status('Sandbox #0 (stale)');
    await user.page
      .locator('.sidebar', { hasText: /Stale\. The runtime of block 1 cannot be read/ })
      .waitFor();
    await user.palette('Rewind');
    await user.answer('Go back to which block', '0');
    await user.page.locator('.statusbar', { hasText: '(stale)' }).waitFor({ state: 'detached' });
  });

  it('marks the first mistakes of a scenario that has thousands', async () => {
    const steps = Array(8000).fill(JSON.stringify({ call: 'Erc20.mint', signer: 'Alice' }));
    writeFileSync(
      join(user.folder, 'wrong.scenario.json'),
      `{"version": 1, "steps": [\n${steps.join(',\n')}\n]}`,
    );
    await user.command('startSandbox');
    await user.open('wrong.scenario.json');
    const problems = await user.problems((all) => all.length);
    assert.deepEqual(
      [problems.length, problems.at(-1).message],
      [101, 'Only the first 100 mistakes are marked.'],
    );
  });

  it('says that the views are stale, and follows the node back: the same, purged, or another chain', async function () {
    needNode(this);
    const kept = ['--base-path', scratch()];
    const first = await node(WASM.sandbox, kept);
    await user.execute('workbench.view.extension.palletscope');
    await user.command('connect', { url: first.url });
    await user.send('Erc20.init', { total_supply: 8 });
    await user.row('Total supply 8').waitFor();
    await first.stop();
    await status('Development #1 (stale)');
    await user.activity.getByText('Stale. The node at').waitFor();
    await user.row('Total supply 8').waitFor();
    await assert.rejects(user.send('Erc20.init', { total_supply: 8 }), /trying to reconnect/);

    const same = await node(WASM.sandbox, kept, first.port);
    await user.activity.getByText('Stale. The node at').waitFor({ state: 'hidden' });
    await user.card('Erc20.init').waitFor();
    await same.stop();
    const purged = await node(WASM.sandbox, [], first.port);
    await user.row('Erc20 not minted yet').waitFor();
    await user.card('Erc20.init').waitFor({ state: 'detached' });
    await purged.stop();
    await node(WASM.shapes, [], first.port);
    await user.row('Token not minted yet').waitFor();
  });

  it('asks before it signs on a live chain, also when a program calls', async function () {
    needNode(this);
    const spec = (await (await chains.sandbox()).dev('dev_exportSpec'))
      .replace('"Development"', '"Live"')
      .replace('"Sandbox"', '"Mainnet"');
    await user.command('connect', { url: (await node(scratchFile('live.json', spec))).url });
    const dialog = user.page.locator('.monaco-dialog-box');
    const declined = assert.rejects(user.send('Erc20.init', { total_supply: 8 }), /Nothing was signed/);
    await dialog.waitFor();
    assert.match(await dialog.innerText(), /Sign Erc20\.init as Alice on Mainnet\?[^]*"total_supply": "8"/);
    await dialog.getByRole('button', { name: 'Cancel' }).click();
    await declined;
    const sent = user.send('Erc20.init', { total_supply: 8 });
    await dialog.getByRole('button', { name: 'Sign and Send' }).click();
    assert.equal((await sent).block, 1);

    await user.configure('palletscope.transactionExtensions', { ChargeTransactionPayment: '0.5 UNIT' });
    const long = user.run((vscode) => {
      const { chain } = vscode.extensions.getExtension('palletscope.palletscope').exports;
      return chain.submit({
        call: 'System.remark',
        args: { remark: `0x${'00'.repeat(3000)}c0ffee` },
        signer: 'Alice',
      });
    });
    await dialog.getByText(/Tip: 0\.5 UNIT[^]*more characters/).waitFor();
    await dialog.getByRole('button', { name: 'Show the Whole Call' }).click();
    const reading = user.notification('waits to be signed');
    await reading.waitFor();
    assert.match(await user.editorText(), /0c0ffee"/);
    await reading.getByRole('button', { name: 'Continue' }).click();
    await dialog.getByRole('button', { name: 'Sign and Send' }).click();
    assert.equal((await long).block, 2);
    await user.configure('palletscope.transactionExtensions', null);
  });

  it('asks nothing about a collapsed pallet, and shows nothing of a chain that was left during a slow query', async () => {
    const far = await chains.sandbox(WASM.shapes);
    const relay = await relayTo(await chains.serve(far));
    chains.later(relay.close);
    await user.execute('workbench.view.extension.palletscope');
    await user.command('connect', { url: relay.url });
    // Sent beside the editor, so that all of its requests are the views'.
    await send(far, 'Token.init', { total_supply: 8 });
    await user.row('Total supply 8').waitFor();

    const asksAbout = (prefix) =>
      relay.requests.some((request) => request.includes(storagePrefix({ prefix, name: '' }).slice(0, 34)));
    assert.deepEqual(['Token', 'Shapes', 'Balances', 'Proxy'].map(asksAbout), [true, false, false, false]);

    const held = new Promise(
      (resolve) => (relay.holds = (request) => request.includes('state_getKeysPaged') && (resolve(), true)),
    );
    const slow = assert.rejects(user.command('query', { storage: 'Token.BalanceOf' }), /was closed/);
    await held;
    await user.command('startSandbox');
    await slow;
    await user.row('Erc20 not minted yet').waitFor();
    assert.equal(await user.row(/^Token /).count(), 0);
  });
});

describe('an untrusted workspace, in VS Code', () => {
  const settings = {
    'palletscope.sandbox.startOnOpen': true,
    'palletscope.node.url': 'ws://127.0.0.1:1',
    'palletscope.errors.runtime': 'own.wasm',
    'palletscope.build.command': ['false'],
  };
  const files = {
    '.vscode/settings.json': JSON.stringify(settings),
    'own.wasm': readFileSync(WASM.shapes),
    'own.scenario.json': '{"version": 1, "runtime": "own.wasm", "steps": []}',
  };
  const user = useVscode(() => ({ folder: scratch(files), trusted: false }));

  it('chooses no endpoint and no program, and runs no wasm unasked', async () => {
    assert.equal(await user.run((vscode) => vscode.workspace.isTrusted), false);
    assert.equal((await user.command('decodeError', { text: '{index: 42, error: 1}' }))[0].name, '#42.#1');
    await assert.rejects(user.command('buildRuntime'), /untrusted workspace/);
    await assert.rejects(user.command('runScenario', { file: 'own.scenario.json' }), /untrusted workspace/);
    await user.palette('Connect to Node');
    await user.type('Choose a node', '');
    assert.doesNotMatch(await user.box.innerText(), /127\.0\.0\.1:1\b/);
    await user.page.keyboard.press('Escape');
    await assert.rejects(user.command('query', { storage: 'System.Number' }), /There is no chain/);
    assert.equal((await user.command('startSandbox')).specName, 'sandbox');
  });
});
