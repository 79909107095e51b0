/** `sp_io::offchain` without HTTP, as the SDK's test node side has it: no validator, no peers, and a still clock. */
import { sameBytes } from '../../../base';
import { Reader } from '../../../codec';
import type { Host, HostFunctions } from './host';

export interface Offchain {
  /** By the kind of storage, and the key's hex. */
  readonly storage: Map<string, Uint8Array>;
  /** In milliseconds since 1970. Only sleeping moves it. */
  time: bigint;
}

const OK = 0;
const EMPTY = 0;

export function offchainFunctions(host: Host): HostFunctions {
  const offchain = (): Offchain => host.environment.offchain as Offchain;
  const placeOf = (kind: number, key: bigint): string => `${kind} ${host.memory.hex(key)}`;
  const set = (kind: number, key: bigint, value: bigint): void =>
    void offchain().storage.set(placeOf(kind, key), host.memory.copy(value));
  return {
    'offchain_is_validator@1': () => 0,
    'offchain_submit_transaction@1': () => host.memory.give(Uint8Array.of(OK)),
    // The peer's id, and its addresses.
    'offchain_network_state@1': () => host.memory.give(Uint8Array.of(OK, EMPTY, EMPTY)),
    'offchain_timestamp@1': () => offchain().time,
    'offchain_sleep_until@1': (deadline: bigint) => void (offchain().time = deadline),
    'offchain_random_seed@1': () => host.memory.put(new Uint8Array(32)),
    'offchain_local_storage_set@1': set,
    'offchain_local_storage_clear@1': (kind: number, key: bigint) =>
      void offchain().storage.delete(placeOf(kind, key)),
    'offchain_local_storage_get@1': (kind: number, key: bigint) =>
      host.memory.giveOptional(offchain().storage.get(placeOf(kind, key))),
    'offchain_local_storage_compare_and_set@1': (kind: number, key: bigint, old: bigint, value: bigint) => {
      const [reader, stored] = [
        new Reader(host.memory.view(old)),
        offchain().storage.get(placeOf(kind, key)),
      ];
      const isAsExpected = reader.u8() ? sameBytes(reader.sized(), stored) : !stored;
      if (isAsExpected) set(kind, key, value);
      return Number(isAsExpected);
    },
  };
}
