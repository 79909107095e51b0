//! The `development` preset.

use crate::*;
use serde_json::json;
#[allow(unused_imports)]
use sp_keyring::Sr25519Keyring::{Alice, Bob, Dave};

pub fn development() -> Vec<u8> {
	#[cfg(not(feature = "nimbus"))]
	let accounts = [Alice, Bob, Dave].map(|key| key.to_account_id());
	// Alith and Baltathar.
	#[cfg(feature = "nimbus")]
	let accounts = ["0xf24ff3a9cf04c71dbc94d0b566f7a27b94566cac", "0x3cd0a705a2dc65e5b1e1205896baa2be8a07c6e0"];
	let mut patch = json!({ "balances": { "balances": accounts.map(|who| (who, 1_000_000 * UNIT)) } });
	if cfg!(feature = "plain") {
		patch["sudo"] = json!({ "key": Alice.to_account_id() });
	}
	if cfg!(any(feature = "aura", feature = "parachain")) {
		patch["aura"] = json!({ "authorities": [Alice.public(), Bob.public()] });
	}
	if cfg!(feature = "aura") {
		patch["balances"] = json!({});
		patch["edges"] = json!({ "devStakers": [1_000_000, 18_000_000] });
	}
	if cfg!(feature = "nimbus") {
		patch["author"] = json!({ "keys": [Alice.public().0, Bob.public().0] });
	}
	if cfg!(feature = "tokens") {
		patch = json!({});
	}
	serde_json::to_vec(&patch).expect("JSON values serialize")
}
