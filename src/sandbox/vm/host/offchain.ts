/** `sp_io::offchain`, apart from HTTP. */
import { sameBytes } from '../../../base';
import { Reader } from '../../../codec';
import type { Host, HostFunctions } from './host';

/** `kind` is that of `StorageKind`, and `key` is hex. Times are milliseconds since 1970. */
export interface Offchain {
  readonly isValidator: boolean;
  now(): bigint;
  sleepUntil(time: bigint): void;
  randomSeed(): Uint8Array;
  get(kind: number, key: string): Uint8Array | undefined;
  /** Whether there is storage of that kind. */
  set(kind: number, key: string, value: Uint8Array | undefined): boolean;
  /** Whether the pool took it. */
  submit(extrinsic: Uint8Array): boolean;
}

/** As the SDK's tests and benchmarks have it: no validator, no pool, and a clock that only sleeping moves. */
export function stillOffchain(): Offchain {
  const storage = new Map<string, Uint8Array | undefined>();
  let time = 0n;
  return {
    isValidator: false,
    now: () => time,
    sleepUntil: (end) => void (time = end),
    randomSeed: () => new Uint8Array(32),
    get: (kind, key) => storage.get(`${kind} ${key}`),
    set: (kind, key, value) => !!storage.set(`${kind} ${key}`, value),
    submit: () => true,
  };
}

const [OK, ERR] = [0, 1];
const EMPTY = 0;

export function offchainFunctions(host: Host): HostFunctions {
  const offchain = (): Offchain => host.environment.offchain as Offchain;
  const get = (kind: number, key: bigint): Uint8Array | undefined =>
    offchain().get(kind, host.memory.hex(key));
  const set = (kind: number, key: bigint, value: bigint): boolean =>
    offchain().set(kind, host.memory.hex(key), host.memory.copy(value));
  return {
    'offchain_is_validator@1': () => Number(offchain().isValidator),
    'offchain_submit_transaction@1': (extrinsic: bigint) =>
      host.memory.give(Uint8Array.of(offchain().submit(host.memory.copy(extrinsic)) ? OK : ERR)),
    // The peer's id, and its addresses.
    'offchain_network_state@1': () => host.memory.give(Uint8Array.of(OK, EMPTY, EMPTY)),
    'offchain_set_authorized_nodes@1': () => undefined,
    'offchain_timestamp@1': () => offchain().now(),
    'offchain_sleep_until@1': (deadline: bigint) => offchain().sleepUntil(BigInt.asUintN(64, deadline)),
    'offchain_random_seed@1': () => host.memory.put(offchain().randomSeed()),
    'offchain_local_storage_set@1': (kind: number, key: bigint, value: bigint) => void set(kind, key, value),
    'offchain_local_storage_clear@1': (kind: number, key: bigint) =>
      void offchain().set(kind, host.memory.hex(key), undefined),
    'offchain_local_storage_get@1': (kind: number, key: bigint) => host.memory.giveOptional(get(kind, key)),
    'offchain_local_storage_compare_and_set@1': (kind: number, key: bigint, old: bigint, value: bigint) => {
      const [reader, stored] = [new Reader(host.memory.view(old)), get(kind, key)];
      const isAsExpected = reader.u8() ? sameBytes(reader.sized(), stored) : !stored;
      return Number(isAsExpected && set(kind, key, value));
    },
  };
}
