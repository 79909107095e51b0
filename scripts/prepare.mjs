// The steps that `npm start` and `npm test` share. This file imports no dependency, so it runs on a fresh clone.

import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './cache.mjs';

// Tests and the benchmark load polkadot-js both as CommonJS and, through Chopsticks, as ES modules.
process.env.POLKADOTJS_DISABLE_ESM_CJS_WARNING = '1';

export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', ...options });
  if (status !== 0) throw new Error(`"${[program, ...args].join(' ')}" failed.`, { cause: error });
}

export function npm(args, options) {
  // On Windows npm is a batch file, which needs a shell.
  run('npm', [...args, '--no-audit', '--no-fund', '--loglevel=error'], {
    shell: process.platform === 'win32',
    ...options,
  });
}

export function installDependencies() {
  const installed = join(ROOT, 'node_modules', '.package-lock.json');
  if (
    !existsSync(installed) ||
    statSync(installed).mtimeMs < statSync(join(ROOT, 'package-lock.json')).mtimeMs - 5000
  )
    npm(['ci']);
}

/** Builds and packages the extension, and returns the path of the .vsix. */
export async function buildPackage() {
  installDependencies();
  run(process.execPath, ['esbuild.config.mjs', '--production']);
  const { createVSIX } = await import('@vscode/vsce');
  const packagePath = join(ROOT, 'palletscope.vsix');
  await createVSIX({
    cwd: ROOT,
    packagePath,
    dependencies: false,
    allowMissingRepository: true,
    rewriteRelativeLinks: false,
  });
  return packagePath;
}

export function isInstalled(program) {
  return spawnSync(process.platform === 'win32' ? 'where' : 'which', [program]).status === 0;
}

export function hasDisplay() {
  return process.platform !== 'linux' || !!(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
}
