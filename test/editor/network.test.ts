import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../scripts/cache.mjs';
import { writeFiles } from '../support/files';
import { copyOf, tracePage, useVscode } from '../support/user';
import { hopsOf, location, teleport, TELEPORT_FEE, UNIT, XCM } from '../support/xcm';

const THEMES = { light: ['Default Light Modern', '.vs'], dark: ['Default Dark Modern', '.vs-dark'] };
const BUILD = 'target/release/wbuild/mine/mine.compact.compressed.wasm';

describe('a network, in VS Code', () => {
  const user = useVscode(() => {
    const folder = copyOf('samples/network');
    writeFiles(folder, { [BUILD]: readFileSync(XCM.parachain) });
    return { folder };
  });
  const status = (text) => user.page.locator('.statusbar-item', { hasText: text });
  const freeOn = async (chain) =>
    BigInt(
      (await user.command('query', { chain, storage: 'System.Account', keys: ['Charlie'] })).value.data.free,
    );

  it('comes as a sample, whose cards have the hops and lead to the other chain', async () => {
    const { page } = user;
    await user.palette('Load the Sample Network');
    await status('alpha #').waitFor();
    await user.execute('palletscope.showActivityInPanel');
    await user.execute('workbench.action.toggleMaximizedPanel');
    await user.card(/alpha → beta #\d+ delivered/).waitFor();
    const failed = user.card(/alpha → beta #\d+ failed/);
    await failed.getByText('On beta, at instruction 2 (BuyExecution)').waitFor();
    await failed.locator('.row').click();
    const hop = user.activity.locator('section', { hasText: 'Message alpha → beta' });
    await hop.locator('.line.bad', { hasText: 'BuyExecution { fees: 1000 of Parent' }).waitFor();
    await hop.getByText('beneficiary: Charlie').waitFor();
    for (const [name, [theme, className]] of Object.entries(THEMES)) {
      await user.configure('workbench.colorTheme', theme);
      await page.locator(`.monaco-workbench${className}`).waitFor();
      await user.activity.locator(`body.vscode-${name}`).waitFor();
      await page.screenshot({ path: join(cacheFolder('screenshots'), `network-${name}.png`) });
    }

    await user.execute('workbench.action.toggleMaximizedPanel');
    await user.activity.getByRole('button', { name: 'Show beta' }).click();
    await status('beta #').waitFor();
    await user.card(/Events of block.*AssetsTrapped/).waitFor();
    await user.palette('Switch Chain');
    await user.choose('Which chain should the views show?', 'alpha');
    await failed.locator('.row').click();
    await user.activity.getByRole('button', { name: 'Trace Its Arrival' }).click();
    await tracePage(user).getByRole('treeitem').first().waitFor();
    await status('beta #').waitFor();
    await page.screenshot({ path: join(cacheFolder('screenshots'), 'network-trace.png') });
  });

  it('is put together by prompts, takes a chain in each command, and follows a rebuild', async () => {
    await user.palette('Start a Network');
    for (const [name, id, next] of [
      ['one', '', 'Add Another'],
      ['two', '2000', 'Start 2 chains'],
    ]) {
      await user.choose('Which runtime or chain spec?', 'mine.compact');
      await user.answer("The chain's name", name);
      await user.answer('Its para id', id);
      await user.choose('Is that all?', next);
    }
    await status('one #0').waitFor();
    const outcome = await user.command('submit', { ...teleport(location(1, 1000)), chain: 'two' });
    assert.deepEqual(
      [hopsOf(outcome), await freeOn('one'), await freeOn('two')],
      [['two → one: success'], UNIT - TELEPORT_FEE, 0n],
    );
    await user.command('rewind', { chain: 'two', to: outcome.block, prompt: true });
    await user.notification('one step and its messages, so they all stay').waitFor();
    await assert.rejects(
      user.command('advance', { chain: 'three', blocks: 1 }),
      /the network has no chain "three"/,
    );

    copyFileSync(XCM.bare, join(user.folder, BUILD));
    await user.notification('Reloaded, and replayed 1 step').waitFor();
    for (const chain of ['one', 'two'])
      await assert.rejects(user.command('query', { chain, storage: 'Sudo.Key' }), /Sudo/);
    assert.equal(await freeOn('one'), UNIT - TELEPORT_FEE);
  });

  it("checks each step of a scenario against its own chain's runtime", async () => {
    copyFileSync(XCM.bare, join(user.folder, 'bare.wasm'));
    await user.open('teleport.scenario.json');
    const bounce = { call: 'Bounce.bounce', args: { to: 1, left: 1 }, signer: 'Alice' };
    const chains = { a: { runtime: 'parachain.wasm' }, b: { runtime: 'bare.wasm', paraId: 2000 } };
    await user.setText(
      JSON.stringify({ version: 1, chains, steps: [{ ...bounce, chain: 'b' }, bounce] }, null, 1),
    );
    const found = await user.problems((all) => all.some(({ message }) => message.includes('Bounce.bounce')));
    const lines = (await user.editorText()).split('\n');
    assert.deepEqual(
      found.filter(({ uri }) => uri.endsWith('.scenario.json')).map(({ line }) => line),
      [lines.findLastIndex((line) => line.includes('Bounce.bounce')) + 1],
    );
  });
});
