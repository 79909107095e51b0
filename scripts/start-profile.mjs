// The profile that `npm start` keeps from one start to the next.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { applyEdits, modify, parse } from 'jsonc-parser';
import { ROOT } from './cache.mjs';
import { serveVscode } from './served-vscode.mjs';

/** F5 opens this file, since it runs in the user's own profile. */
export const SAMPLE_WORKSPACE = join(ROOT, '.vscode', 'sample.code-workspace');

const SETTINGS = {
  ...parse(readFileSync(SAMPLE_WORKSPACE, 'utf8')).settings,
  'editor.minimap.enabled': false,
  'remote.autoForwardPorts': false,
  // A workspace cannot set these.
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'security.workspace.trust.enabled': false,
};

/** Adds those that the profile has no value for. What the user has written there stays as it is. */
export function addSettings(home) {
  const file = join(home, 'data', 'User', 'settings.json');
  let text = existsSync(file) ? readFileSync(file, 'utf8').replace(/^\ufeff/, '') : '';
  const errors = [];
  const given = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true }) ?? {};
  if (errors.length) return console.warn(`${file} has a mistake, so it is left as it is.`);
  for (const [name, value] of Object.entries(SETTINGS).filter(([name]) => !(name in given)))
    text = applyEdits(
      text,
      modify(text, [name], value, { formattingOptions: { insertSpaces: true, tabSize: 2 } }),
    );
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

function isFree(port) {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

/** The served VS Code keeps a workspace's sandboxes, tabs and secrets under its address, so the port stays the same. */
export async function serveProfile(options) {
  const file = join(options.home, 'port');
  const last = existsSync(file) ? Number(readFileSync(file, 'utf8')) : 0;
  const port = last && (await isFree(last)) ? last : 0;
  if (port !== last)
    console.warn(
      `Port ${last} is in use, perhaps by an earlier "npm start". What you did there shows again once it is free.`,
    );
  const served = await serveVscode({ ...options, port });
  if (!last) writeFileSync(file, new URL(served.url).port);
  return served;
}
