/** `sp_io::storage` and `sp_io::default_child_storage`. */
import { concat } from '../../../base';
import { Reader, scale } from '../../../codec';
import type { ChildKey } from '../../state/state';
import type { Host, HostFunctions, HostStorage } from './host';

export function storageFunctions(host: Host): HostFunctions {
  const storage = (): HostStorage => host.environment.storage;
  const hex = (span: bigint): string => host.memory.hex(span);
  const clear = (space: ChildKey, prefix: string, limit?: bigint): ReturnType<HostStorage['clearPrefix']> => {
    const reader = limit === undefined ? undefined : new Reader(host.memory.view(limit));
    return storage().clearPrefix(space, prefix, reader?.u8() ? reader.u32() : undefined);
  };
  const killResult = ({ visited, done }: ReturnType<typeof clear>): bigint =>
    host.memory.give(concat(Uint8Array.of(done ? 0 : 1), scale.integer(visited, 4)));
  const end = (isKept: boolean): void => {
    host.environment.indexing?.end(isKept);
    storage().end(isKept);
  };

  // The two families differ only in the child trie's key, which comes first.
  const shared: Record<string, (space: ChildKey, ...args: never[]) => unknown> = {
    'get@1': (space, key: bigint) => host.memory.giveOptional(storage().get(space, hex(key))),
    'read@1': (space, key: bigint, out: bigint, offset: number) => {
      const rest = storage()
        .get(space, hex(key))
        ?.subarray(offset >>> 0);
      const target = host.memory.view(out);
      if (rest) target.set(rest.subarray(0, target.length));
      return host.memory.give(scale.option(rest && scale.integer(rest.length, 4)));
    },
    'set@1': (space, key: bigint, value: bigint) => storage().set(space, hex(key), host.memory.copy(value)),
    'clear@1': (space, key: bigint) => storage().set(space, hex(key), undefined),
    'exists@1': (space, key: bigint) => Number(storage().has(space, hex(key))),
    'clear_prefix@1': (space, prefix: bigint) => void clear(space, hex(prefix)),
    'clear_prefix@2': (space, prefix: bigint, limit: bigint) => killResult(clear(space, hex(prefix), limit)),
    'root@1': (space) => host.memory.give(storage().root(space, 0, host.stateVersion)),
    'root@2': (space, version: number) => host.memory.give(storage().root(space, version, host.stateVersion)),
    'next_key@1': (space, key: bigint) => {
      const next = storage().nextKey(space, hex(key));
      return host.memory.giveOptional(next === undefined ? undefined : Buffer.from(next, 'hex'));
    },
  };
  const functions: HostFunctions = {
    'storage_append@1': (key: bigint, item: bigint) => storage().append(hex(key), host.memory.copy(item)),
    'storage_changes_root@1': () => host.memory.giveOptional(undefined),
    'storage_start_transaction@1': () => {
      host.environment.indexing?.begin();
      storage().begin();
    },
    'storage_commit_transaction@1': () => end(true),
    'storage_rollback_transaction@1': () => end(false),
    'default_child_storage_storage_kill@1': (child: bigint) => void clear(hex(child), ''),
    'default_child_storage_storage_kill@2': (child: bigint, limit: bigint) =>
      Number(clear(hex(child), '', limit).done),
    'default_child_storage_storage_kill@3': (child: bigint, limit: bigint) =>
      killResult(clear(hex(child), '', limit)),
    // All bits set says that no proof is being recorded.
    'storage_proof_size_storage_proof_size@1': () => BigInt(host.environment.benchmarking?.proofSize() ?? -1),
  };
  for (const [name, action] of Object.entries(shared)) {
    functions[`storage_${name}`] = action.bind(undefined, undefined);
    functions[`default_child_storage_${name}`] = (child: bigint, ...args: never[]) =>
      action(hex(child), ...args);
  }
  return functions;
}
