//! A runtime for tests, on Polkadot SDK stable2609. Each feature makes another kind of chain of it.
//!
//! | Feature | Consensus | Genesis | Way to an origin | Also |
//! | --- | --- | --- | --- | --- |
//! | `plain` | None | Preset | Sudo, without Utility | `system_version` 3, so code goes through `:pending_code` |
//! | `next` | As `plain` | | | Its next version, with a migration of several blocks |
//! | `aura` | Aura | Preset that funds nobody and has `devStakers` | Scheduler | Treasury, spent by `Treasurer` |
//! | `babe` | BABE with sessions | Defaults alone | Sudo with Utility | |
//! | `parachain` | Aura, with a relay parent offset | Preset | `DryRunApi` | Treasury and Recovery count relay blocks |
//! | `nimbus` | Like Nimbus, on a parachain | Preset | None | 20-byte accounts that are hashed in wasm |
//! | `tokens` | None | Preset that funds nobody | Sudo | Several currencies in place of Balances |

#![no_std]
#![allow(deprecated, unexpected_cfgs, unreachable_code)]

extern crate alloc;

mod apis;
mod common;
pub mod edges;
mod genesis;

#[cfg_attr(feature = "plain", path = "kinds/plain.rs")]
#[cfg_attr(feature = "aura", path = "kinds/aura.rs")]
#[cfg_attr(feature = "babe", path = "kinds/babe.rs")]
#[cfg_attr(feature = "parachain", path = "kinds/parachain.rs")]
#[cfg_attr(feature = "nimbus", path = "kinds/nimbus.rs")]
#[cfg_attr(feature = "tokens", path = "kinds/tokens.rs")]
mod kind;

#[cfg(feature = "nimbus")]
mod account;
#[cfg(feature = "nimbus")]
pub mod author;
#[cfg(feature = "tokens")]
pub mod tokens;
#[cfg(any(feature = "aura", feature = "parachain"))]
mod treasury;

#[cfg(feature = "nimbus")]
use account::{AccountId20 as AccountId, EthereumSignature as Signature};
use alloc::{borrow::Cow, vec::Vec};
use sp_runtime::{generic, traits::BlakeTwo256, MultiAddress};
#[cfg(not(feature = "nimbus"))]
use sp_runtime::{AccountId32 as AccountId, MultiSignature as Signature};

pub type Balance = u128;
pub type Header = generic::Header<u32, BlakeTwo256>;
pub type Block = generic::Block<Header, Extrinsic>;
pub type Extrinsic =
	generic::UncheckedExtrinsic<MultiAddress<AccountId, ()>, RuntimeCall, Signature, Extensions>;
pub type Extensions = (
	frame_system::AuthorizeCall<Runtime>,
	frame_system::CheckNonZeroSender<Runtime>,
	frame_system::CheckSpecVersion<Runtime>,
	frame_system::CheckTxVersion<Runtime>,
	frame_system::CheckGenesis<Runtime>,
	frame_system::CheckEra<Runtime>,
	frame_system::CheckNonce<Runtime>,
	frame_system::CheckWeight<Runtime>,
	pallet_transaction_payment::ChargeTransactionPayment<Runtime>,
	frame_system::WeightReclaim<Runtime>,
);
type Executive = frame_executive::Executive<
	Runtime,
	Block,
	frame_system::ChainContext<Runtime>,
	Runtime,
	AllPalletsWithSystem,
>;

pub const UNIT: Balance = 1_000_000_000_000;

/// The attribute takes only literals.
macro_rules! version {
	($spec:tt, $system:tt) => {
		#[sp_version::runtime_version]
		pub const VERSION: sp_version::RuntimeVersion = sp_version::RuntimeVersion {
			spec_name: Cow::Borrowed("kinds"),
			impl_name: Cow::Borrowed("kinds"),
			authoring_version: 1,
			spec_version: $spec,
			impl_version: 1,
			apis: apis::VERSIONS,
			transaction_version: 1,
			system_version: $system,
		};
	};
}

#[cfg(feature = "next")]
version!(2, 3);
#[cfg(all(feature = "plain", not(feature = "next")))]
version!(1, 3);
#[cfg(not(feature = "plain"))]
version!(1, 1);

macro_rules! runtime_with {
	($($more:tt)*) => {
		frame_support::construct_runtime!(
			pub enum Runtime {
				System: frame_system = 0,
				Timestamp: pallet_timestamp = 3,
				#[cfg(not(feature = "tokens"))]
				Balances: pallet_balances = 10,
				TransactionPayment: pallet_transaction_payment = 11,
				Edges: edges = 50,
				$($more)*
			}
		);
	};
}

#[cfg(feature = "plain")]
runtime_with! {
	Sudo: pallet_sudo = 20,
	Migrations: pallet_migrations = 21,
}

#[cfg(feature = "aura")]
runtime_with! {
	Aura: pallet_aura = 4,
	Scheduler: pallet_scheduler = 22,
	Preimage: pallet_preimage = 23,
	Utility: pallet_utility = 24,
	Treasury: pallet_treasury = 25,
}

#[cfg(feature = "babe")]
runtime_with! {
	Babe: pallet_babe = 4,
	Session: pallet_session = 5,
	Sudo: pallet_sudo = 20,
	Utility: pallet_utility = 24,
}

#[cfg(feature = "parachain")]
runtime_with! {
	ParachainSystem: cumulus_pallet_parachain_system = 1,
	Aura: pallet_aura = 4,
	AuraExt: cumulus_pallet_aura_ext = 5,
	Treasury: pallet_treasury = 25,
	Recovery: pallet_recovery = 26,
}

#[cfg(feature = "nimbus")]
runtime_with! {
	ParachainSystem: cumulus_pallet_parachain_system = 1,
	Author: author = 60,
}

#[cfg(feature = "tokens")]
runtime_with! {
	Tokens: tokens = 12,
	Sudo: pallet_sudo = 20,
}
