/**
 * The floor: the time that the runtime's own wasm takes, which no host on V8 can go below.
 *
 * V8's sampling profiler is attached to the sandbox's worker from outside, so the product holds nothing for
 * it. A sample counts when its innermost frame is a function of the runtime's module. That leaves out the
 * host functions, the wasm of the libraries that they call, V8's wrappers between wasm and JavaScript, and
 * the garbage collector. Each piece of work runs unmeasured first, so that V8 has optimised it.
 */
import assert from 'node:assert/strict';
import { on, once } from 'node:events';
import { Session } from 'node:inspector/promises';
import { advance, startSandbox } from '../../src/chain';
import { OPTIONS, send } from '../support/chains';
import { WASM } from '../support/files';

const SAMPLE_MICROSECONDS = 200;
const BLOCKS = 3000;
const TRANSACTIONS = 300;

/** Starts a sandbox, and gives a function that sends an inspector command to its worker. */
async function startInspected(session) {
  await session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
  const attached = once(session, 'NodeWorker.attachedToWorker');
  const chain = await startSandbox(OPTIONS, { file: WASM.shapes });
  const [{ params: worker }] = await attached;
  let id = 0;
  async function command(method, params = {}) {
    const replies = on(session, 'NodeWorker.receivedMessageFromWorker');
    const message = JSON.stringify({ id: ++id, method, params });
    await session.post('NodeWorker.sendMessageToWorker', { sessionId: worker.sessionId, message });
    for await (const [{ params }] of replies) {
      const reply = JSON.parse(params.message);
      assert.ifError(reply.error);
      if (reply.id === id) return reply.result;
    }
  }
  return { chain, command };
}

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
  const session = new Session();
  session.connect();
  const { chain, command } = await startInspected(session);
  await command('Profiler.enable');
  await command('Profiler.setSamplingInterval', { interval: SAMPLE_MICROSECONDS });
  const profiled = async (work) => {
    await work();
    await command('Profiler.start');
    await work();
    return timeInRuntime((await command('Profiler.stop')).profile);
  };
  const blocks = await profiled(() => advance(chain, BLOCKS));
  const transactions = await profiled(async () => {
    for (let value = 0; value < TRANSACTIONS; value++)
      assert.equal((await send(chain, 'Token.approve', { spender: 'Bob', value })).status, 'success');
  });
  session.disconnect();
  await chain.close();
  return { block: blocks / BLOCKS, transaction: transactions / TRANSACTIONS };
}
