//! The states that a chain can start from.

use crate::{config::TreasuryAccount, BalancesConfig, RuntimeGenesisConfig, SudoConfig, UNIT};
use alloc::{vec, vec::Vec};
use frame_support::build_struct_json_patch;
use sp_genesis_builder::{PresetId, DEV_RUNTIME_PRESET};
use sp_keyring::Sr25519Keyring::{Alice, Bob, Dave, Eve, Ferdie};

/// Charlie starts with nothing, so that there is an account that cannot pay a fee.
fn development() -> serde_json::Value {
	let people = [Alice, Bob, Dave, Eve, Ferdie].map(|key| key.to_account_id());
	let funded = people.into_iter().chain([TreasuryAccount::get()]);
	build_struct_json_patch!(RuntimeGenesisConfig {
		balances: BalancesConfig { balances: funded.map(|who| (who, 1_000_000 * UNIT)).collect::<Vec<_>>() },
		sudo: SudoConfig { key: Some(Alice.to_account_id()) },
	})
}

pub fn preset(id: &PresetId) -> Option<Vec<u8>> {
	(id == DEV_RUNTIME_PRESET).then(|| serde_json::to_vec(&development()).expect("a JSON value serializes"))
}

pub fn preset_names() -> Vec<PresetId> {
	vec![DEV_RUNTIME_PRESET.into()]
}
