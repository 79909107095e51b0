/** Real VS Code with the packaged extension installed: the desktop's where it can be had, else a served one. */
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { downloadAndUnzipVSCode, resolveCliArgsFromVSCodeExecutablePath } from '@vscode/test-electron';
import { _electron, chromium } from 'playwright-core';
import { cacheFolder } from '../../scripts/cache.mjs';
import { hasDisplay, isInstalled, npm } from '../../scripts/prepare.mjs';
import { VERSIONS } from '../../scripts/served-vscode.mjs';
import { serveProfile } from '../../scripts/start-profile.mjs';
import { ROOT, scratch } from './files';

const VSIX = join(ROOT, 'palletscope.vsix');
const VIEWPORT = { width: 1400, height: 1000 };
const SETTINGS = {
  'telemetry.telemetryLevel': 'off',
  'chat.disableAIFeatures': true,
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  'extensions.autoCheckUpdates': false,
  'json.schemaDownload.enable': false,
  'git.enabled': false,
  'editor.minimap.enabled': false,
  'files.simpleDialog.enable': true,
  'files.autoSave': 'off',
  'window.dialogStyle': 'custom',
  'window.menuStyle': 'custom',
  'security.workspace.trust.startupPrompt': 'never',
};

/** A tiny extension that connects back to the test, and evaluates what it is sent. */
function driverSource(socketPath) {
  return `exports.activate = () => {
    const vscode = require('vscode');
    const __name = (target) => target;
    const socket = require('node:net').connect(${JSON.stringify(socketPath)});
    require('node:readline').createInterface({ input: socket }).on('line', async (line) => {
      const { id, source, argument } = JSON.parse(line);
      const reply = await (async () => ({ value: await eval('(' + source + ')')(vscode, argument) }))().catch((error) => ({ error: String(error?.message ?? error) }));
      socket.write(JSON.stringify({ id, ...reply }) + '\\n');
    });
  };`;
}

/** The system's Chromium, or else one from npm. */
export async function launchBrowser() {
  const args = [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1',
  ];
  if (isInstalled('chromium') && !process.env.PALLETSCOPE_NPM_CHROMIUM) {
    return chromium.launch({
      executablePath: execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
      args,
    });
  }
  const folder = cacheFolder('chromium');
  const own = join(folder, 'node_modules/@sparticuz/chromium');
  if (!existsSync(own)) npm(['install', '--prefix', folder, '@sparticuz/chromium@147']);
  const load = (name) => import(pathToFileURL(join(own, 'build/esm', name)).href);
  const [{ default: packed }, { inflate }] = await Promise.all([load('index.js'), load('lambdafs.js')]);
  const libraries = join(await inflate(join(own, 'bin/al2023.tar.br')), 'lib');
  return chromium.launch({
    executablePath: await packed.executablePath(),
    args,
    env: { ...process.env, LD_LIBRARY_PATH: libraries },
  });
}

async function openDesktop(version, home, folder, flags) {
  const executablePath = await downloadAndUnzipVSCode({
    version: VERSIONS[version].vscode,
    cachePath: cacheFolder('desktop'),
  }).catch(() => undefined);
  if (!executablePath) return undefined;
  const profile = [`--user-data-dir=${join(home, 'data')}`, `--extensions-dir=${join(home, 'extensions')}`];
  const [cli, ...cliArgs] = resolveCliArgsFromVSCodeExecutablePath(executablePath, {
    reuseMachineInstall: true,
  });
  execFileSync(cli, [...cliArgs, ...profile, '--install-extension', VSIX], {
    shell: process.platform === 'win32',
  });
  const app = await _electron.launch({
    executablePath,
    args: ['--no-sandbox', '--skip-welcome', '--password-store=basic', ...profile, ...flags, folder],
  });
  const page = await app.firstWindow();
  await page.setViewportSize(VIEWPORT);
  return { kind: 'desktop', page, close: () => app.close() };
}

async function openServed(version, home, folder, flags) {
  const password = randomUUID();
  const { url, stop } = await serveProfile({ version, home, vsix: VSIX, password, flags });
  const browser = await launchBrowser();
  const context = await browser.newContext({
    viewport: VIEWPORT,
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  await context.request.post(`${url}login`, { form: { password }, maxRedirects: 0 });
  const page = await context.newPage();
  await page.goto(
    `${url}?${folder.endsWith('.code-workspace') ? 'workspace' : 'folder'}=${encodeURIComponent(folder)}`,
  );
  return { kind: 'served', page, close: () => browser.close().finally(stop) };
}

/** With `home`, it runs on that profile as it is. */
export async function openVscode({
  folder,
  settings = {},
  home = scratch({ 'data/User/settings.json': JSON.stringify({ ...SETTINGS, ...settings }) }),
  trusted = true,
  version = process.env.PALLETSCOPE_VSCODE ?? 'oldest',
}) {
  const socketPath =
    process.platform === 'win32' ? `\\\\.\\pipe\\${randomUUID()}` : join(scratch(), 'driver');
  const manifest = {
    name: 'driver',
    publisher: 'test',
    version: '1.0.0',
    engines: { vscode: '^1.90.0' },
    main: 'main.js',
    activationEvents: ['onStartupFinished'],
    capabilities: { untrustedWorkspaces: { supported: true } },
  };
  const driver = join(home, 'extensions', 'driver');
  mkdirSync(driver, { recursive: true });
  writeFileSync(join(driver, 'main.js'), driverSource(socketPath));
  writeFileSync(join(driver, 'package.json'), JSON.stringify(manifest));
  const waiting = [];
  let socket;
  const listener = createServer((connected) => {
    socket = connected.on('error', () => {});
    createInterface({ input: connected })
      .on('error', () => {})
      .on('line', (line) => {
        const { id, value, error } = JSON.parse(line);
        if (error === undefined) waiting[id].resolve(value);
        else waiting[id].reject(new Error(error));
      });
  }).listen(socketPath);

  const connected = once(listener, 'connection');
  const flags = trusted ? ['--disable-workspace-trust'] : [];
  const window =
    (hasDisplay() && (await openDesktop(version, home, folder, flags))) ||
    (await openServed(version, home, folder, flags));
  await connected;
  window.page.setDefaultTimeout(Number(process.env.PALLETSCOPE_PATIENCE ?? 30) * 1000);
  /** Runs `action(vscode, argument)` in the extension host. */
  const run = (action, argument = undefined) =>
    new Promise((resolve, reject) =>
      socket.write(
        `${JSON.stringify({ id: waiting.push({ resolve, reject }) - 1, source: String(action), argument })}\n`,
      ),
    );
  const activate = () =>
    run((vscode) => vscode.extensions.getExtension('palletscope.palletscope').activate());
  await activate();
  return {
    ...window,
    home,
    run,
    title: `${window.kind} VS Code ${await run((vscode) => vscode.version)}`,
    async restart() {
      const again = once(listener, 'connection');
      void run((vscode) => vscode.commands.executeCommand('workbench.action.reloadWindow')).catch(() => {});
      await again;
      await activate();
    },
    async close() {
      await window.close();
      socket.destroy();
      listener.close();
    },
  };
}
