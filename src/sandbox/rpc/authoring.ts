/** A node's `author_*` and `system_*` methods, and the `dev_*` methods that Chopsticks has too. */
import { concat, messageOf, toHex, type Hex } from '../../base';
import { parseAccount, Reader } from '../../codec';
import { decodeOriginCall } from '../../protocol';
import { KEPT_BLOCKS, type ControlMethods } from '../contract';
import { beforeFork } from '../fork-contract';
import { BlockBuilder } from '../node/builder';
import { poolError, RPC_CODES, RpcError } from '../node/node-errors';
import type { Sender, Status } from '../node/pool';
import type { Sandbox } from '../node/sandbox';
import { patiently } from '../vm/guard';
import type { Service, Subscription } from './handler';
import { badParams, bytesParam, countParam, keyParam } from './params';

const MOST_BLOCKS_AT_ONCE = 1_000_000;

function submit(sandbox: Sandbox, extrinsic: Hex, sender: Sender, notify: (status: Status) => void): Hex {
  const bytes = bytesParam(extrinsic);
  try {
    const reader = new Reader(bytes);
    reader.sized();
    reader.finish();
  } catch (error) {
    throw new RpcError(RPC_CODES.author, `Could not decode the extrinsic: ${messageOf(error)}`);
  }
  const hash = sandbox.pool.add(bytes, sender, notify);
  sandbox.sealReady();
  return hash;
}

export function watchSubscription(sandbox: Sandbox, sender: Sender): Subscription {
  return {
    notification: 'author_extrinsicUpdate',
    unsubscribe: 'author_unwatchExtrinsic',
    open(notify, extrinsic: Hex) {
      const ends = (status: Status): boolean =>
        typeof status === 'string' ? status === 'invalid' : !('inBlock' in status);
      submit(sandbox, extrinsic, sender, (status) => notify(status, ends(status)));
      return undefined;
    },
  };
}

/** The stored nonce, plus one for each transaction in the pool that provides the next. */
function nextNonce(sandbox: Sandbox, address: string): number {
  const account = parseAccount(address, { ss58Prefix: 0 });
  const stored = Buffer.from(sandbox.call('AccountNonceApi_account_nonce', account, sandbox.blocks.head));
  const provided = new Set(sandbox.pool.all.flatMap(({ validity }) => validity.provides));
  while (provided.has(toHex(concat(account, stored)))) stored.writeUInt32LE(stored.readUInt32LE() + 1);
  return Number(new Reader(stored).unsigned(stored.length));
}

function controlMethods(sandbox: Sandbox): ControlMethods {
  const { blocks } = sandbox;
  return {
    dev_newBlock(options) {
      sandbox.advance(countParam(options?.count ?? 1, MOST_BLOCKS_AT_ONCE));
      return blocks.head.hash;
    },
    dev_setStorage(entries) {
      if (!Array.isArray(entries)) throw badParams('a list of [key, value] is needed, both as hex.');
      sandbox.setStorage(
        entries.map(([key, value]) => [keyParam(key), value === null ? undefined : bytesParam(value)]),
      );
      return blocks.head.hash;
    },
    dev_setHead(to) {
      if (typeof to === 'number' && to >= 0 && to < blocks.floor) throw beforeFork(to, blocks.floor);
      const block = blocks.lookUp(typeof to === 'number' ? (blocks.hashAt(to) ?? '0x') : to);
      if (!block)
        throw badParams(
          `block ${to} is not kept. The sandbox keeps genesis and its last ${KEPT_BLOCKS} blocks.`,
        );
      if (block.number < blocks.floor) throw beforeFork(block.number, blocks.floor);
      return sandbox.rewind(block).hash;
    },
    dev_setBlockBuildMode(mode) {
      if (!['Instant', 'Manual'].includes(mode)) throw badParams('the mode is "Instant" or "Manual".');
      sandbox.setMode(mode === 'Instant' ? 'instant' : 'manual');
      return null;
    },
  };
}

export function authoringService(sandbox: Sandbox, sender: Sender): Service {
  return {
    methods: {
      ...controlMethods(sandbox),
      author_submitExtrinsic: (extrinsic: Hex) => submit(sandbox, extrinsic, sender, () => undefined),
      author_pendingExtrinsics: () =>
        sandbox.pool.all.flatMap(({ bytes }) => (decodeOriginCall(bytes) ? [] : toHex(bytes))),
      system_accountNextIndex: (address: string) => nextNonce(sandbox, address),
      system_dryRun: (extrinsic: Hex, at?: Hex) => {
        const quiet = { ...sandbox.settings, onLog: () => undefined };
        const base = sandbox.baseOn(sandbox.blocks.require(at));
        const { result, panic } = patiently(() =>
          new BlockBuilder(base, quiet).apply(bytesParam(extrinsic), false),
        );
        if (panic) throw poolError('verification', panic.message);
        return result;
      },
      system_chain: () => sandbox.identity.name,
      system_chainType: () => 'Development',
      system_health: () => ({ peers: 0, isSyncing: false, shouldHavePeers: false }),
      system_name: () => 'Palletscope Sandbox',
      system_version: () => '1',
      system_properties: () => sandbox.identity.properties,
    },
    subscriptions: { author_submitAndWatchExtrinsic: watchSubscription(sandbox, sender) },
  };
}
