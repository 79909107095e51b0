//! What makes it a parachain.

use crate::{xcm_config::*, *};
use cumulus_primitives_core::{AggregateMessageOrigin, ParaId};
use frame_support::{
	parameter_types,
	traits::{ConstU32, EnqueueWithOrigin, TransformOrigin},
};
use sp_runtime::traits::Convert;
use xcm::latest::prelude::*;
use xcm_builder::*;

parameter_types! {
	pub const Token: Location = Location::parent();
	pub UniversalLocation: InteriorLocation =
		[GlobalConsensus(ByGenesis([0; 32])), Parachain(ParachainInfo::parachain_id().into())].into();
	pub const FromRelay: AggregateMessageOrigin = AggregateMessageOrigin::Parent;
	pub const Reserved: Weight = Weight::from_parts(200_000_000_000, 1_000_000);
	/// Without it, a message waits for the block after the one that it came with.
	pub IdleServiceWeight: Option<Weight> = (!cfg!(feature = "bare")).then(ServiceWeight::get);
}

pub type OnSetCode = cumulus_pallet_parachain_system::ParachainSetCode<Runtime>;
pub type ChainOrigins = ParentAsSuperuser<RuntimeOrigin>;
pub type Router =
	WithUniqueTopic<(cumulus_primitives_utility::ParentAsUmp<ParachainSystem, PolkadotXcm, ()>, XcmpQueue)>;
pub type Processor =
	ProcessXcmMessage<AggregateMessageOrigin, xcm_executor::XcmExecutor<XcmConfig>, RuntimeCall>;

pub struct AsSibling;
impl Convert<ParaId, AggregateMessageOrigin> for AsSibling {
	fn convert(id: ParaId) -> AggregateMessageOrigin {
		AggregateMessageOrigin::Sibling(id)
	}
}

pub struct FreeDelivery;
impl polkadot_runtime_common::xcm_sender::PriceForMessageDelivery for FreeDelivery {
	type Id = ParaId;
	fn price_for_delivery(_: ParaId, _: &Xcm<()>) -> Assets {
		Assets::new()
	}
}

impl cumulus_pallet_parachain_system::Config for Runtime {
	type WeightInfo = ();
	type RuntimeEvent = RuntimeEvent;
	type OnSystemEvent = ();
	type SelfParaId = ParachainInfo;
	type OutboundXcmpMessageSource = XcmpQueue;
	type DmpQueue = EnqueueWithOrigin<MessageQueue, FromRelay>;
	type ReservedDmpWeight = Reserved;
	type XcmpMessageHandler = XcmpQueue;
	type ReservedXcmpWeight = Reserved;
	type CheckAssociatedRelayNumber = cumulus_pallet_parachain_system::RelayNumberStrictlyIncreases;
	type ConsensusHook = cumulus_pallet_parachain_system::ExpectParentIncluded;
	type RelayParentOffset = ConstU32<0>;
	type SchedulingSignatureVerifier = ();
}

impl parachain_info::Config for Runtime {}

impl cumulus_pallet_xcm::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type XcmExecutor = xcm_executor::XcmExecutor<XcmConfig>;
}

impl cumulus_pallet_xcmp_queue::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type ChannelInfo = ParachainSystem;
	type VersionWrapper = PolkadotXcm;
	type XcmpQueue = TransformOrigin<MessageQueue, AggregateMessageOrigin, ParaId, AsSibling>;
	type MaxInboundSuspended = ConstU32<1000>;
	type MaxActiveOutboundChannels = ConstU32<128>;
	type MaxPageSize = ConstU32<{ 103 * 1024 }>;
	type ControllerOrigin = frame_system::EnsureRoot<AccountId>;
	type ControllerOriginConverter = ChainOrigins;
	type PriceForSiblingDelivery = FreeDelivery;
	type WeightInfo = ();
}
