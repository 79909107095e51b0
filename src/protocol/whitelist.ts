/** The storage that the SDK's benchmarks do not count, since a block touches it anyway. Metadata does not mark it. */
import { bareHex } from '../base';
import { entryKey, storageNamed, type Format, type Metadata, type Pallet } from '../codec';
import { EXTRINSIC_INDEX, textKey, TRANSACTION_LEVEL } from './well-known-keys';

/** Those that frame-benchmarking adds to every runtime's list. */
export const WHITELISTED_KEYS = [TRANSACTION_LEVEL, EXTRINSIC_INDEX, textKey(':intrablock_entropy')];

/**
 * The items with `#[pallet::whitelist_storage]`, by their crates. `name` is what runtimes call the pallet, for
 * metadata that does not tell its crate.
 */
const MARKED: readonly { crate: string; name: string; items: readonly string[] }[] = [
  {
    crate: 'frame_system',
    name: 'System',
    items: [
      ...['Number', 'ExecutionPhase', 'Events', 'EventCount', 'Digest', 'ExtrinsicCount', 'InherentsApplied'],
      ...['BlockWeight', 'BlockSize', 'AllExtrinsicsLen', 'ExtrinsicWeightReclaimed'],
    ],
  },
  { crate: 'pallet_authorship', name: 'Authorship', items: ['Author'] },
  { crate: 'pallet_balances', name: 'Balances', items: ['TotalIssuance', 'InactiveIssuance'] },
  { crate: 'pallet_bridge_grandpa', name: 'BridgeGrandpa', items: ['FreeHeadersRemaining'] },
  // Its benchmarks whitelist this one by hand.
  { crate: 'pallet_timestamp', name: 'Timestamp', items: ['DidUpdate'] },
  {
    crate: 'pallet_transaction_payment',
    name: 'TransactionPayment',
    items: ['NextFeeMultiplier', 'TxPaymentCredit'],
  },
  { crate: 'pallet_xcm', name: 'XcmPallet', items: ['SafeXcmVersion', 'VersionDiscoveryQueue'] },
  { crate: 'polkadot_runtime_parachains', name: 'Configuration', items: ['ActiveConfig'] },
];

/** The names of the items that the SDK whitelists in this pallet. */
export function whitelistedIn({ name, path }: Pick<Pallet, 'name' | 'path'>): readonly string[] {
  return MARKED.find((each) => each.crate === path[0] || each.name === name)?.items ?? [];
}

/** The keys of the treasuries' accounts, which the SDK's own node, Polkadot and Kusama add to their lists. */
export function treasuryKeys(metadata: Metadata, format: Format): string[] {
  const item = storageNamed(metadata, 'System', 'Account');
  const shape = item?.keys[0]?.shape;
  if (!item || shape?.kind !== 'account') return [];
  return metadata.pallets
    .filter(({ path }) => path[0] === 'pallet_treasury')
    .flatMap(({ constants }) => constants.filter(({ name }) => name === 'PalletId'))
    .map(({ bytes }) => `0x${(textKey('modl') + bareHex(bytes)).padEnd(2 * shape.length, '0')}`)
    .map((account) => entryKey(item, [account], format).slice(2));
}

/** The SDK's `RocksDbWeight`, in picoseconds. */
export const ROCKS_DB_WEIGHT = { read: 25_000_000n, write: 100_000_000n };
