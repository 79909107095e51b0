/** What a workspace's size costs the extension host, in VS Code. Nothing is written to the workspace. */
import assert from 'node:assert/strict';
import { resolve } from 'node:path';
import { WASM } from '../support/files';
import { copyOf, openAsUser } from '../support/user';
import { activationTimes } from './editor';
import { median } from './measure';

const BLOCKS = 9;
/** Longer than the views wait before they redraw. */
const SETTLE_MS = 1500;

/** Runs in the extension host. `busy` is the time that its thread has had a core, and `own` is a stall without the wait for one. Only Linux tells those. */
function startWatch() {
  const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
  const file = '/proc/thread-self/schedstat';
  const isTold = existsSync(file);
  const clocks = () => {
    const [busy = NaN, waited = NaN] = isTold ? readFileSync(file, 'latin1').split(' ') : [];
    return { stall: performance.now(), busy: busy / 1e6, own: performance.now() - waited / 1e6 };
  };
  const longest = { stall: 0, busy: 0, own: 0 };
  let last = clocks();
  const beat = setInterval(() => {
    const now = clocks();
    for (const key in now) longest[key] = Math.max(longest[key], now[key] - last[key]);
    last = now;
  }, 2);
  globalThis.timeOnCore = () => clocks().busy;
  globalThis.endWatch = () => (clearInterval(beat), longest);
}

async function watched(user, work) {
  await user.run(startWatch);
  const started = performance.now();
  await work();
  const time = performance.now() - started;
  await user.page.waitForTimeout(SETTLE_MS);
  return { time, ...(await user.run(() => globalThis.endWatch())) };
}

/** Runs in the extension host: how long its thread works for each block, until the views have caught up. */
async function blockTimes(vscode, { blocks, settle }) {
  const times = [];
  for (let block = 0; block < blocks; block++) {
    const before = globalThis.timeOnCore();
    await vscode.commands.executeCommand('palletscope.advance', { blocks: 1 });
    await new Promise((resolve) => setTimeout(resolve, settle));
    times.push(globalThis.timeOnCore() - before);
  }
  return times;
}

/** Runs in the extension host: the hover on the first index in the active editor. */
async function hover(vscode) {
  const { document } = vscode.window.activeTextEditor;
  const at = document.positionAt(document.getText().indexOf('index'));
  const hovers = await vscode.commands.executeCommand('vscode.executeHoverProvider', document.uri, at);
  return hovers.map(({ contents }) => contents[0].value).join();
}

/** Runs in the extension host: the lenses of the active editor, after an edit if `isEdited`. */
async function lenses(vscode, isEdited) {
  const editor = vscode.window.activeTextEditor;
  if (isEdited) await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), '// Edited.\n'));
  return (await vscode.commands.executeCommand('vscode.executeCodeLensProvider', editor.document.uri)).length;
}

async function measureIn(user, runtime, failing) {
  const works = {};
  works['The search for runtimes, after activation'] = await watched(user, () =>
    user.page.waitForTimeout(SETTLE_MS),
  );
  const [activation, emptyActivation] = await activationTimes(user);

  await user.untitled('');
  await user.page.waitForTimeout(SETTLE_MS);
  works['The first hover, with no chain'] = await watched(user, async () => {
    await user.setText('{"Module":{"index":0,"error":1}}');
    assert.match(await user.run(hover), /the Rust source/);
  });
  await user.tidy();
  works['Finding the packages to build'] = await watched(user, () =>
    user.run(async (vscode) => void (await vscode.tasks.fetchTasks({ type: 'palletscope' }))),
  );

  // A new window has read no Rust yet.
  await user.restart();
  await user.command('startSandbox', { runtime });
  await user.command('fund', { account: failing.signer });
  await user.page.waitForTimeout(SETTLE_MS);
  works["A failed call's line"] = await watched(user, async () => {
    assert.equal((await user.command('submit', failing)).status, 'failed');
    assert.match((await user.problems((all) => all.length))[0].uri, /\.rs$/);
  });
  await user.command('clearProblems');
  const [pallet] = failing.call.split('.');
  works['The first lenses and warnings'] = await watched(user, async () => {
    await user.command('goToDeclaration', { name: pallet });
    assert.ok(await user.run(lenses, false));
  });
  works['Lenses and warnings after an edit'] = await watched(user, () => user.run(lenses, true));
  await user.run((vscode) => {
    const editor = vscode.window.activeTextEditor;
    const at = editor.document.positionAt(editor.document.getText().indexOf('#[pallet::storage]'));
    editor.revealRange(new vscode.Range(at, at), vscode.TextEditorRevealType.AtTop);
  });
  await user.lens(/=|entr/).waitFor();
  const perBlock = async () => median(await user.run(blockTimes, { blocks: BLOCKS, settle: SETTLE_MS }));
  const withLenses = await perBlock();
  await user.tidy();
  const withoutLenses = await perBlock();
  return { activation, emptyActivation, works, withLenses, withoutLenses };
}

/** `call` is a call document's JSON: one of a pallet in `folder`, which fails on `runtime`. */
export async function measureWorkspace(
  folder = copyOf('runtime'),
  runtime = WASM.sandbox,
  call = '{"call": "Erc20.transfer", "args": {"to": "Bob", "value": 1}}',
) {
  const user = await openAsUser({ folder: resolve(folder) });
  try {
    return await measureIn(user, resolve(runtime), { signer: 'Alice', ...JSON.parse(call) });
  } finally {
    await user.close();
  }
}
