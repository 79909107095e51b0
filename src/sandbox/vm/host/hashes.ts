/** `sp_io::hashing` and `sp_io::trie`. */
import { sha256 } from '@noble/hashes/sha2.js';
import { keccak_256, keccak_512 } from '@noble/hashes/sha3.js';
import { bareHex, concat } from '../../../base';
import { Reader, scale } from '../../../codec';
import { blake2_128, blake2_256, twox } from '../../state/hashing';
import { fromEntries } from '../../state/trie';
import { verifyProof } from '../../state/proof';
import { trieRoot } from '../../state/trie-root';
import { BytesCache } from '../bytes-cache';
import { accountInForgedKey, forgedAccount } from './crypto';
import type { Host, HostFunctions } from './host';

export function hashFunctions(host: Host): HostFunctions {
  const hashes: Record<string, (data: Uint8Array) => Uint8Array> = {
    blake2_128,
    blake2_256: (data) => accountInForgedKey(host, data) ?? blake2_256(data),
    keccak_256: (data) => {
      // An Ethereum address is the end of its key's hash, so a forged key hashes to the account in it.
      const account = data.length === 64 ? forgedAccount(host, data) : undefined;
      return account ? concat(new Uint8Array(12), account.subarray(0, 20)) : keccak_256(data);
    },
    keccak_512,
    sha2_256: sha256,
  };
  const functions: HostFunctions = {};
  for (const [name, hash] of Object.entries(hashes)) {
    functions[`hashing_${name}@1`] = (data: bigint) => host.memory.put(hash(host.memory.view(data)));
  }
  // Most of what twox hashes is the names of pallets and of their items, over and over.
  for (const length of [8, 16, 32] as const) {
    const cache = new BytesCache((data) => twox(data, length));
    functions[`hashing_twox_${length * 8}@1`] = (data: bigint) =>
      host.memory.put(host.memory.through(cache, data));
  }
  for (const [name, hash] of Object.entries({ blake2_256, keccak_256 })) {
    for (const ordered of [false, true]) {
      const root = (input: bigint, version = 0): number => {
        const reader = new Reader(host.memory.view(input));
        let index = 0;
        const pairs = reader.list(
          () => [bareHex(ordered ? scale.compact(index++) : reader.sized()), reader.sized()] as const,
        );
        return host.memory.put(trieRoot(fromEntries(pairs), { version, hash }));
      };
      const prefix = `trie_${name}_${ordered ? 'ordered_' : ''}root`;
      functions[`${prefix}@1`] = functions[`${prefix}@2`] = root;
    }
    const verify = (root: number, proof: bigint, key: bigint, value: bigint, version = 0): number => {
      const { memory } = host;
      const reader = new Reader(memory.view(proof));
      const nodes = reader.list(() => reader.sized());
      return Number(
        verifyProof(memory.at(root, 32), nodes, memory.hex(key), memory.view(value), { version, hash }),
      );
    };
    functions[`trie_${name}_verify_proof@1`] = functions[`trie_${name}_verify_proof@2`] = verify;
  }
  return functions;
}
