import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { storagePrefix } from '../../src/codec';
import { useChains } from '../support/chains';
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
  });

  it('asks nothing about a collapsed pallet, and shows nothing of a chain that was left during a slow query', async () => {
    const far = await chains.sandbox(WASM.shapes);
    const relay = await relayTo(await chains.serve(far));
    chains.later(relay.close);
    await user.execute('workbench.view.extension.palletscope');
    await user.command('connect', { url: relay.url });
    await user.send('Token.init', { total_supply: 8 });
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
