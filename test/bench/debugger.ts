/** The debugger in VS Code, on a whole debug build. */
import { copyFileSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildWasm } from '../../scripts/cargo-wasm.mjs';
import { RUNTIMES } from '../../scripts/runtime-source.mjs';
import { createChain } from '../../src/library';
import { memoryEnvironment, Session } from '../../src/session';
import { AUCTION, fail } from '../support/auction';
import { OPTIONS } from '../support/chains';
import { debugOn } from '../support/debugger';
import { copyOf, openAsUser } from '../support/user';
import { median, timed } from './measure';

/** Runs in the extension host: the first configuration of launch.json, some times over. */
async function measure(vscode) {
  let [last, stall, peak] = [performance.now(), 0, 0];
  const beat = setInterval(() => {
    stall = Math.max(stall, performance.now() - last);
    peak = Math.max(peak, process.memoryUsage.rss());
    last = performance.now();
  }, 2);
  let [onStop, adapterStart] = [undefined, 0];
  const tracking = vscode.debug.registerDebugAdapterTrackerFactory('palletscope', {
    createDebugAdapterTracker: (session) => ({
      onWillStartSession: () => (adapterStart = performance.now()),
      onDidSendMessage: ({ event }) => event === 'stopped' && onStop(session),
    }),
  });
  let session;
  const untilStop = async (start) => {
    const started = performance.now();
    session = await new Promise((resolve) => ((onStop = resolve), start()));
    const time = performance.now() - started;
    // The window asks for the stack, and some 400 ms later for the locals, and draws them.
    await new Promise((resolve) => setTimeout(resolve, 1000));
    return { time, ours: started + time - Math.max(started, adapterStart) };
  };
  const [folder] = vscode.workspace.workspaceFolders;
  const [{ name }] = vscode.workspace.getConfiguration('launch', folder).get('configurations');
  const times = { starts: [], next: [], stepBack: [] };
  for (let round = 0; round < 6; round++) {
    times.starts.push(await untilStop(() => vscode.debug.startDebugging(folder, name)));
    for (const command of ['stepBack', 'stepBack', 'next'])
      times[command].push(await untilStop(() => session.customRequest(command, { threadId: 1 })));
    await vscode.debug.stopDebugging();
    await new Promise((resolve) => setTimeout(resolve, 400));
  }
  clearInterval(beat);
  tracking.dispose();
  return { ...times, stall, peak };
}

const medianOf = (stops, field = 'time') => median(stops.map((stop) => stop[field]));

function libraryChain() {
  const session = new Session(memoryEnvironment(OPTIONS.assets));
  return Object.assign(createChain(session), { session, running: session.chain() });
}

/** The same first stop, where no window takes its share of the cores. */
async function measureAlone(folder) {
  const text = readFileSync(join(folder, '.vscode/launch.json'), 'utf8');
  const [configuration] = JSON.parse(text.replaceAll('${workspaceFolder}', folder)).configurations;
  const chain = libraryChain();
  let debugging;
  const time = await timed(async () => (debugging = await debugOn(chain, configuration)));
  await debugging.end();
  await chain.close();
  return time;
}

async function measureIn(folder, title) {
  const alone = await measureAlone(folder);
  const user = await openAsUser({ folder });
  try {
    await user.execute('workbench.view.debug');
    await user.page.waitForTimeout(3000);
    const { starts, next, stepBack, stall, peak } = await user.run(measure);
    const [first, ...again] = starts;
    return {
      title,
      alone,
      first,
      again: { time: medianOf(again), ours: medianOf(again, 'ours') },
      forward: medianOf(next),
      back: medianOf(stepBack),
      stall,
      megabytes: peak / 2 ** 20,
    };
  } finally {
    await user.close();
  }
}

/** `PALLETSCOPE_BENCH_WORKSPACE` names another one, whose launch.json starts a runtime and stops after at least two lines. */
export async function measureDebugger() {
  const folder = copyOf('test/runtimes/auction');
  const runtime = join(folder, 'debug.wasm');
  copyFileSync(buildWasm(RUNTIMES['auction-debug']), runtime);
  mkdirSync(join(folder, '.vscode'));
  const configuration = { type: 'palletscope', request: 'launch', name: 'Fail', ...fail(2, 2), runtime };
  writeFileSync(join(folder, '.vscode/launch.json'), JSON.stringify({ configurations: [configuration] }));
  const other = process.env.PALLETSCOPE_BENCH_WORKSPACE;
  return [
    await measureIn(folder, `the auction, ${Math.round(statSync(runtime).size / 1e6)} MB`),
    ...(other ? [await measureIn(other, basename(other))] : []),
  ];
}

export async function measureLongCall() {
  const chain = libraryChain();
  await chain.startSandbox({ runtime: AUCTION.debug });
  await chain.trace(fail(2, 2));
  // Each round has four lines.
  const churn = (writes) => ({ call: 'Auction.churn', args: { rounds: 250_000, writes }, signer: 'Alice' });
  let debugging;
  const failure = await timed(async () => (debugging = await debugOn(chain, churn(0))));
  const step = await timed(() => debugging.go('stepBack'));
  await debugging.end();
  const trace = await timed(() => chain.trace(churn(250_000)));
  await chain.close();
  return { failure, step, trace };
}
