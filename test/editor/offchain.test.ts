import assert from 'node:assert/strict';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../scripts/cache.mjs';
import { useChains } from '../support/chains';
import { fetching, ORACLE, oracleAt, planCall, startHttp } from '../support/oracle';
import { copyOf, tracePage, useVscode } from '../support/user';

const THEMES = { light: ['Default Light Modern', '.vs'], dark: ['Default Dark Modern', '.vs-dark'] };

describe('offchain workers, in VS Code', () => {
  const chains = useChains();
  const user = useVscode(() => {
    const folder = copyOf('test/runtimes/oracle');
    copyFileSync(ORACLE.wasm, join(folder, 'oracle.wasm'));
    return { folder };
  });

  it('are offered, and then show their runs, from a refused request to the debugger', async () => {
    const { page } = user;
    const server = await startHttp(chains, (response) => response.end('3'));
    const runOf = (block) => user.card(new RegExp(`Offchain workers\\s*(failed)?\\s*#${block}\\D`));
    const press = (card, name) => card.getByRole('button', { name }).click();
    await user.execute('palletscope.state.focus');
    await user.command('startSandbox', { runtime: 'oracle.wasm' });
    await user.command(
      'submit',
      planCall('Count', fetching(`${server.url}/price`), 'Signed', 'SignedEd25519'),
    );
    await user.notification('Oracle has an offchain worker').getByRole('button', { name: 'Turn On' }).click();
    await user.execute('palletscope.showActivityInPanel');
    await user.execute('workbench.action.toggleMaximizedPanel');

    await runOf(1).getByText(`was refused, since ${server.host} is not allowed`).waitFor();
    await runOf(1).locator('.row').click();
    await press(user.activity, `Allow ${server.host}`);
    await page.locator('.statusbar-item', { hasText: `may reach ${server.host}` }).waitFor();
    assert.deepEqual(JSON.parse(readFileSync(join(user.folder, '.vscode/settings.json'), 'utf8')), {
      'palletscope.sandbox.offchain': { hosts: [server.host] },
    });
    assert.equal(server.requests.length, 0);

    await user.command('advance', { blocks: 2 });
    await user.card(/Oracle\.report.*#3.*Alice.*price: 3.*from a worker/).waitFor();
    await runOf(2).getByText('Invalid.Payment').waitFor();
    await runOf(2).locator('.row').click();
    for (const text of [
      'INFO oracle: fetched 3',
      `GET ${server.url}/price`,
      'Alice, in #3',
      '1 as u64 → 2 as u64',
    ])
      await user.activity.locator('section').getByText(text).waitFor();
    for (const [name, [theme, className]] of Object.entries(THEMES)) {
      await user.configure('workbench.colorTheme', theme);
      await page.locator(`.monaco-workbench${className}`).waitFor();
      await user.activity.locator(`body.vscode-${name}`).waitFor();
      await page.screenshot({ path: join(cacheFolder('screenshots'), `offchain-${name}.png`) });
    }

    await user.execute('workbench.action.toggleMaximizedPanel');
    await press(user.activity, 'Show Trace');
    await tracePage(user).getByText('offchain storage').first().waitFor();
    await page.screenshot({ path: join(cacheFolder('screenshots'), 'offchain-trace.png') });
    const { file, line } = oracleAt('fetched', user.folder);
    await user.run(
      (vscode, [path, own]) =>
        vscode.debug.addBreakpoints([
          new vscode.SourceBreakpoint(
            new vscode.Location(vscode.Uri.file(path), new vscode.Position(own - 1, 0)),
          ),
        ]),
      [file, line],
    );
    await press(user.activity, 'Debug This Run');
    await page.locator('.debug-variables .monaco-list-row', { hasText: /price\s*[=:]\s*3/ }).waitFor();
    await user.run((vscode) => vscode.debug.stopDebugging());
    assert.equal(server.requests.length, 2);

    await user.execute('palletscope.showActivityInPanel');
    await user.command('startSandbox', { runtime: 'oracle.wasm' });
    await user.command('submit', planCall(fetching(server.url), 'Panic'));
    await runOf(1).getByText('the worker gave up at 3').waitFor();
    await user.run(
      (vscode, value) => vscode.workspace.getConfiguration('palletscope').update('sandbox.offchain', value),
      { responses: [{ url: server.url, body: 8 }] },
    );
    await user.command('advance', { blocks: 1 });
    await runOf(2).getByText('the worker gave up at 8').waitFor();

    // The user's hosts stay out of the workspace's settings.
    const other = await startHttp(chains, (response) => response.end('4'));
    await user.run(async (vscode, host) => {
      const settings = vscode.workspace.getConfiguration('palletscope');
      await settings.update('sandbox.offchain', { hosts: [host] }, true);
      await settings.update('sandbox.offchain', undefined);
    }, server.host);
    await user.command('submit', planCall(fetching(other.url)));
    await user.execute('workbench.action.toggleMaximizedPanel');
    await runOf(3).locator('.row').click();
    await press(user.activity, `Allow ${other.host}`);
    await page.locator('.statusbar-item', { hasText: 'It is in your user settings' }).waitFor();
    assert.deepEqual(
      await user.run((vscode) => {
        const values = vscode.workspace.getConfiguration('palletscope').inspect('sandbox.offchain');
        return [[...values.globalValue.hosts], values.workspaceValue ?? null];
      }),
      [[server.host, other.host], null],
    );
    await user.run((vscode) =>
      vscode.workspace.getConfiguration('palletscope').update('sandbox.offchain', undefined, true),
    );
  });
});
