//! The entry points that a node calls.

use crate::*;
use alloc::vec;
use frame_support::genesis_builder_helper::{build_state, get_preset};
use sp_genesis_builder::{PresetId, DEV_RUNTIME_PRESET};
use sp_runtime::{
	traits::Block as BlockT, transaction_validity::*, ApplyExtrinsicResult, ExtrinsicInclusionMode,
};
#[cfg(not(any(feature = "bare", feature = "relay")))]
use {
	xcm::{VersionedLocation, VersionedXcm},
	xcm_runtime_apis::dry_run::{self, CallDryRunEffects, XcmDryRunEffects},
};

pub const VERSIONS: sp_version::ApisVec = RUNTIME_API_VERSIONS;

/// Stands in for the feature `disable-logging`, for which every dependency would be built again.
fn quieten() {
	if cfg!(feature = "bare") {
		log::set_max_level(log::LevelFilter::Off);
	}
}

sp_api::impl_runtime_apis! {
	impl sp_api::Core<Block> for Runtime {
		fn version() -> sp_version::RuntimeVersion { VERSION }
		fn execute_block(block: <Block as BlockT>::LazyBlock) { Executive::execute_block(block) }
		fn initialize_block(header: &Header) -> ExtrinsicInclusionMode { quieten(); Executive::initialize_block(header) }
	}
	impl sp_api::Metadata<Block> for Runtime {
		fn metadata() -> sp_core::OpaqueMetadata { sp_core::OpaqueMetadata::new(Runtime::metadata().into()) }
		fn metadata_at_version(version: u32) -> Option<sp_core::OpaqueMetadata> { Runtime::metadata_at_version(version) }
		fn metadata_versions() -> Vec<u32> { Runtime::metadata_versions() }
	}
	impl sp_block_builder::BlockBuilder<Block> for Runtime {
		fn apply_extrinsic(extrinsic: Extrinsic) -> ApplyExtrinsicResult { quieten(); Executive::apply_extrinsic(extrinsic) }
		fn finalize_block() -> Header { quieten(); Executive::finalize_block() }
		fn inherent_extrinsics(data: sp_inherents::InherentData) -> Vec<Extrinsic> { data.create_extrinsics() }
		fn check_inherents(block: <Block as BlockT>::LazyBlock, data: sp_inherents::InherentData) -> sp_inherents::CheckInherentsResult { data.check_extrinsics(&block) }
	}
	impl sp_transaction_pool::runtime_api::TaggedTransactionQueue<Block> for Runtime {
		fn validate_transaction(source: TransactionSource, tx: Extrinsic, at: sp_core::H256) -> TransactionValidity { Executive::validate_transaction(source, tx, at) }
	}
	impl frame_system_rpc_runtime_api::AccountNonceApi<Block, AccountId, u32> for Runtime {
		fn account_nonce(account: AccountId) -> u32 { System::account_nonce(account) }
	}
	impl sp_genesis_builder::GenesisBuilder<Block> for Runtime {
		fn build_state(config: Vec<u8>) -> sp_genesis_builder::Result { build_state::<RuntimeGenesisConfig>(config) }
		fn get_preset(id: &Option<PresetId>) -> Option<Vec<u8>> {
			get_preset::<RuntimeGenesisConfig>(id, |id| (id == DEV_RUNTIME_PRESET).then(config::development))
		}
		fn preset_names() -> Vec<PresetId> { vec![DEV_RUNTIME_PRESET.into()] }
	}
	#[cfg(not(any(feature = "bare", feature = "relay")))]
	impl dry_run::DryRunApi<Block, RuntimeCall, RuntimeEvent, OriginCaller> for Runtime {
		fn dry_run_call(origin: OriginCaller, call: RuntimeCall, version: u32) -> Result<CallDryRunEffects<RuntimeEvent>, dry_run::Error> {
			PolkadotXcm::dry_run_call::<Runtime, place::Router, OriginCaller, RuntimeCall>(origin, call, version)
		}
		fn dry_run_xcm(origin: VersionedLocation, message: VersionedXcm<RuntimeCall>) -> Result<XcmDryRunEffects<RuntimeEvent>, dry_run::Error> {
			PolkadotXcm::dry_run_xcm::<place::Router>(origin, message)
		}
	}
	#[cfg(feature = "relay")]
	impl crate::place::ParachainHost<Block> for Runtime {
		fn dmq_contents(recipient: polkadot_primitives::Id) -> Vec<polkadot_primitives::InboundDownwardMessage<u32>> {
			Dmp::dmq_contents_do_not_call_in_consensus(recipient)
		}
	}
}
