/** The owner's methods for offchain workers, and a node's methods for their storage and their keys. */
import { PalletscopeError, toHex, type Hex } from '../../base';
import { RpcError } from '../node/node-errors';
import type { Sandbox } from '../node/sandbox';
import { OFFCHAIN_SUBSCRIPTION, type OffchainMethods, type RecordChange } from '../offchain-contract';
import { keyFrom } from '../offchain/keys';
import { problemsIn } from '../offchain/report';
import { hasWorkers } from '../offchain/run';
import { Workers } from '../offchain/workers';
import type { Service } from './handler';
import { sandboxOf, type PortState } from './owner';
import { badParams, bytesParam, keyParam } from './params';

/** As a node has them. */
const UNAVAILABLE_KIND = 5001;

const running = new WeakMap<Sandbox, Workers>();

export function workersOf(sandbox: Sandbox): Workers | undefined {
  return running.get(sandbox);
}

export function requireWorkers(sandbox: Sandbox): Workers {
  const workers = workersOf(sandbox);
  if (workers) return workers;
  throw new PalletscopeError(
    'unsupported',
    'Offchain workers are off in this sandbox. Start it with "offchain": true, or in the editor, set palletscope.sandbox.offchain.',
  );
}

function storageKey(kind: unknown, key: unknown): string {
  if (kind === 'LOCAL') throw new RpcError(UNAVAILABLE_KIND, 'This storage kind is not available yet.');
  if (kind !== 'PERSISTENT') throw badParams('the kind of storage is "PERSISTENT".');
  return keyParam(key);
}

function keyType(type: unknown): string {
  if (typeof type === 'string' && /^[ -~]{4}$/.test(type)) return type;
  throw badParams('a key type has four letters, such as "aura".');
}

export function offchainNodeService(sandbox: Sandbox): Service {
  const write = (key: string, value: Uint8Array | undefined): void =>
    requireWorkers(sandbox).edit({
      kind: 'storage',
      block: sandbox.blocks.head.number,
      key: `0x${key}`,
      value: value ? toHex(value) : null,
    });
  return {
    methods: {
      offchain_localStorageGet(kind: unknown, key: Hex) {
        const value = requireWorkers(sandbox).read(storageKey(kind, key));
        return value && toHex(value);
      },
      offchain_localStorageSet: (kind: unknown, key: Hex, value: Hex) =>
        write(storageKey(kind, key), bytesParam(value)),
      offchain_localStorageClear: (kind: unknown, key: Hex) => write(storageKey(kind, key), undefined),
      author_insertKey(given: unknown, uri: unknown, key: Hex) {
        const [workers, type, bytes] = [requireWorkers(sandbox), keyType(given), bytesParam(key)];
        if (typeof uri !== 'string' || !keyFrom(type, uri, bytes))
          throw badParams('that secret does not give this public key in sr25519, ed25519 or ecdsa.');
        workers.edit({ kind: 'key', block: sandbox.blocks.head.number, type, publicKey: toHex(bytes), uri });
      },
      author_hasKey: (key: Hex, type: unknown) =>
        requireWorkers(sandbox).hasKey(keyType(type), bytesParam(key)),
    },
    subscriptions: {},
  };
}

export function offchainService(state: PortState): Service {
  let listener: ((change: RecordChange) => void) | undefined;
  const workers = (): Workers => requireWorkers(sandboxOf(state));
  const methods: OffchainMethods = {
    dev_startWorkers(options, record) {
      const sandbox = sandboxOf(state);
      running.set(sandbox, new Workers(sandbox, options, record, (change) => listener?.(change)));
      return hasWorkers(sandbox.code.at(sandbox.blocks.head))
        ? []
        : ['This runtime has no OffchainWorkerApi, so no worker runs. Add that API to impl_runtime_apis!.'];
    },
    dev_setWorkerOptions(options) {
      workers().servers.useOptions(options);
      return null;
    },
    dev_replayWorkers(isReplaying) {
      workers().isReplaying = isReplaying;
      return null;
    },
    dev_workerProblems: (after) => problemsIn(workers().reportsAfter(after)),
    dev_workersOf(hash) {
      const block = sandboxOf(state).blocks.find(hash);
      return block ? workers().describe(block) : null;
    },
  };
  return {
    methods: { ...methods },
    subscriptions: {
      [OFFCHAIN_SUBSCRIPTION]: {
        notification: 'dev_offchainRecord',
        unsubscribe: 'dev_unsubscribeOffchainRecord',
        open(notify) {
          listener = notify;
          return () => (listener = undefined);
        },
      },
    },
  };
}
