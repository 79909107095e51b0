// `npm start`: opens VS Code on runtime/ with the sample, or with the last start's sandbox, in a profile of its own.

import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { cacheFolder, ROOT } from './cache.mjs';
import { buildPackage, hasDisplay, isInstalled, run } from './prepare.mjs';

const vsix = await buildPackage();
// It needs a dependency, which a fresh clone has only now.
const { addSettings, serveProfile } = await import('./start-profile.mjs');
const home = cacheFolder('start');
const workspace = join(ROOT, 'runtime');
addSettings(home);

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
  code('--disable-workspace-trust', '--skip-welcome', '--skip-release-notes', workspace);
} else {
  const password = randomBytes(12).toString('hex');
  const { url } = await serveProfile({
    version: 'oldest',
    home,
    vsix,
    password,
    flags: ['--disable-workspace-trust', workspace],
  });
  console.log(`\nOpen ${url}\nPassword: ${password}\nCtrl+C stops it.`);
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());
}
