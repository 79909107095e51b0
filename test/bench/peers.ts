/** Chopsticks and the test node, on the runtime that we are measured on. */
import { ApiPromise, Keyring } from '@polkadot/api';
import { connect, startSandbox } from '../../src/chain';
import { OPTIONS, send } from '../support/chains';
import { startChopsticks } from '../support/chopsticks';
import { WASM } from '../support/files';
import { nodeProgram, startNode } from '../support/node';
import { median, timed, typical } from './measure';

/** A thousand would take many minutes. */
const CHOPSTICKS_BLOCKS = 50;

export async function measureChopsticks() {
  const source = await startSandbox(OPTIONS, { file: WASM.shapes });
  const spec = JSON.parse(await source.dev('dev_exportSpec'));
  await source.close();
  // Loading its code is left out, as ours is not.
  await import('@acala-network/chopsticks-core');

  const starts = [];
  let peer, api;
  for (let round = 0; round < 3; round++) {
    await api?.disconnect();
    await peer?.close();
    starts.push(
      await timed(async () => {
        peer = await startChopsticks(spec);
        api = await ApiPromise.create({
          provider: new peer.core.ChopsticksProvider(peer.chain),
          noInitWarn: true,
        });
        await api.query.system.number();
      }),
    );
  }
  const alice = new Keyring({ type: 'sr25519' }).addFromUri('//Alice');
  const transaction = await typical(
    15,
    (round) =>
      new Promise((resolve) =>
        api.tx.token
          .approve(alice.address, round)
          .signAndSend(
            alice,
            { nonce: round },
            ({ isInBlock, isFinalized, events }) => (isInBlock || isFinalized) && resolve(events),
          ),
      ),
  );
  const block =
    (await timed(() => api.rpc('dev_newBlock', { count: CHOPSTICKS_BLOCKS }))) / CHOPSTICKS_BLOCKS;
  await api.disconnect();
  await peer.close();
  return { start: median(starts), transaction, block };
}

export async function measureNode() {
  if (!nodeProgram()) return undefined;
  const node = await startNode(WASM.shapes);
  const chain = await connect(node.url, OPTIONS);
  const time = await typical(31, (value) => send(chain, 'Token.approve', { spender: 'Bob', value }));
  await chain.close();
  await node.stop();
  return time;
}
