//! What makes it a relay chain, as far as messages go.

use crate::{xcm_config::*, *};
use frame_support::{
	parameter_types,
	traits::{ConstU128, ConstU64, ProcessMessage, ProcessMessageError},
	weights::WeightMeter,
};
use polkadot_primitives::{Id as ParaId, InboundDownwardMessage};
use polkadot_runtime_common::xcm_sender::{ChildParachainRouter, NoPriceForMessageDelivery};
use polkadot_runtime_parachains::inclusion::{AggregateMessageOrigin, UmpQueueId};
use xcm::latest::prelude::*;
use xcm_builder::*;

parameter_types! {
	pub const Token: Location = Location::here();
	pub UniversalLocation: InteriorLocation = GlobalConsensus(ByGenesis([0; 32])).into();
	pub const IdleServiceWeight: Option<Weight> = None;
}

pub type OnSetCode = ();
pub type ChainOrigins = ChildParachainAsNative<parachain_origin::Origin, RuntimeOrigin>;
pub type Router =
	WithUniqueTopic<ChildParachainRouter<Runtime, PolkadotXcm, NoPriceForMessageDelivery<ParaId>>>;

pub struct Processor;
impl ProcessMessage for Processor {
	type Origin = AggregateMessageOrigin;

	fn process_message(
		message: &[u8],
		AggregateMessageOrigin::Ump(UmpQueueId::Para(from)): Self::Origin,
		meter: &mut WeightMeter,
		id: &mut [u8; 32],
	) -> Result<bool, ProcessMessageError> {
		ProcessXcmMessage::<Junction, xcm_executor::XcmExecutor<XcmConfig>, RuntimeCall>::process_message(
			message,
			Parachain(from.into()),
			meter,
			id,
		)
	}
}

impl parachain_origin::Config for Runtime {}

impl configuration::Config for Runtime {
	type WeightInfo = configuration::TestWeightInfo;
}

impl shared::Config for Runtime {
	type DisabledValidators = ();
}

impl paras::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type UnsignedPriority = ConstU64<0>;
	type NextSessionRotation = ();
	type QueueFootprinter = ();
	type OnNewHead = ();
	type WeightInfo = paras::TestWeightInfo;
	type AssignCoretime = ();
	type Fungible = Balances;
	type CooldownRemovalMultiplier = ConstU128<1>;
	type AuthorizeCurrentCodeOrigin = frame_system::EnsureRoot<AccountId>;
}

impl dmp::Config for Runtime {
	type WeightInfo = ();
}

impl<Call> frame_system::offchain::CreateTransactionBase<Call> for Runtime
where
	RuntimeCall: From<Call>,
{
	type Extrinsic = Extrinsic;
	type RuntimeCall = RuntimeCall;
}

impl<Call> frame_system::offchain::CreateBare<Call> for Runtime
where
	RuntimeCall: From<Call>,
{
	fn create_bare(call: RuntimeCall) -> Extrinsic {
		Extrinsic::new_bare(call)
	}
}

sp_api::decl_runtime_apis! {
	/// The one function of a relay chain's API that a network needs.
	pub trait ParachainHost {
		fn dmq_contents(recipient: ParaId) -> Vec<InboundDownwardMessage<u32>>;
	}
}
