// `npm start`: opens VS Code on runtime/ with the sandbox running, in a profile of its own.

import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheFolder, ROOT } from './cache.mjs';
import { buildPackage, hasDisplay, isInstalled, run } from './prepare.mjs';
import { serveVscode } from './served-vscode.mjs';

const SETTINGS = { 'palletscope.sandbox.startOnOpen': true, 'workbench.startupEditor': 'none' };

const vsix = await buildPackage();
const home = cacheFolder('start');
const workspace = join(ROOT, 'runtime');
const settings = join(home, 'data', 'User', 'settings.json');
mkdirSync(dirname(settings), { recursive: true });
if (!existsSync(settings)) writeFileSync(settings, JSON.stringify(SETTINGS, null, 2));

if (hasDisplay() && isInstalled('code')) {
  // On Windows `code` is a batch file, which needs a shell, and so quotes.
  const shell = process.platform === 'win32';
  const code = (...args) =>
    run(
      'code',
      ['--user-data-dir', join(home, 'data'), '--extensions-dir', join(home, 'extensions'), ...args].map(
        (arg) => (shell ? `"${arg}"` : arg),
      ),
      { shell },
    );
  code('--install-extension', vsix, '--force');
  code('--disable-workspace-trust', workspace);
} else {
  const password = randomBytes(12).toString('hex');
  const { url } = await serveVscode({
    version: 'oldest',
    home,
    vsix,
    password,
    flags: ['--disable-workspace-trust', workspace],
  });
  console.log(`\nOpen ${url}\nPassword: ${password}\nCtrl+C stops it.`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());
}
