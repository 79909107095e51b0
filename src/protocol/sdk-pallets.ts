/** Tells the SDK's own pallets from others, by the crate that metadata names. */
import type { Pallet } from '../codec';

const FAMILIES = /^(frame_system$|cumulus_pallet_|polkadot_runtime_(common|parachains)$|snowbridge_pallet_)/;

/** Without `pallet_`, which anybody's crate may start with. */
const NAMES = `
  alliance asset_conversion asset_conversion_ops asset_conversion_tx_payment asset_rate asset_rewards
  asset_tx_payment assets assets_freezer assets_holder atomic_swap aura authority_discovery authorship babe
  bags_list balances beefy beefy_mmr bounties bridge_grandpa bridge_messages bridge_parachains
  bridge_relayers broker child_bounties collator_selection collective collective_content contracts
  conviction_voting core_fellowship dap dap_satellite delegated_staking democracy derivatives dummy_dim
  election_provider_multi_block election_provider_multi_phase elections_phragmen fast_unstake glutton
  grandpa identity im_online indices insecure_randomness_collective_flip lottery membership message_queue
  meta_tx migrations mixnet mmr multi_asset_bounties multisig nft_fractionalization nfts nis
  node_authorization nomination_pools offences oracle origin_restriction paged_list parameters people
  preimage proxy ranked_collective recovery referenda remark revive root_offences root_testing safe_mode
  salary scheduler scored_pool session skip_feeless_payment society staking staking_async
  staking_async_ah_client staking_async_rc_client state_trie_migration statement sudo timestamp tips
  transaction_payment transaction_storage treasury tx_pause uniques utility verify_signature vesting
  whitelist xcm xcm_bridge_hub xcm_bridge_hub_router`;

const CRATES = new Set(
  NAMES.trim()
    .split(/\s+/)
    .map((name) => `pallet_${name}`),
);

export function isSdkPallet({ path: [crate = ''] }: Pick<Pallet, 'path'>): boolean {
  return CRATES.has(crate) || FAMILIES.test(crate);
}
