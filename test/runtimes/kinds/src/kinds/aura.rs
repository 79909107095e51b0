//! A solo chain with Aura, governed without Sudo.

use crate::*;
use frame_support::{
	traits::{ConstU32, EqualPrivilegeOnly},
	weights::Weight,
};
use frame_system::EnsureRoot;

pub type OnSetCode = ();
pub type OnTimestampSet = Aura;
pub type Migrator = ();
pub type Clock = System;
pub const SLOT: u64 = 3000;
pub const MINIMUM_PERIOD: u64 = SLOT / 2;

frame_support::parameter_types! {
	/// Less than `System.set_code` weighs.
	pub const SchedulerWeight: Weight = Weight::from_parts(50_000_000_000, 10_000_000);
}

pub struct Disabled;

impl frame_support::traits::DisabledValidators for Disabled {
	fn is_disabled(index: u32) -> bool {
		Self::disabled_validators().contains(&index)
	}

	fn disabled_validators() -> Vec<u32> {
		edges::DisabledValidators::<Runtime>::get()
	}
}

impl pallet_scheduler::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type RuntimeOrigin = RuntimeOrigin;
	type PalletsOrigin = OriginCaller;
	type RuntimeCall = RuntimeCall;
	type MaximumWeight = SchedulerWeight;
	type ScheduleOrigin = EnsureRoot<AccountId>;
	type OriginPrivilegeCmp = EqualPrivilegeOnly;
	type MaxScheduledPerBlock = ConstU32<8>;
	type WeightInfo = ();
	type Preimages = Preimage;
	type BlockNumberProvider = System;
}

impl pallet_preimage::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type WeightInfo = ();
	type Currency = Balances;
	type ManagerOrigin = EnsureRoot<AccountId>;
	type Consideration = ();
}
