//! The entry points that a node calls.

use crate::*;
use alloc::vec;
use frame_support::genesis_builder_helper::{build_state, get_preset};
#[cfg(feature = "babe")]
use sp_consensus_babe as babe;
use sp_genesis_builder::{PresetId, DEV_RUNTIME_PRESET};
use sp_runtime::{
	traits::Block as BlockT, transaction_validity::*, ApplyExtrinsicResult, ExtrinsicInclusionMode, KeyTypeId,
};

pub const VERSIONS: sp_version::ApisVec = RUNTIME_API_VERSIONS;

const HAS_PRESET: bool = !cfg!(feature = "babe");

sp_api::impl_runtime_apis! {
	impl sp_api::Core<Block> for Runtime {
		fn version() -> sp_version::RuntimeVersion { VERSION }
		fn execute_block(block: <Block as BlockT>::LazyBlock) { Executive::execute_block(block) }
		fn initialize_block(header: &Header) -> ExtrinsicInclusionMode { Executive::initialize_block(header) }
	}
	impl sp_api::Metadata<Block> for Runtime {
		fn metadata() -> sp_core::OpaqueMetadata { sp_core::OpaqueMetadata::new(Runtime::metadata().into()) }
		fn metadata_at_version(version: u32) -> Option<sp_core::OpaqueMetadata> { Runtime::metadata_at_version(version) }
		fn metadata_versions() -> Vec<u32> { Runtime::metadata_versions() }
	}
	impl sp_block_builder::BlockBuilder<Block> for Runtime {
		fn apply_extrinsic(extrinsic: Extrinsic) -> ApplyExtrinsicResult { Executive::apply_extrinsic(extrinsic) }
		fn finalize_block() -> Header { Executive::finalize_block() }
		fn inherent_extrinsics(data: sp_inherents::InherentData) -> Vec<Extrinsic> { data.create_extrinsics() }
		fn check_inherents(block: <Block as BlockT>::LazyBlock, data: sp_inherents::InherentData) -> sp_inherents::CheckInherentsResult { data.check_extrinsics(&block) }
	}
	impl sp_transaction_pool::runtime_api::TaggedTransactionQueue<Block> for Runtime {
		fn validate_transaction(source: TransactionSource, tx: Extrinsic, at: sp_core::H256) -> TransactionValidity { Executive::validate_transaction(source, tx, at) }
	}
	impl sp_offchain::OffchainWorkerApi<Block> for Runtime {
		fn offchain_worker(header: &Header) { Executive::offchain_worker(header) }
	}
	impl sp_session::SessionKeys<Block> for Runtime {
		fn generate_session_keys(_: Vec<u8>, _: Option<Vec<u8>>) -> sp_session::OpaqueGeneratedSessionKeys { Default::default() }
		fn decode_session_keys(_: Vec<u8>) -> Option<Vec<(Vec<u8>, KeyTypeId)>> { None }
	}
	impl frame_system_rpc_runtime_api::AccountNonceApi<Block, AccountId, u32> for Runtime {
		fn account_nonce(account: AccountId) -> u32 { System::account_nonce(account) }
	}
	impl sp_genesis_builder::GenesisBuilder<Block> for Runtime {
		fn build_state(config: Vec<u8>) -> sp_genesis_builder::Result { build_state::<RuntimeGenesisConfig>(config) }
		fn get_preset(id: &Option<PresetId>) -> Option<Vec<u8>> {
			get_preset::<RuntimeGenesisConfig>(id, |id| (HAS_PRESET && id == DEV_RUNTIME_PRESET).then(genesis::development))
		}
		fn preset_names() -> Vec<PresetId> { if HAS_PRESET { vec![DEV_RUNTIME_PRESET.into()] } else { vec![] } }
	}
	#[cfg(any(feature = "aura", feature = "parachain"))]
	impl sp_consensus_aura::AuraApi<Block, sp_consensus_aura::sr25519::AuthorityId> for Runtime {
		fn slot_duration() -> sp_consensus_aura::SlotDuration { sp_consensus_aura::SlotDuration::from_millis(kind::SLOT) }
		fn authorities() -> Vec<sp_consensus_aura::sr25519::AuthorityId> { pallet_aura::Authorities::<Runtime>::get().into_inner() }
	}
	#[cfg(feature = "babe")]
	impl sp_consensus_babe::BabeApi<Block> for Runtime {
		fn configuration() -> babe::BabeConfiguration {
			let config = Babe::epoch_config().expect("genesis has set it");
			babe::BabeConfiguration {
				slot_duration: kind::SLOT,
				epoch_length: kind::EPOCH,
				c: config.c,
				authorities: Babe::authorities().to_vec(),
				randomness: Babe::randomness(),
				allowed_slots: config.allowed_slots,
			}
		}
		fn current_epoch_start() -> babe::Slot { Babe::current_epoch_start() }
		fn current_epoch() -> babe::Epoch { Babe::current_epoch() }
		fn next_epoch() -> babe::Epoch { Babe::next_epoch() }
		fn generate_key_ownership_proof(_: babe::Slot, _: babe::AuthorityId) -> Option<babe::OpaqueKeyOwnershipProof> { None }
		fn submit_report_equivocation_unsigned_extrinsic(_: babe::EquivocationProof<Header>, _: babe::OpaqueKeyOwnershipProof) -> Option<()> { None }
	}
	#[cfg(feature = "parachain")]
	impl cumulus_primitives_core::RelayParentOffsetApi<Block> for Runtime {
		fn relay_parent_offset() -> u32 { kind::RELAY_PARENT_OFFSET }
		fn max_claim_queue_offset() -> u8 { 1 }
	}
	#[cfg(feature = "parachain")]
	impl crate::kind::DryRunApi<Block> for Runtime {
		fn dry_run_call(origin: OriginCaller, call: RuntimeCall, _version: u32) -> Result<kind::CallDryRunEffects, u8> { kind::dry_run_call(origin, call) }
	}
	#[cfg(feature = "nimbus")]
	impl crate::kind::NimbusApi<Block> for Runtime {
		fn can_author(key: [u8; 32], _relay_parent: u32, parent_header: &Header) -> bool { author::can_author::<Runtime>(key, parent_header.number + 1) }
	}
}
