//! The pallets that can be benchmarked.

use crate::*;
use alloc::string::String;
use frame_benchmarking::{BenchmarkBatch, BenchmarkConfig, BenchmarkList};
use frame_support::traits::{fungible::Mutate, StorageInfo, StorageInfoTrait, WhitelistedStorageKeys};

frame_benchmarking::define_benchmarks!(
	[pallet_timestamp, Timestamp]
	[pallet_balances, Balances]
	[pallet_sudo, Sudo]
	[pallet_utility, Utility]
	[pallet_proxy, Proxy]
	[pallet_multisig, Multisig]
	[pallet_erc20, Erc20]
	[pallet_treasury, Treasury]
	[pallet_tips, Tips]
	[pallet_recovery, Recovery]
	[pallet_assets, Assets]
);

frame_support::parameter_types! {
	/// The benchmarks of tips bring tippers of their own.
	pub storage AddedTippers: Vec<AccountId> = Vec::new();
}

/// The treasury's benchmarks pay less than an account needs to exist, so both accounts are there before.
pub struct FundedSpend;

impl pallet_treasury::ArgumentsFactory<(), AccountId> for FundedSpend {
	fn create_asset_kind(_: u32) {}

	fn create_beneficiary(seed: [u8; 32]) -> AccountId {
		for account in [Treasury::account_id(), seed.into()] {
			Balances::mint_into(&account, UNIT).expect("one token is more than the existential deposit");
		}
		seed.into()
	}
}

pub fn list(extra: bool) -> (Vec<BenchmarkList>, Vec<StorageInfo>) {
	let mut list = Vec::new();
	list_benchmarks!(list, extra);
	(list, AllPalletsWithSystem::storage_info())
}

pub fn run(config: BenchmarkConfig) -> Result<Vec<BenchmarkBatch>, String> {
	let mut whitelist = AllPalletsWithSystem::whitelisted_storage_keys();
	// The treasury reads its own account in every block.
	whitelist.push(frame_system::Account::<Runtime>::hashed_key_for(Treasury::account_id()).into());
	// The real tippers are a constant, which costs no read.
	whitelist.push(AddedTippers::key().to_vec().into());
	let mut batches = Vec::new();
	let params = (&config, &whitelist);
	add_benchmarks!(params, batches);
	Ok(batches)
}
