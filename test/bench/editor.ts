/** The same work through the commands, in VS Code with all three views showing. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { scratchFile, WASM } from '../support/files';
import { copyOf, openAsUser } from '../support/user';
import { median } from './measure';

const submit = (call, args) => ['submit', { call, args, signer: 'Alice' }];
const approvals = (length) =>
  Array.from({ length }, (_, value) => submit('Token.approve', { spender: 'Bob', value }));

/** Runs in the extension host: the time of each command, and the longest that the host was held. */
async function measure(vscode, calls) {
  let [last, stall] = [performance.now(), 0];
  const beat = setInterval(() => {
    stall = Math.max(stall, performance.now() - last);
    last = performance.now();
  }, 2);
  const times = [];
  for (const [name, args] of calls) {
    const started = performance.now();
    await vscode.commands.executeCommand(`palletscope.${name}`, args);
    times.push(performance.now() - started);
  }
  // The views catch up after the command has returned.
  await new Promise((resolve) => setTimeout(resolve, 1500));
  clearInterval(beat);
  return { times, stall };
}

/** Runs in the extension host: from a new build's last byte until a query is answered by that build. */
async function rebuild(vscode, { file, build }) {
  const { readFileSync: read, writeFileSync: write } = process.getBuiltinModule('node:fs');
  const ask = (name, args) => vscode.commands.executeCommand(`palletscope.${name}`, args);
  const version = async () => (await ask('callRuntime', { method: 'Core.version' })).spec_version;
  const before = await version();
  let [last, stall] = [performance.now(), 0];
  const beat = setInterval(() => {
    stall = Math.max(stall, performance.now() - last);
    last = performance.now();
  }, 2);
  write(file, read(build));
  const written = performance.now();
  while ((await version()) === before) await new Promise((resolve) => setTimeout(resolve, 5));
  const time = performance.now() - written;
  await new Promise((resolve) => setTimeout(resolve, 1500));
  clearInterval(beat);
  return { time, stall };
}

/** The two builds take turns, so that V8 has no compiled code of the new one. */
async function measureReload(user, calls) {
  const file = scratchFile('runtime.wasm', readFileSync(WASM.shapes));
  await user.command('startSandbox', { runtime: file });
  await user.run(measure, approvals(calls));
  const runs = [];
  for (let round = 0; round < 5; round++) {
    runs.push(await user.run(rebuild, { file, build: round % 2 ? WASM.shapes : WASM.upgraded }));
    assert.equal(
      (await user.command('query', { storage: 'System.Account', keys: ['Alice'] })).value.nonce,
      calls,
    );
    await user.execute('notifications.clearAll');
  }
  return { time: median(runs.map(({ time }) => time)), stall: Math.max(...runs.map(({ stall }) => stall)) };
}

/** Ours, and that of the tests' driver, which is nearly empty and is activated with it. */
export async function activationTimes(user) {
  await user.execute('workbench.action.showRuntimeExtensions');
  const times = [];
  for (const hasText of ['Palletscope', 'driver']) {
    const row = user.page.locator('.runtime-extensions-editor .monaco-list-row', { hasText });
    times.push(Number(/(\d+)\s*ms/.exec(await row.locator('.activation-time').innerText())[1]));
  }
  await user.tidy();
  return times;
}

export async function measureEditor() {
  const user = await openAsUser({ folder: copyOf('test/runtimes/shapes') });
  try {
    const activations = [];
    for (let round = 0; round < 5; round++) {
      if (round) await user.restart();
      activations.push(await activationTimes(user));
    }
    await user.command('startSandbox', { runtime: WASM.shapes, prompt: true });
    await user.activity.getByLabel('Filter by text').waitFor();
    await user.run(measure, []);

    const start = ['startSandbox', { runtime: WASM.shapes }];
    const runs = {};
    for (const [name, calls] of Object.entries({
      start: Array(5)
        .fill([['disconnect'], start])
        .flat(),
      restart: Array(5).fill(start),
      block: [['advance', { blocks: 1000 }]],
      transaction: approvals(101),
      '10,000 events': [submit('Shapes.shout', { count: 10_000 })],
      '10,000 writes': [submit('Shapes.fill', { from: 0, count: 10_000 })],
      'first failure': [submit('Shapes.fail', { way: 2 })],
    })) {
      runs[name] = await user.run(measure, calls);
    }
    for (const calls of [100, 1000]) runs[`reload of ${calls} calls`] = await measureReload(user, calls);
    return {
      reloads: [100, 1000].map((calls) => [calls, runs[`reload of ${calls} calls`].time]),
      title: user.title,
      activation: median(activations.map(([ours]) => ours)),
      emptyActivation: median(activations.map(([, empty]) => empty)),
      start: median(runs.start.times.filter((_, at) => at % 2)),
      restart: median(runs.restart.times),
      block: runs.block.times[0] / 1000,
      transaction: median(runs.transaction.times),
      stalls: Object.entries(runs).map(([name, { stall }]) => [name, stall]),
    };
  } finally {
    await user.close();
  }
}
