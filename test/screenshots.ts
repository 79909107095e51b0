/** Retakes the pictures in docs/images. `npm run screenshots -- FOLDER` also takes every theme and a narrow sidebar. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './support/files';
import { copyOf, openAsUser, tracePage } from './support/user';

const THEMES = {
  dark: 'Default Dark Modern',
  light: 'Default Light Modern',
  contrast: 'Default High Contrast',
};
const CLASSES = { dark: 'vs-dark', light: 'vs', contrast: 'hc-black' };

async function main(extra) {
  const folder = extra ?? join(ROOT, 'docs/images');
  mkdirSync(folder, { recursive: true });
  const user = await openAsUser({
    folder: copyOf('runtime', 'runtime'),
    settings: { 'workbench.colorTheme': THEMES.dark, 'editor.stickyScroll.enabled': false },
  });
  const { page } = user;
  const shoot = async (name) => {
    // Nothing tells when the last repaint has come.
    await page.waitForTimeout(1200);
    await page.screenshot({ path: join(folder, `${name}.png`) });
  };
  const theme = async (name) => {
    await user.configure('workbench.colorTheme', THEMES[name]);
    await page.locator(`.monaco-workbench.${CLASSES[name]}`).waitFor();
  };
  const drag = async (from, to) => {
    await page.mouse.move(...from);
    await page.mouse.down();
    await page.mouse.move(...to, { steps: 4 });
    await page.mouse.up();
    await page.mouse.move(200, 10);
  };
  const sidebar = async (width) => {
    const { x, width: now } = await page.locator('.part.sidebar').boundingBox();
    await drag([x + now, 400], [x + width, 400]);
  };

  try {
    await user.execute('workbench.view.extension.palletscope');
    if (extra) await shoot('welcome');
    await sidebar(440);
    await user.execute('palletscope.loadSample');
    await user.execute('palletscope.showActivityInPanel');
    await user.send('Erc20.transfer', { to: 'Dave', value: 250 });
    await user.send('Erc20.transfer_from', { owner: 'Alice', to: 'Bob', value: 150 }, 'Charlie');
    await user.problems((all) => all.length);
    await user.open('pallets/erc20/src/lib.rs');

    await user.execute('editor.action.marker.next');
    await page.locator('.marker-widget').waitFor();
    await user.execute('revealLine', { lineNumber: 116, at: 'top' });
    const accounts = await page.locator('.pane-header', { hasText: 'Accounts' }).boundingBox();
    await drag([200, accounts.y], [200, 810]);
    await user.card('Erc20.InsufficientApprovedFunds').waitFor();
    await shoot('overview');
    await theme('light');
    if (extra) await shoot('overview-light');
    await page.keyboard.press('Escape');
    await user.execute('palletscope.showActivityInSidebar');
    await user.execute('workbench.action.closePanel');

    await user.untitled(
      '12:00:41 transfer failed: {"Module":{"index":8,"error":1}}\n12:00:47 payout failed: Module(ModuleError { index: 9, error: [8, 0, 0, 0] })\n12:00:53 1010: Invalid Transaction: Transaction is outdated\n',
    );
    await user.execute('workbench.action.editorLayoutTwoRows');
    await user.execute('workbench.action.focusSecondEditorGroup');
    await user.open('scenarios/erc20.scenario.json');
    await user.execute('workbench.action.focusFirstEditorGroup');
    await user.card('to: Dave').locator('summary').first().click();
    await (await user.hover('"index":8')).waitFor();
    await shoot('hover');
    await page.keyboard.press('Escape');

    await user.tidy();
    await theme('dark');
    await user.execute('workbench.action.editorLayoutSingle');
    const overdraft = {
      call: 'Erc20.transfer_from',
      args: { owner: 'Alice', to: 'Bob', value: 150 },
      signer: 'Charlie',
    };
    await user.command('debug', { ...overdraft, stopOnEntry: false });
    await page.locator('.exception-widget').waitFor();
    await user.command('trace', { ...overdraft, prompt: true });
    await user.execute('workbench.action.moveEditorToBelowGroup');
    await user.execute('workbench.action.closePanel');
    await tracePage(user).getByRole('treeitem').first().waitFor();
    await shoot('debugger');
    await theme('light');
    if (extra) await shoot('debugger-light');
    await user.execute('workbench.action.debug.stop');
    await user.tidy();
    await user.execute('workbench.view.extension.palletscope');

    await user.execute('workbench.action.editorLayoutSingle');
    await user.execute('workbench.action.closeSidebar');
    await user.execute('workbench.action.closePanel');
    await user.command('benchmark', {
      pallet: 'Balances',
      name: 'upgrade_accounts',
      repeat: 5,
      prompt: true,
    });
    await shoot('benchmarks');
    if (!extra) return;

    await user.tidy();
    await user.execute('workbench.view.extension.palletscope');

    await user.palette('Submit Extrinsic');
    await user.type('Search all calls', 'transfer');
    await shoot('calls');
    await user.choose('Search all calls', 'Balances.transfer_keep_alive');
    await user.choose('dest', 'Charlie');
    await user.type('value', '1.5 UNIT');
    await shoot('amount');
    await page.keyboard.press('Escape');
    await user.tidy();
    await theme('contrast');
    await sidebar(250);
    await user.command('submit', { call: 'Utility.batch', prompt: true });
    await user.lens('Preview').click();
    await user.command('pin', { storage: 'Erc20.BalanceOf', keys: ['Alice'] });
    await shoot('contrast-narrow');
  } finally {
    await user.close();
  }
}

void main(process.argv[2]);
