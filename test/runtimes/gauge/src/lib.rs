//! A test runtime around the gauge pallets. Its preset `broken` panics.

#![no_std]
#![allow(unexpected_cfgs)]

extern crate alloc;

use alloc::{borrow::Cow, string::String, vec, vec::Vec};
use frame_benchmarking::{BenchmarkBatch, BenchmarkConfig, BenchmarkList};
use frame_support::{
	derive_impl, genesis_builder_helper as genesis,
	instances::{Instance1, Instance2},
	traits::{ConstU32, StorageInfo, StorageInfoTrait, WhitelistedStorageKeys},
};
use pallet_gauge::{classic, edges};
use sp_genesis_builder::{PresetId, DEV_RUNTIME_PRESET};
use sp_inherents::InherentData;
use sp_runtime::{generic, traits, AccountId32, MultiAddress, MultiSignature};

type Header = generic::Header<u32, traits::BlakeTwo256>;
type Block = generic::Block<Header, Extrinsic>;
type Lazy = <Block as traits::Block>::LazyBlock;
type Extrinsic = generic::UncheckedExtrinsic<
	MultiAddress<AccountId32, ()>,
	RuntimeCall,
	MultiSignature,
	(frame_system::CheckNonce<Runtime>,),
>;
type Executive = frame_executive::Executive<
	Runtime,
	Block,
	frame_system::ChainContext<Runtime>,
	Runtime,
	AllPalletsWithSystem,
>;

#[sp_version::runtime_version]
pub const VERSION: sp_version::RuntimeVersion = sp_version::RuntimeVersion {
	spec_name: Cow::Borrowed("gauge"),
	impl_name: Cow::Borrowed("gauge"),
	authoring_version: 1,
	spec_version: 1,
	impl_version: 1,
	apis: RUNTIME_API_VERSIONS,
	transaction_version: 1,
	system_version: 1,
};

frame_support::construct_runtime!(
	pub enum Runtime {
		System: frame_system,
		Single: pallet_gauge::<Instance1>,
		Triple: pallet_gauge::<Instance2>,
		Edges: edges,
		Classic: classic,
	}
);

frame_benchmarking::define_benchmarks!(
	[pallet_gauge, Single]
	[pallet_gauge, Triple]
	[pallet_gauge::edges, Edges]
	[pallet_gauge::classic, Classic]
);

frame_support::parameter_types! {
	pub const Version: sp_version::RuntimeVersion = VERSION;
}

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
	type Block = Block;
	type Version = Version;
}

impl pallet_gauge::Config<Instance1> for Runtime {
	type Copies = ConstU32<1>;
}

impl pallet_gauge::Config<Instance2> for Runtime {
	type Copies = ConstU32<3>;
}

impl edges::Config for Runtime {}

impl classic::Config for Runtime {}

fn preset(id: &PresetId) -> Option<Vec<u8>> {
	assert!(id == DEV_RUNTIME_PRESET, "this preset is broken");
	Some(b"{}".to_vec())
}

sp_api::impl_runtime_apis! {
	impl sp_api::Core<Block> for Runtime {
		fn version() -> sp_version::RuntimeVersion { VERSION }
		fn execute_block(block: Lazy) { Executive::execute_block(block) }
		fn initialize_block(header: &Header) -> sp_runtime::ExtrinsicInclusionMode { Executive::initialize_block(header) }
	}
	impl sp_api::Metadata<Block> for Runtime {
		fn metadata() -> sp_core::OpaqueMetadata { sp_core::OpaqueMetadata::new(Runtime::metadata().into()) }
		fn metadata_at_version(version: u32) -> Option<sp_core::OpaqueMetadata> { Runtime::metadata_at_version(version) }
		fn metadata_versions() -> Vec<u32> { vec![14] }
	}
	impl sp_block_builder::BlockBuilder<Block> for Runtime {
		fn apply_extrinsic(extrinsic: Extrinsic) -> sp_runtime::ApplyExtrinsicResult { Executive::apply_extrinsic(extrinsic) }
		fn finalize_block() -> Header { Executive::finalize_block() }
		fn inherent_extrinsics(data: InherentData) -> Vec<Extrinsic> { data.create_extrinsics() }
		fn check_inherents(block: Lazy, data: InherentData) -> sp_inherents::CheckInherentsResult { data.check_extrinsics(&block) }
	}
	impl sp_genesis_builder::GenesisBuilder<Block> for Runtime {
		fn build_state(config: Vec<u8>) -> sp_genesis_builder::Result { genesis::build_state::<RuntimeGenesisConfig>(config) }
		fn get_preset(id: &Option<PresetId>) -> Option<Vec<u8>> { genesis::get_preset::<RuntimeGenesisConfig>(id, preset) }
		fn preset_names() -> Vec<PresetId> { vec![DEV_RUNTIME_PRESET.into(), "broken".into()] }
	}
	impl frame_benchmarking::Benchmark<Block> for Runtime {
		fn benchmark_metadata(extra: bool) -> (Vec<BenchmarkList>, Vec<StorageInfo>) {
			let mut list = Vec::new();
			list_benchmarks!(list, extra);
			(list, AllPalletsWithSystem::storage_info())
		}
		fn dispatch_benchmark(config: BenchmarkConfig) -> Result<Vec<BenchmarkBatch>, String> {
			let whitelist = AllPalletsWithSystem::whitelisted_storage_keys();
			let mut batches = Vec::new();
			let params = (&config, &whitelist);
			add_benchmarks!(params, batches);
			Ok(batches)
		}
	}
}
