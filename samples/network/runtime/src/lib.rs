//! A parachain with XCM, on Polkadot SDK stable2609. Its token is that of the whole network: it goes to a
//! sibling or to the relay chain by a teleport.
//!
//! | Feature | Is | Used by |
//! | --- | --- | --- |
//! | None | A parachain with Sudo and the `DryRunApi` | The sample, twice |
//! | `bare` | A parachain with neither, and no logs, as a release build has none. It has `Bounce` | The tests |
//! | `relay` | A relay chain with real message queues, and no validators | The tests |

#![no_std]
#![allow(deprecated, unexpected_cfgs)]

extern crate alloc;

mod apis;
#[cfg(feature = "bare")]
pub mod bounce;
mod config;
#[cfg_attr(feature = "relay", path = "relay.rs")]
#[cfg_attr(not(feature = "relay"), path = "parachain.rs")]
mod place;
mod xcm_config;

use alloc::{borrow::Cow, vec::Vec};
#[cfg(feature = "relay")]
use polkadot_runtime_parachains::{configuration, dmp, origin as parachain_origin, paras, shared};
use sp_runtime::{generic, traits::BlakeTwo256, AccountId32 as AccountId, MultiAddress, MultiSignature};

pub type Balance = u128;
pub type Header = generic::Header<u32, BlakeTwo256>;
pub type Block = generic::Block<Header, Extrinsic>;
pub type Extrinsic =
	generic::UncheckedExtrinsic<MultiAddress<AccountId, ()>, RuntimeCall, MultiSignature, Extensions>;
pub type Extensions = (
	frame_system::CheckNonZeroSender<Runtime>,
	frame_system::CheckSpecVersion<Runtime>,
	frame_system::CheckTxVersion<Runtime>,
	frame_system::CheckGenesis<Runtime>,
	frame_system::CheckEra<Runtime>,
	frame_system::CheckNonce<Runtime>,
	frame_system::CheckWeight<Runtime>,
	pallet_transaction_payment::ChargeTransactionPayment<Runtime>,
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
	($name:tt) => {
		#[sp_version::runtime_version]
		pub const VERSION: sp_version::RuntimeVersion = sp_version::RuntimeVersion {
			spec_name: Cow::Borrowed($name),
			impl_name: Cow::Borrowed($name),
			authoring_version: 1,
			spec_version: 1,
			impl_version: 1,
			apis: apis::VERSIONS,
			transaction_version: 1,
			system_version: 1,
		};
	};
}

#[cfg(feature = "relay")]
version!("sample-relay");
#[cfg(not(feature = "relay"))]
version!("sample-parachain");

macro_rules! runtime_with {
	($($more:tt)*) => {
		frame_support::construct_runtime!(
			pub enum Runtime {
				System: frame_system = 0,
				Timestamp: pallet_timestamp = 3,
				Balances: pallet_balances = 10,
				TransactionPayment: pallet_transaction_payment = 11,
				Utility: pallet_utility = 21,
				PolkadotXcm: pallet_xcm = 31,
				$($more)*
				MessageQueue: pallet_message_queue = 40,
			}
		);
	};
}

#[cfg(not(any(feature = "bare", feature = "relay")))]
runtime_with! {
	ParachainSystem: cumulus_pallet_parachain_system = 1,
	ParachainInfo: parachain_info = 2,
	Sudo: pallet_sudo = 20,
	XcmpQueue: cumulus_pallet_xcmp_queue = 30,
	CumulusXcm: cumulus_pallet_xcm = 32,
}

#[cfg(feature = "bare")]
runtime_with! {
	ParachainSystem: cumulus_pallet_parachain_system = 1,
	ParachainInfo: parachain_info = 2,
	XcmpQueue: cumulus_pallet_xcmp_queue = 30,
	CumulusXcm: cumulus_pallet_xcm = 32,
	Bounce: bounce = 35,
}

#[cfg(feature = "relay")]
runtime_with! {
	Sudo: pallet_sudo = 20,
	ParachainOrigin: parachain_origin = 32,
	Configuration: configuration = 33,
	ParasShared: shared = 34,
	Paras: paras = 35,
	Dmp: dmp = 36,
}
