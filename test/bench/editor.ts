/** The same work through the commands, in VS Code with all three views showing. */
import { WASM } from '../support/files';
import { copyOf, openAsUser } from '../support/user';
import { median } from './measure';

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

export async function measureEditor() {
  const user = await openAsUser({ folder: copyOf('test/runtimes/shapes') });
  try {
    await user.execute('workbench.action.showRuntimeExtensions');
    const shown = await user.page
      .locator('.runtime-extensions-editor .monaco-list-row', { hasText: 'Palletscope' })
      .locator('.activation-time')
      .innerText();
    await user.tidy();
    await user.command('startSandbox', { runtime: WASM.shapes, prompt: true });
    await user.activity.getByLabel('Filter by text').waitFor();
    await user.run(measure, []);

    const submit = (call, args) => ['submit', { call, args, signer: 'Alice' }];
    const runs = {};
    for (const [name, calls] of Object.entries({
      start: Array(5).fill(['startSandbox', { runtime: WASM.shapes }]),
      block: [['advance', { blocks: 1000 }]],
      transaction: Array.from({ length: 101 }, (_, value) =>
        submit('Token.approve', { spender: 'Bob', value }),
      ),
      '10,000 events': [submit('Shapes.shout', { count: 10_000 })],
      '10,000 writes': [submit('Shapes.fill', { from: 0, count: 10_000 })],
      'first failure': [submit('Shapes.fail', { way: 2 })],
    })) {
      runs[name] = await user.run(measure, calls);
    }
    return {
      title: user.title,
      activation: Number(/(\d+)\s*ms/.exec(shown)[1]),
      start: median(runs.start.times),
      block: runs.block.times[0] / 1000,
      transaction: median(runs.transaction.times),
      stalls: Object.entries(runs).map(([name, { stall }]) => [name, stall]),
    };
  } finally {
    await user.close();
  }
}
