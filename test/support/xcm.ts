/** The runtimes of a network, and calls that send messages. */
import { join } from 'node:path';
import { DEV_ACCOUNTS } from '../../src/chain';
import { ROOT } from './files';

/** `samples/network/runtime/src/lib.rs` says what each has. */
export const XCM = {
  parachain: join(ROOT, 'samples/network/parachain.wasm'),
  bare: join(ROOT, 'test/fixtures/network-bare.wasm'),
  relay: join(ROOT, 'test/fixtures/network-relay.wasm'),
};

export const UNIT = 10n ** 12n;
/** Of the five instructions of a teleport. */
export const TELEPORT_FEE = 500_000_000n;

export const PAIR = { a: { runtime: XCM.parachain }, b: { runtime: XCM.parachain, paraId: 2000 } };

export function location(parents, paraId = undefined) {
  return { parents, interior: paraId ? { X1: [{ Parachain: paraId }] } : 'Here' };
}

export function accountLocation(name) {
  const id = DEV_ACCOUNTS.find((each) => each.name === name).account;
  return { parents: 0, interior: { X1: [{ AccountId32: { network: null, id } }] } };
}

/** The network's token, as a chain sees it that is this many steps below the relay chain. */
export function tokens(parents, amount) {
  return { id: location(parents), fun: { Fungible: String(amount) } };
}

export function teleport(dest, amount = UNIT, to = 'Charlie') {
  return {
    call: 'PolkadotXcm.limited_teleport_assets',
    args: {
      dest: { V5: dest },
      beneficiary: { V5: accountLocation(to) },
      assets: { V5: [tokens(dest.parents, amount)] },
      fee_asset_item: 0,
      weight_limit: 'Unlimited',
    },
    signer: 'Alice',
  };
}

export const UNPAID = { UnpaidExecution: { weight_limit: 'Unlimited', check_origin: null } };

/** From the chain itself. */
export function message(dest, instructions) {
  return {
    call: 'PolkadotXcm.send',
    args: { dest: { V5: dest }, message: { V5: instructions } },
    origin: 'Root',
  };
}

export function transact(encoded, kind = 'SovereignAccount') {
  return { Transact: { origin_kind: kind, fallback_max_weight: null, call: { encoded } } };
}

export function hopsOf({ deliveries = [] }) {
  return deliveries.map(({ from, to, status }) => `${from} → ${to}: ${status}`);
}

export async function freeOf(chain, name, who = 'Charlie') {
  return BigInt((await chain.query({ chain: name, storage: 'System.Account', keys: [who] })).value.data.free);
}
