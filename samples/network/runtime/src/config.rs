//! How the pallets that are not about XCM are set up, and the `development` preset.

use crate::*;
use frame_support::{
	derive_impl, parameter_types,
	traits::{ConstU128, ConstU16, ConstU64},
	weights::{ConstantMultiplier, IdentityFee},
};
use serde_json::json;
use sp_keyring::Sr25519Keyring::{Alice, Bob, Dave};
use sp_runtime::traits::AccountIdLookup;

parameter_types! {
	pub const Version: sp_version::RuntimeVersion = VERSION;
}

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
	type Block = Block;
	type Version = Version;
	type AccountId = AccountId;
	type Lookup = AccountIdLookup<AccountId, ()>;
	type AccountData = pallet_balances::AccountData<Balance>;
	type SS58Prefix = ConstU16<42>;
	type OnSetCode = place::OnSetCode;
}

impl pallet_timestamp::Config for Runtime {
	type Moment = u64;
	type OnTimestampSet = ();
	type MinimumPeriod = ConstU64<3000>;
	type WeightInfo = ();
}

#[derive_impl(pallet_balances::config_preludes::TestDefaultConfig)]
impl pallet_balances::Config for Runtime {
	type Balance = Balance;
	type ExistentialDeposit = ConstU128<{ UNIT / 1000 }>;
	type AccountStore = System;
}

#[derive_impl(pallet_transaction_payment::config_preludes::TestDefaultConfig)]
impl pallet_transaction_payment::Config for Runtime {
	type OnChargeTransaction = pallet_transaction_payment::FungibleAdapter<Balances, ()>;
	type WeightToFee = IdentityFee<Balance>;
	type LengthToFee = ConstantMultiplier<Balance, ConstU128<1000>>;
}

impl pallet_utility::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type RuntimeCall = RuntimeCall;
	type PalletsOrigin = OriginCaller;
	type WeightInfo = ();
}

#[cfg(not(feature = "bare"))]
#[derive_impl(pallet_sudo::config_preludes::TestDefaultConfig)]
impl pallet_sudo::Config for Runtime {}

pub fn development() -> Vec<u8> {
	let balances = [Alice, Bob, Dave].map(|key| (key.to_account_id(), 1_000_000 * UNIT));
	let mut patch = json!({ "balances": { "balances": balances }, "polkadotXcm": { "safeXcmVersion": 5 } });
	if !cfg!(feature = "bare") {
		patch["sudo"] = json!({ "key": Alice.to_account_id() });
	}
	if cfg!(feature = "relay") {
		patch["configuration"] = json!({ "config": { "max_downward_message_size": 65_536 } });
	} else {
		patch["parachainInfo"] = json!({ "parachainId": 1000 });
	}
	serde_json::to_vec(&patch).expect("JSON values serialize")
}
