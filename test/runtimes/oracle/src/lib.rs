//! A test runtime around the oracle pallet, which has an offchain worker.
//! Alice is sudo; she and Bob are funded.

#![no_std]
#![allow(unexpected_cfgs)]

extern crate alloc;

use alloc::{borrow::Cow, vec, vec::Vec};
use codec::Encode;
use frame_support::{derive_impl, genesis_builder_helper as genesis, traits::ConstU128};
use frame_system::offchain::{
	AppCrypto, CreateBare, CreateSignedTransaction, CreateTransactionBase, SigningTypes,
};
use sp_genesis_builder::{PresetId, DEV_RUNTIME_PRESET};
use sp_inherents::InherentData;
use sp_runtime::{
	generic, traits, transaction_validity::*, AccountId32, MultiAddress, MultiSignature, MultiSigner,
};

type OracleCall = pallet_oracle::Call<Runtime>;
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

#[sp_version::runtime_version]
pub const VERSION: sp_version::RuntimeVersion = sp_version::RuntimeVersion {
	spec_name: Cow::Borrowed("oracle"),
	impl_name: Cow::Borrowed("oracle"),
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
		Timestamp: pallet_timestamp,
		Balances: pallet_balances,
		Sudo: pallet_sudo,
		Oracle: pallet_oracle,
	}
);

frame_support::parameter_types! {
	pub const Version: sp_version::RuntimeVersion = VERSION;
}

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
	type Block = Block;
	type Version = Version;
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

impl pallet_oracle::Config for Runtime {}

impl SigningTypes for Runtime {
	type Public = MultiSigner;
	type Signature = MultiSignature;
}

impl CreateTransactionBase<OracleCall> for Runtime {
	type Extrinsic = Extrinsic;
	type RuntimeCall = RuntimeCall;
}

impl CreateBare<OracleCall> for Runtime {
	fn create_bare(call: RuntimeCall) -> Extrinsic {
		Extrinsic::new_bare(call)
	}
}

impl CreateSignedTransaction<OracleCall> for Runtime {
	fn create_signed_transaction<C: AppCrypto<MultiSigner, MultiSignature>>(
		call: RuntimeCall,
		public: MultiSigner,
		account: AccountId32,
		nonce: u32,
	) -> Option<Extrinsic> {
		let era = generic::Era::mortal(64, System::block_number().saturating_sub(1).into());
		let extensions: Extensions = (
			frame_system::CheckSpecVersion::new(),
			frame_system::CheckGenesis::new(),
			frame_system::CheckEra::from(era),
			frame_system::CheckNonce::from(nonce),
			frame_system::CheckWeight::new(),
		);
		let payload = generic::SignedPayload::new(call, extensions).ok()?;
		let signature = payload.using_encoded(|bytes| C::sign(bytes, public))?;
		let (call, extensions, _) = payload.deconstruct();
		Some(Extrinsic::new_signed(call, account.into(), signature, extensions))
	}
}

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
	impl sp_offchain::OffchainWorkerApi<Block> for Runtime {
		fn offchain_worker(header: &Header) { Executive::offchain_worker(header) }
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
}
