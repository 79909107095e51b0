/** The sandbox and the codec, without the editor. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { Metadata, TypeRegistry } from '@polkadot/types';
import { query, startSandbox } from '../../src/chain';
import { decode, encode, findStorage } from '../../src/codec';
import { advance, OPTIONS, read, send } from '../support/chains';
import { ROOT, WASM } from '../support/files';
import { median, timed, typical } from './measure';

const start = () => startSandbox(OPTIONS, { file: WASM.shapes });
const perBlock = async (chain, count = 1000) => (await timed(() => advance(chain, count))) / count;

export async function measureSandbox() {
  const starts = [];
  let chain;
  for (let round = 0; round < 5; round++) {
    await chain?.close();
    starts.push(await timed(async () => read((chain = await start()), 'System.Number')));
  }
  const block = await perBlock(chain);
  const transaction = await typical(101, async (value) =>
    assert.equal((await send(chain, 'Token.approve', { spender: 'Bob', value })).status, 'success'),
  );
  await chain.close();
  return { start: median(starts), block, transaction };
}

const LIBRARY_SCRIPT = `
  const times = [];
  for (let round = 0; round < 6; round++) {
    const started = performance.now();
    const { startSandbox } = await import('palletscope');
    const chain = await startSandbox({ runtime: process.argv[1] });
    await chain.query({ storage: 'System.Number' });
    times.push(performance.now() - started);
    await chain.close();
  }
  console.log(JSON.stringify(times));`;

/** The built package, in processes that load nothing else. */
export function measureLibrary() {
  const args = ['--input-type=module', '--eval', LIBRARY_SCRIPT, WASM.shapes];
  const runs = Array.from({ length: 5 }, () =>
    JSON.parse(execFileSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' })),
  );
  return { first: median(runs.map(([first]) => first)), later: median(runs.flatMap((run) => run.slice(1))) };
}

export async function measureDecoding() {
  const chain = await start();
  const { value: shape } = findStorage(chain.metadata, 'System.Account');
  const sample = await read(chain, 'System.Account', 'Alice');
  await chain.close();
  const values = Array.from(
    { length: 50_000 },
    (_, nonce) => new Uint8Array(encode(shape, { ...sample, nonce }, chain.format)),
  );
  const registry = new TypeRegistry();
  registry.setMetadata(
    new Metadata(registry, new Uint8Array(chain.head.runtime.metadataBytes)),
    undefined,
    undefined,
    true,
  );
  const Class = registry.createClass('FrameSystemAccountInfo');
  return {
    ours: await typical(5, () => values.map((bytes) => decode(shape, bytes, chain.format))),
    theirs: await typical(5, () => values.map((bytes) => new Class(registry, bytes))),
  };
}

export async function measureLargeState() {
  const [fresh, large] = [await start(), await start()];
  await send(fresh, 'Shapes.fill', { from: 0, count: 100 });
  for (let from = 0; from < 100_000; from += 10_000)
    await send(large, 'Shapes.fill', { from, count: 10_000 });
  const [times, pages] = [[[], []], []];
  // Turn by turn, so that the machine's moods fall on both.
  for (let round = 0; round < 7; round++)
    for (const [at, chain] of [fresh, large].entries()) times[at].push(await perBlock(chain, 400));
  for (const chain of [fresh, large]) {
    pages.push(await typical(51, () => query(chain, { storage: 'Shapes.Bulk', limit: 50 })));
    await chain.close();
  }
  return { fresh: median(times[0]), large: median(times[1]), pages };
}
