//! A parachain as the Asset Hubs are: it builds on an older relay block, and its pallets count relay blocks.

use crate::*;
use codec::{Decode, Encode};
use cumulus_primitives_core::ParaId;
use frame_support::{
	dispatch::DispatchResultWithPostInfo,
	storage::{with_transaction, TransactionOutcome},
	traits::{ConstU128, ConstU32},
};
use sp_runtime::{traits::Dispatchable, DispatchError};

pub type OnSetCode = cumulus_pallet_parachain_system::ParachainSetCode<Runtime>;
pub type OnTimestampSet = Aura;
pub type Migrator = ();
pub type Disabled = ();
pub type Clock = cumulus_pallet_parachain_system::RelaychainDataProvider<Runtime>;
pub type ConsensusHook = cumulus_pallet_aura_ext::FixedVelocityConsensusHook<Runtime, 6000, 1, 3>;
pub const SLOT: u64 = 12_000;
pub const MINIMUM_PERIOD: u64 = 0;
pub const RELAY_PARENT_OFFSET: u32 = 2;

frame_support::parameter_types! {
	pub const OwnId: ParaId = ParaId::new(2042);
}

impl cumulus_pallet_aura_ext::Config for Runtime {}

impl pallet_recovery::Config for Runtime {
	type RuntimeCall = RuntimeCall;
	type RuntimeHoldReason = RuntimeHoldReason;
	type BlockNumberProvider = Clock;
	type Currency = Balances;
	type FriendGroupsConsideration = ();
	type AttemptConsideration = ();
	type InheritorConsideration = ();
	type SecurityDeposit = ConstU128<{ 5 * UNIT }>;
	type Slash = ();
	type MaxFriendsPerConfig = ConstU32<9>;
	type WeightInfo = ();
}

/// The part of XCM's `CallDryRunEffects` that needs no XCM.
#[derive(Encode, Decode, scale_info::TypeInfo)]
pub struct CallDryRunEffects {
	pub execution_result: DispatchResultWithPostInfo,
	pub emitted_events: Vec<RuntimeEvent>,
}

sp_api::decl_runtime_apis! {
	#[api_version(2)]
	pub trait DryRunApi {
		fn dry_run_call(origin: OriginCaller, call: RuntimeCall, result_xcms_version: u32) -> Result<CallDryRunEffects, u8>;
	}
}

/// Like XCM's own, it clears the events first, and takes everything back in the end.
pub fn dry_run_call(origin: OriginCaller, call: RuntimeCall) -> Result<CallDryRunEffects, u8> {
	with_transaction(|| {
		System::reset_events();
		let execution_result = call.dispatch(origin.into());
		let emitted_events = System::read_events_no_consensus().map(|record| record.event).collect();
		let effects = CallDryRunEffects { execution_result, emitted_events };
		TransactionOutcome::Rollback(Ok::<_, DispatchError>(effects))
	})
	.map_err(|_| 0)
}
