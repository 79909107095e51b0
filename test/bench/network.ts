/** A teleport between two copies of the sample parachain, from its submission to its arrival. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ApiPromise, Keyring } from '@polkadot/api';
import { createLibrary } from '../../src/library';
import { ADDRESS, OPTIONS } from '../support/chains';
import { startChopsticks } from '../support/chopsticks';
import { scratch } from '../support/files';
import { freeOf, location, PAIR, teleport, TELEPORT_FEE, UNIT } from '../support/xcm';
import { median, timed } from './measure';

const CALL = teleport(location(1, 2000));
/** In these, the runtimes agree on a version. */
const UNMEASURED = 3;

/** `send` resolves once the destination has the tokens. */
async function typicalTransfer(count, send, balance) {
  const times = [];
  for (let round = 0; round < UNMEASURED + count; round++) {
    times.push(await timed(() => send(round)));
    if ((await balance()) !== BigInt(round + 1) * (UNIT - TELEPORT_FEE))
      throw new Error('It did not arrive.');
  }
  return median(times.slice(UNMEASURED));
}

async function inChopsticks(specs) {
  const peers = [await startChopsticks(specs[0]), await startChopsticks(specs[1])];
  const [{ core }] = peers;
  await core.connectParachains(peers.map(({ chain }) => chain));
  // It opens a channel with the first block that a sibling sends an empty page to.
  peers[0].chain.submitHorizontalMessages(2000, []);
  for (const { chain } of peers) await chain.newBlock();
  const [from, to] = await Promise.all(
    peers.map(({ chain }) =>
      ApiPromise.create({ provider: new core.ChopsticksProvider(chain), noInitWarn: true }),
    ),
  );
  const alice = new Keyring({ type: 'sr25519' }).addFromUri('//Alice');
  let [free, onChange] = [0n, () => undefined];
  await to.query.system.account(ADDRESS.Charlie, ({ data }) => {
    if (data.free.toBigInt() === free) return;
    free = data.free.toBigInt();
    onChange();
  });
  const send = async (nonce) => {
    const arrived = new Promise((resolve) => (onChange = resolve));
    await from.tx.polkadotXcm
      .limitedTeleportAssets(...Object.values(CALL.args))
      .signAndSend(alice, { nonce });
    await arrived;
  };
  const time = await typicalTransfer(9, send, () => free);
  await Promise.all([from, to].map((api) => api.disconnect()));
  for (const { chain } of peers) await chain.close();
  return time;
}

export async function measureTransfer() {
  const { chains, close } = await createLibrary(() => import('@polkadot/api'), OPTIONS.assets).startNetwork({
    chains: PAIR,
  });
  const specs = [];
  for (const [name, chain] of Object.entries(chains)) {
    const file = join(scratch(), `${name}.json`);
    await chain.exportSpec({ file });
    specs.push(JSON.parse(readFileSync(file, 'utf8')));
  }
  const ours = await typicalTransfer(
    51,
    () => chains.a.submit(CALL),
    () => freeOf(chains.b),
  );
  await close();
  return { ours, theirs: await inChopsticks(specs) };
}
