//! A solo chain with BABE, whose authorities come from its sessions.

use crate::*;
use frame_support::traits::{ConstU32, ConstU64};
use sp_runtime::traits::{ConvertInto, OpaqueKeys};

pub type OnSetCode = ();
pub type OnTimestampSet = Babe;
pub type Migrator = ();
pub const SLOT: u64 = 6000;
pub const EPOCH: u64 = 10;
pub const MINIMUM_PERIOD: u64 = SLOT / 2;

sp_runtime::impl_opaque_keys! {
	pub struct SessionKeys {
		pub babe: Babe,
	}
}

impl pallet_babe::Config for Runtime {
	type EpochDuration = ConstU64<EPOCH>;
	type ExpectedBlockTime = ConstU64<SLOT>;
	type EpochChangeTrigger = pallet_babe::ExternalTrigger;
	type DisabledValidators = Session;
	type WeightInfo = ();
	type MaxAuthorities = ConstU32<8>;
	type MaxNominators = ConstU32<0>;
	type KeyOwnerProof = sp_core::Void;
	type EquivocationReportSystem = ();
}

impl pallet_session::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type ValidatorId = AccountId;
	type ValidatorIdOf = ConvertInto;
	type ShouldEndSession = Babe;
	type NextSessionRotation = Babe;
	type SessionManager = ();
	type SessionHandler = <SessionKeys as OpaqueKeys>::KeyTypeIdProviders;
	type Keys = SessionKeys;
	type DisablingStrategy = ();
	type WeightInfo = ();
	type Currency = Balances;
	type KeyDeposit = ();
}
