// Real VS Code for a machine without a desktop: code-server, from npm. It needs python3, make and g++.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cacheFolder } from './cache.mjs';
import { npm, run } from './prepare.mjs';

export const VERSIONS = {
  oldest: {
    vscode: '1.100.3',
    packages: ['code-server@4.100.3', `node-${process.platform}-${process.arch}@20`],
  },
  newest: {
    vscode: '1.139.1',
    packages: ['code-server@4.139.1', `node-${process.platform}-${process.arch}@24`],
  },
};

const NATIVE_MODULES = ['@vscode/spdlog', 'native-watchdog', '@vscode/native-watchdog', 'node-pty'];

/** Returns the program and the first argument that start it. */
export function installServed(version) {
  const folder = cacheFolder(`vscode-${version}`);
  const modules = join(folder, 'node_modules');
  const node = join(modules, `node-${process.platform}-${process.arch}`, 'bin', 'node');
  const command = [node, join(modules, 'code-server', 'out', 'node', 'entry.js')];
  if (existsSync(join(folder, 'installed'))) return command;

  console.log(
    `Installing VS Code ${VERSIONS[version].vscode} in ${folder}. This takes a minute or two, once.`,
  );
  writeFileSync(join(folder, 'package.json'), '{"private":true}');
  // The packages' install scripts download binaries from elsewhere, so the native parts are built here instead.
  npm(['install', '--ignore-scripts', ...VERSIONS[version].packages, 'node-gyp@11'], { cwd: folder });
  const vscode = join(modules, 'code-server', 'lib', 'vscode');
  for (const cwd of [vscode, join(vscode, 'extensions')])
    npm(['install', '--omit=dev', '--ignore-scripts'], { cwd });
  rmSync(join(vscode, 'node_modules.asar'), { force: true });
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
  const nodedir = dirname(dirname(node));
  const gyp = [
    join(modules, 'node-gyp', 'bin', 'node-gyp.js'),
    'rebuild',
    '--silent',
    '-j',
    'max',
    `--nodedir=${nodedir}`,
  ];
  for (const cwd of NATIVE_MODULES.map((name) => join(vscode, 'node_modules', name))) {
    if (existsSync(join(cwd, 'binding.gyp'))) run(node, gyp, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });
  }
  npm(['rebuild', 'argon2'], {
    cwd: folder,
    env: { ...process.env, npm_config_nodedir: nodedir, npm_config_build_from_source: 'true' },
  });
  writeFileSync(join(folder, 'installed'), '');
  return command;
}

/** Serves VS Code on loopback, behind `password`, with the .vsix installed and its data in `home`. */
export async function serveVscode({ version, home, vsix, password, port = 0, flags = [] }) {
  const [node, entry] = installServed(version);
  mkdirSync(home, { recursive: true });
  const common = [
    entry,
    '--config',
    join(home, 'config.yaml'),
    '--user-data-dir',
    join(home, 'data'),
    '--extensions-dir',
    join(home, 'extensions'),
  ];
  // It tells its address at the level `info`, whatever level the caller's environment asks for.
  const env = { ...process.env, LOG_LEVEL: 'info', EXTENSIONS_GALLERY: '{}', PASSWORD: password };
  run(node, [...common, '--install-extension', vsix, '--force'], {
    env,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const quiet = ['--disable-telemetry', '--disable-update-check', '--disable-getting-started-override'];
  const server = spawn(
    node,
    [...common, '--auth', 'password', '--bind-addr', `127.0.0.1:${port}`, ...quiet, ...flags],
    { env, detached: true, stdio: ['ignore', 'pipe', 'ignore'] },
  );
  const stop = () => {
    process.off('exit', stop);
    if (server.exitCode !== null || server.signalCode !== null) return undefined;
    process.kill(-server.pid);
    return once(server, 'exit');
  };
  process.on('exit', stop);
  const url = await new Promise((resolve, reject) => {
    server.stdout.on('data', (text) => {
      const [, address] = /listening on (http\S+)/.exec(text) ?? [];
      if (address) resolve(address);
    });
    server.once('exit', () => reject(new Error('The served VS Code ended before it listened.')));
  });
  return { url, stop };
}
