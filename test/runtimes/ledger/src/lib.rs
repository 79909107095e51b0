//! A test runtime for invariants and migrations. Alice is sudo; she and Bob are funded.
//! The feature `next` gives its second version, with a migration of one block and one of several.

#![no_std]
#![allow(unexpected_cfgs)]

extern crate alloc;

use alloc::{borrow::Cow, vec, vec::Vec};
use frame_support::{derive_impl, genesis_builder_helper as genesis, traits::ConstU128, weights::Weight};
use sp_genesis_builder::{PresetId, DEV_RUNTIME_PRESET};
use sp_inherents::InherentData;
use sp_runtime::{generic, traits, transaction_validity::*, AccountId32, MultiAddress, MultiSignature};

type Header = generic::Header<u32, traits::BlakeTwo256>;
type Block = generic::Block<Header, Extrinsic>;
type Lazy = <Block as traits::Block>::LazyBlock;
type Extrinsic =
	generic::UncheckedExtrinsic<MultiAddress<AccountId32, ()>, RuntimeCall, MultiSignature, Extensions>;
type Extensions = (
	frame_system::CheckSpecVersion<Runtime>,
	frame_system::CheckGenesis<Runtime>,
	frame_system::CheckEra<Runtime>,
	frame_system::CheckNonce<Runtime>,
	frame_system::CheckWeight<Runtime>,
);
type Executive = frame_executive::Executive<
	Runtime,
	Block,
	frame_system::ChainContext<Runtime>,
	Runtime,
	AllPalletsWithSystem,
>;

#[cfg(not(feature = "next"))]
#[sp_version::runtime_version]
pub const VERSION: sp_version::RuntimeVersion = sp_version::RuntimeVersion {
	spec_name: Cow::Borrowed("ledger"),
	impl_name: Cow::Borrowed("ledger"),
	authoring_version: 1,
	spec_version: 1,
	impl_version: 1,
	apis: RUNTIME_API_VERSIONS,
	transaction_version: 1,
	system_version: 1,
};

#[cfg(feature = "next")]
#[sp_version::runtime_version]
pub const VERSION: sp_version::RuntimeVersion = sp_version::RuntimeVersion {
	spec_name: Cow::Borrowed("ledger"),
	impl_name: Cow::Borrowed("ledger"),
	authoring_version: 1,
	spec_version: 2,
	impl_version: 1,
	apis: RUNTIME_API_VERSIONS,
	transaction_version: 1,
	system_version: 1,
};

#[cfg(not(feature = "next"))]
mod migrations {
	pub type InOneBlock = ();
	pub type InSeveralBlocks = ();
}

#[cfg(feature = "next")]
mod migrations {
	pub type InOneBlock = pallet_ledger::migration::Widen<super::Runtime>;
	pub type InSeveralBlocks = pallet_gauge::migration::Widen<super::Runtime>;
}

frame_support::construct_runtime!(
	pub enum Runtime {
		System: frame_system,
		Timestamp: pallet_timestamp,
		Balances: pallet_balances,
		Sudo: pallet_sudo,
		Migrations: pallet_migrations,
		Gauge: pallet_gauge,
		Ledger: pallet_ledger,
	}
);

frame_support::parameter_types! {
	pub const Version: sp_version::RuntimeVersion = VERSION;
	pub const BlockLimit: Weight = Weight::from_parts(2_000_000_000_000, 100_000);
	pub const MigrationLimit: Weight = Weight::from_parts(1_000_000_000_000, 90_000);
	pub BlockWeights: frame_system::limits::BlockWeights =
		frame_system::limits::BlockWeights::simple_max(BlockLimit::get());
}

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
	type Block = Block;
	type Version = Version;
	type BlockWeights = BlockWeights;
	type SingleBlockMigrations = migrations::InOneBlock;
	type MultiBlockMigrator = Migrations;
	type AccountData = pallet_balances::AccountData<u128>;
}

#[derive_impl(pallet_timestamp::config_preludes::TestDefaultConfig)]
impl pallet_timestamp::Config for Runtime {}

#[derive_impl(pallet_balances::config_preludes::TestDefaultConfig)]
impl pallet_balances::Config for Runtime {
	type Balance = u128;
	type ExistentialDeposit = ConstU128<1>;
	type AccountStore = System;
}

#[derive_impl(pallet_migrations::config_preludes::TestDefaultConfig)]
impl pallet_migrations::Config for Runtime {
	type Migrations = migrations::InSeveralBlocks;
	type MaxServiceWeight = MigrationLimit;
}

impl pallet_gauge::Config for Runtime {}

impl pallet_ledger::Config for Runtime {}

#[derive_impl(pallet_sudo::config_preludes::TestDefaultConfig)]
impl pallet_sudo::Config for Runtime {}

const DEVELOPMENT: &str = r#"{
	"balances": { "balances": [
		["5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY", 1000000],
		["5FHneW46xGXgs5mUiveU4sbTyGBzmstUspZC92UhjJM694ty", 1000000]
	] },
	"sudo": { "key": "5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY" }
}"#;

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
	impl sp_transaction_pool::runtime_api::TaggedTransactionQueue<Block> for Runtime {
		fn validate_transaction(source: TransactionSource, tx: Extrinsic, at: sp_core::H256) -> TransactionValidity { Executive::validate_transaction(source, tx, at) }
	}
	impl sp_session::SessionKeys<Block> for Runtime {
		fn generate_session_keys(_: Vec<u8>, _: Option<Vec<u8>>) -> sp_session::OpaqueGeneratedSessionKeys { Default::default() }
		fn decode_session_keys(_: Vec<u8>) -> Option<Vec<(Vec<u8>, sp_runtime::KeyTypeId)>> { None }
	}
	impl frame_system_rpc_runtime_api::AccountNonceApi<Block, AccountId32, u32> for Runtime {
		fn account_nonce(account: AccountId32) -> u32 { System::account_nonce(account) }
	}
	impl sp_genesis_builder::GenesisBuilder<Block> for Runtime {
		fn build_state(config: Vec<u8>) -> sp_genesis_builder::Result { genesis::build_state::<RuntimeGenesisConfig>(config) }
		fn get_preset(id: &Option<PresetId>) -> Option<Vec<u8>> {
			genesis::get_preset::<RuntimeGenesisConfig>(id, |id| (id == DEV_RUNTIME_PRESET).then(|| DEVELOPMENT.into()))
		}
		fn preset_names() -> Vec<PresetId> { vec![DEV_RUNTIME_PRESET.into()] }
	}
	#[cfg(feature = "try-runtime")]
	impl frame_try_runtime::TryRuntime<Block> for Runtime {
		fn on_runtime_upgrade(checks: frame_try_runtime::UpgradeCheckSelect) -> (Weight, Weight) {
			(Executive::try_runtime_upgrade(checks).unwrap(), BlockLimit::get())
		}
		fn execute_block(block: Lazy, root: bool, signatures: bool, select: frame_try_runtime::TryStateSelect) -> Weight {
			Executive::try_execute_block(block, root, signatures, select).unwrap()
		}
	}
}
