//! A parachain as Moonbeam's are, with no slots of its own.

use crate::*;
use cumulus_primitives_core::ParaId;

pub type OnSetCode = cumulus_pallet_parachain_system::ParachainSetCode<Runtime>;
pub type OnTimestampSet = ();
pub type Migrator = ();
pub const MINIMUM_PERIOD: u64 = 3000;
pub const RELAY_PARENT_OFFSET: u32 = 0;

frame_support::parameter_types! {
	pub OwnId: ParaId = author::ParachainId::<Runtime>::get().unwrap_or(100).into();
}

impl author::Config for Runtime {}

/// With room for more than one block, the parachain insists on its head in the relay chain's proof.
pub type ConsensusHook = cumulus_pallet_parachain_system::consensus_hook::FixedCapacityUnincludedSegment<2>;

sp_api::decl_runtime_apis! {
	pub trait NimbusApi {
		fn can_author(author: [u8; 32], relay_parent: u32, parent_header: &Block::Header) -> bool;
	}
}
