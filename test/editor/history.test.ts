import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, WASM } from '../support/files';
import { useVscode } from '../support/user';

describe("a sandbox's history, in VS Code", () => {
  const user = useVscode(() => ({ folder: scratch({ 'built.wasm': readFileSync(WASM.shapes) }) }));
  const rebuild = (content) => writeFileSync(join(user.folder, 'built.wasm'), content);
  const supply = async () => (await user.command('query', { storage: 'Token.TotalSupply' })).value;

  it('shows a build that does not load, and a step that a build cannot replay, until one can', async () => {
    await user.command('startSandbox', { runtime: 'built.wasm', prompt: true });
    await user.send('Token.init', { total_supply: 70 });
    rebuild(readFileSync(WASM.upgraded).subarray(0, 100_000));
    await user.notification(/was not loaded, so the chain still runs the old code/).waitFor();
    assert.equal(await supply(), '70');

    rebuild(readFileSync(WASM.sandbox));
    await user.notification('1 step could not be replayed').waitFor();
    assert.match(
      await user.card('not replayed').innerText(),
      /Token\.init\s+not replayed\s+step 1 · #1 · Alice\s+Kept for the next build: this runtime has no call "Token\.init"/,
    );
    rebuild(readFileSync(WASM.shapes));
    await user.card('not replayed').waitFor({ state: 'detached' });
    await user.row('Total supply 70').waitFor();
  });

  it('offers to restore it after the window was closed, also once a fresh sandbox runs', async () => {
    await user.command('startSandbox', { runtime: 'built.wasm' });
    await user.send('Token.init', { total_supply: 71 });
    await user.command('advance', { blocks: 3 });
    await user.restart();
    const offer = user.notification(
      'A sandbox was running when this workspace was closed: shapes, with 1 step up to block 4',
    );
    await offer.waitFor();
    await user.command('startSandbox');
    await offer.getByRole('button', { name: 'Restore It' }).click();
    await user.row('Total supply 71').waitFor();
    await user.page.locator('.statusbar', { hasText: 'Sandbox #4' }).waitFor();

    await user.command('startSandbox');
    await user.palette('Restore an Earlier Sandbox');
    await user.choose('Which sandbox', 'up to block 1');
    await user.row('Total supply 70').waitFor();
  });

  it('names the signer of a kept step on a build with another address prefix', async () => {
    const file = join(user.folder, 'spec.json');
    await user.command('startSandbox');
    await user.command('exportSpec', { file });
    const spec = JSON.parse(readFileSync(file, 'utf8'));
    writeFileSync(file, JSON.stringify({ ...spec, properties: { ss58Format: 0 } }));
    await user.command('startSandbox', { runtime: 'built.wasm', prompt: true });
    await user.send('Token.init', { total_supply: 70 });
    await user.command('reloadRuntime', { runtime: file });
    assert.match((await user.command('query', { storage: 'Sudo.Key' })).value, /^15oF4/);
    assert.match(await user.card('not replayed').innerText(), /#1 · Alice/);
  });

  it('exports the chain in the views, with its API', async () => {
    await user.command('startSandbox', { prompt: true });
    const seen = await user.run(async (vscode) => {
      const { chain } = vscode.extensions.getExtension('palletscope.palletscope').exports;
      const { status } = await chain.submit({
        call: 'Erc20.init',
        args: { total_supply: 9 },
        signer: 'Alice',
      });
      return [status, (await (await chain.api()).query.erc20.totalSupply()).toNumber()];
    });
    assert.deepEqual(seen, ['success', 9]);
    await user.row('Total supply 9').waitFor();
    await user.card('Erc20.init').waitFor();
  });
});
