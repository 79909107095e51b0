/**
 * The floor: the time that the runtime's own wasm takes, which no host on V8 can go below.
 *
 * The sandbox's worker is wrapped in a script that runs V8's sampling profiler, so the product holds nothing for
 * it. A sample counts when its innermost frame is a function of the runtime's module. That leaves out the
 * host functions, the wasm of the libraries that they call, V8's wrappers between wasm and JavaScript, and
 * the garbage collector. Each piece of work runs unmeasured first, so that V8 has optimised it.
 */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { startSandbox } from '../../src/chain';
import { advance, OPTIONS, send } from '../support/chains';
import { scratchFile, WASM } from '../support/files';

const SAMPLE_MICROSECONDS = 200;
const BLOCKS = 3000;
const TRANSACTIONS = 300;
const CHANNEL = 'floor';

/** Answers `start` and `stop` on the channel. Node's own way into a worker's inspector can lose a message. */
const PROFILED_WORKER = `
  const session = new (require('node:inspector').Session)();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.setSamplingInterval', { interval: ${SAMPLE_MICROSECONDS} });
  const channel = new BroadcastChannel('${CHANNEL}');
  channel.onmessage = ({ data }) => session.post('Profiler.' + data, (_, result) => channel.postMessage(result));
  require(${JSON.stringify(OPTIONS.assets.worker)});
`;

/** Milliseconds of a profile. */
function timeInRuntime({ nodes, samples, startTime, endTime }) {
  const entry = nodes.find(({ callFrame }) => callFrame.functionName.endsWith('Core_initialize_block'));
  assert.ok(entry, 'The profile holds no frame of the runtime.');
  const isOwn = ({ url, functionName }) =>
    url === entry.callFrame.url && !/^(js-to-wasm|wasm-to-js)/.test(functionName);
  const own = new Set(nodes.filter(({ callFrame }) => isOwn(callFrame)).map(({ id }) => id));
  const share = samples.filter((id) => own.has(id)).length / samples.length;
  return (share * (endTime - startTime)) / 1000;
}

/** Milliseconds for an empty block, and for a signed transaction: its validation and its block. */
export async function measureFloor() {
  const assets = { ...OPTIONS.assets, worker: scratchFile('worker.cjs', PROFILED_WORKER) };
  const chain = await startSandbox({ ...OPTIONS, assets }, { file: WASM.shapes });
  const channel = new BroadcastChannel(CHANNEL);
  const profiler = async (command) => {
    channel.postMessage(command);
    const [{ data }] = await once(channel, 'message');
    return data;
  };
  const profiled = async (work) => {
    await work();
    await profiler('start');
    await work();
    return timeInRuntime((await profiler('stop')).profile);
  };
  const blocks = await profiled(() => advance(chain, BLOCKS));
  const transactions = await profiled(async () => {
    for (let value = 0; value < TRANSACTIONS; value++)
      assert.equal((await send(chain, 'Token.approve', { spender: 'Bob', value })).status, 'success');
  });
  channel.close();
  await chain.close();
  return { block: blocks / BLOCKS, transaction: transactions / TRANSACTIONS };
}
