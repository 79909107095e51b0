/** `npm run survey:xcm -- FOLDER`: messages between public runtimes, which are not part of the project. */
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { toHex } from '../../src/base';
import { DEV_ACCOUNTS, prepareCall } from '../../src/chain';
import { createChain } from '../../src/library';
import { memoryEnvironment, Session } from '../../src/session';
import { errorsOf, OPTIONS } from '../support/chains';
import { freeOf, hopsOf, UNPAID } from '../support/xcm';

const BOB = DEV_ACCOUNTS.find(({ name }) => name === 'Bob').account;
const PLENTY = 10n ** 15n;

/** Values in one version of XCM. */
function inVersion(version) {
  const wrap = (value) => ({ [`V${version}`]: value });
  const at = (parents, junction) => ({
    parents,
    interior: junction ? { X1: version > 3 ? [junction] : junction } : 'Here',
  });
  const asset = (parents, amount) => ({
    id: version > 3 ? at(parents) : { Concrete: at(parents) },
    fun: { Fungible: String(amount) },
  });
  const bob = at(0, { AccountId32: { network: null, id: BOB } });
  const transact = (encoded) => ({
    Transact: {
      origin_kind: 'SovereignAccount',
      require_weight_at_most: { ref_time: 2e9, proof_size: 2e5 },
      call: { encoded },
    },
  });
  return { wrap, at, asset, bob, transact };
}

function encodedOn({ running }, name, call, args) {
  const { metadata, format } = running.named(name).connection;
  return toHex(prepareCall(metadata, format, { call, args, signer: null }).bytes);
}

async function relayAndSystemChain(chain, version, failing) {
  const { wrap, at, asset, bob, transact } = inVersion(version);
  const down = at(0, { Parachain: 1000 });
  const teleport = (from, amount) =>
    chain.submit({
      chain: from,
      call: `${from === 'relay' ? 'XcmPallet' : 'PolkadotXcm'}.limited_teleport_assets`,
      args: {
        dest: wrap(from === 'relay' ? down : at(1)),
        beneficiary: wrap(bob),
        assets: wrap([asset(from === 'relay' ? 0 : 1, amount)]),
        fee_asset_item: 0,
        weight_limit: 'Unlimited',
      },
      signer: 'Alice',
    });
  for (const [from, to, amount] of [
    ['relay', 'para', 10n ** 13n],
    ['para', 'relay', 10n ** 12n],
  ]) {
    await chain.fund({ chain: from, account: 'Alice', amount: String(PLENTY) });
    const before = await freeOf(chain, to, 'Bob');
    assert.deepEqual(hopsOf(await teleport(from, amount)), [`${from} → ${to}: success`]);
    assert.ok((await freeOf(chain, to, 'Bob')) - before > amount / 2n);
    assert.equal(errorsOf(await teleport(from, 5))[0], 'Xcm.TooExpensive');
  }
  const errorOf = async (program) => {
    const args = { dest: wrap(down), message: wrap(program) };
    return errorsOf(await chain.submit({ chain: 'relay', call: 'XcmPallet.send', args, origin: 'Root' }))[0];
  };
  const overdraft = encodedOn(chain, 'para', 'Balances.transfer_allow_death', { dest: 'Bob', value: 1 });
  assert.equal(await errorOf(['ClearOrigin']), 'Xcm.Barrier');
  assert.equal(await errorOf([UNPAID, { Trap: 7 }]), 'Xcm.Trap');
  assert.equal(await errorOf([UNPAID, transact(overdraft)]), failing);
  const args = { who: 'Bob', new_free: String(PLENTY) };
  await chain.submit({ chain: 'para', call: 'Balances.force_set_balance', args, origin: 'Root' });
  assert.equal(await freeOf(chain, 'para', 'Bob'), PLENTY);
}

async function twoTemplates(chain) {
  const { wrap, at, asset, bob, transact } = inVersion(4);
  for (const [from, fromId, to, toId] of [
    ['a', 1000, 'b', 2000],
    ['b', 2000, 'a', 1000],
  ]) {
    const sovereign = toHex(
      Buffer.concat([Buffer.from('sibl'), Buffer.from(Uint32Array.of(fromId).buffer)], 32),
    );
    await chain.fund({ chain: to, account: sovereign, amount: String(PLENTY) });
    const fees = asset(1, 10n ** 12n);
    const program = [
      { WithdrawAsset: [fees] },
      { BuyExecution: { fees, weight_limit: 'Unlimited' } },
      transact(encodedOn(chain, to, 'System.remark_with_event', { remark: '0x01' })),
      'RefundSurplus',
      { DepositAsset: { assets: { Wild: 'All' }, beneficiary: bob } },
    ];
    const args = { dest: wrap(at(1, { Parachain: toId })), message: wrap(program) };
    const outcome = await chain.submit({ chain: from, call: 'PolkadotXcm.send', args, origin: 'Root' });
    assert.deepEqual(hopsOf(outcome), [`${from} → ${to}: success`], JSON.stringify(outcome.errors));
    assert.ok(outcome.deliveries[0].events.some(({ name }) => name === 'System.Remarked'));
  }
}

/** The files of two chains, and what is tried on them. */
const NETWORKS = [
  [
    { relay: 'kusama.json', para: 'asset-hub-kusama.json' },
    (chain) => relayAndSystemChain(chain, 3, 'Token.FundsUnavailable'),
  ],
  [
    { relay: 'polkadot-local.json', para: 'asset-hub-kusama_runtime-v2000002.compact.compressed.wasm' },
    // Its filter lets no transfer through a Transact.
    (chain) => relayAndSystemChain(chain, 4, 'Xcm.NoPermission'),
  ],
  [
    { relay: 'polkadot-local.json', para: 'people-paseo-local.json' },
    (chain) => relayAndSystemChain(chain, 4, 'Token.FundsUnavailable'),
  ],
  [{ a: 'dev_chain_spec.json', b: 'dev_chain_spec.json' }, twoTemplates],
];
const IDS = { para: 1000, a: 1000, b: 2000 };

async function main(folder = '.') {
  for (const [files, check] of NETWORKS) {
    const title = Object.values(files).join(' and ');
    const chains = Object.entries(files).map(([name, file]) => [
      name,
      { runtime: resolve(folder, file), paraId: IDS[name] },
    ]);
    if (!chains.every(([, { runtime }]) => existsSync(runtime))) {
      console.log(`skipped  ${title}: a file is not in ${folder}`);
      continue;
    }
    const session = new Session(memoryEnvironment(OPTIONS.assets));
    const chain = { ...createChain(session, () => import('@polkadot/api')), running: session.chain() };
    try {
      await chain.startNetwork({ chains: Object.fromEntries(chains) });
      await check(chain);
      assert.deepEqual((await chain.reloadRuntime()).changedSteps, []);
      console.log(`passed   ${title}`);
    } catch (error) {
      console.log(`FAILED   ${title}: ${error.message}`);
      process.exitCode = 1;
    } finally {
      await chain.close();
    }
  }
}

void main(process.argv[2]);
