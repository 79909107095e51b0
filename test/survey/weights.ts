/** Sends calls of every pallet to each runtime or spec, and lists the weights that are too low, the SDK's too. */
import { basename } from 'node:path';
import { messageOf } from '../../src/base';
import { palletNamed } from '../../src/codec';
import { isSdkPallet } from '../../src/protocol';
import { createChain } from '../../src/library';
import { memoryEnvironment, Session } from '../../src/session';
import { OPTIONS } from '../support/chains';
import { judgeAllPallets, sendLikelyCalls } from '../support/likely-calls';

const ROUNDS = Number(process.env.PALLETSCOPE_ROUNDS ?? 2);

async function survey(file) {
  const session = new Session(memoryEnvironment(OPTIONS.assets, { specCheck: 'none' }));
  judgeAllPallets(session);
  const chain = createChain(session, () => import('@polkadot/api'));
  const [counts, succeeded, warned] = [{ success: 0, failed: 0 }, new Set(), new Map()];
  try {
    const { specName, specVersion } = await chain.startSandbox(
      file.endsWith('.wasm') ? { runtime: file } : { spec: file },
    );
    console.log(`${basename(file)}: ${specName} ${specVersion}`);
    for await (const { request, outcome } of sendLikelyCalls(
      { ...chain, running: session.chain() },
      ROUNDS,
    )) {
      if (outcome.status in counts) counts[outcome.status]++;
      if (outcome.status === 'success') succeeded.add(request.call);
      for (const wrong of outcome.wrongWeights ?? []) warned.set(wrong.call ?? request.call, wrong.note);
    }
  } catch (error) {
    console.log(`  stopped: ${messageOf(error)}`);
  }
  console.log(
    `  ${counts.success} succeeded (${succeeded.size} different calls), ${counts.failed} failed, ${warned.size} too low`,
  );
  for (const [call, note] of warned) {
    const pallet = palletNamed(session.chain().connection.metadata, call.split('.')[0]);
    console.log(`  ${isSdkPallet(pallet) ? 'SDK  ' : 'other'} ${note}`);
  }
  await session.close();
}

async function main() {
  for (const file of process.argv.slice(2)) await survey(file);
}

void main();
