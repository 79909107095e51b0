//! A parachain as Moonbeam's are, with no slots of its own.

use crate::*;

pub type OnSetCode = cumulus_pallet_parachain_system::ParachainSetCode<Runtime>;
pub type OnTimestampSet = ();
pub type Migrator = ();
pub type ConsensusHook = cumulus_pallet_parachain_system::ExpectParentIncluded;
pub const MINIMUM_PERIOD: u64 = 3000;
pub const RELAY_PARENT_OFFSET: u32 = 0;

impl author::Config for Runtime {}

sp_api::decl_runtime_apis! {
	pub trait NimbusApi {
		fn can_author(author: [u8; 32], relay_parent: u32, parent_header: &Block::Header) -> bool;
	}
}
