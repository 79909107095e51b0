//! How the pallets that every kind has are set up.

use crate::*;
use frame_support::{
	derive_impl, parameter_types,
	traits::{ConstU128, ConstU16, ConstU64},
	weights::{ConstantMultiplier, IdentityFee},
};
use sp_runtime::traits::AccountIdLookup;

parameter_types! {
	pub const Version: sp_version::RuntimeVersion = VERSION;
}

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
	type Block = Block;
	type Version = Version;
	type AccountId = AccountId;
	type Lookup = AccountIdLookup<AccountId, ()>;
	type AccountData = pallet_balances::AccountData<Balance>;
	type SS58Prefix = ConstU16<42>;
	type OnSetCode = kind::OnSetCode;
	type MultiBlockMigrator = kind::Migrator;
}

impl pallet_timestamp::Config for Runtime {
	type Moment = u64;
	type OnTimestampSet = kind::OnTimestampSet;
	type MinimumPeriod = ConstU64<{ kind::MINIMUM_PERIOD }>;
	type WeightInfo = ();
}

#[cfg(not(feature = "tokens"))]
#[derive_impl(pallet_balances::config_preludes::TestDefaultConfig)]
impl pallet_balances::Config for Runtime {
	type Balance = Balance;
	type ExistentialDeposit = ConstU128<{ UNIT / 1000 }>;
	type AccountStore = System;
}

#[cfg(not(feature = "tokens"))]
type Fees = pallet_transaction_payment::FungibleAdapter<Balances, ()>;
#[cfg(feature = "tokens")]
type Fees = Tokens;

#[derive_impl(pallet_transaction_payment::config_preludes::TestDefaultConfig)]
impl pallet_transaction_payment::Config for Runtime {
	type OnChargeTransaction = Fees;
	type WeightToFee = IdentityFee<Balance>;
	type LengthToFee = ConstantMultiplier<Balance, ConstU128<1000>>;
}

impl edges::Config for Runtime {
	type TreasurerOrigin = edges::EnsureTreasurer;
}

#[cfg(any(feature = "plain", feature = "babe", feature = "tokens"))]
#[derive_impl(pallet_sudo::config_preludes::TestDefaultConfig)]
impl pallet_sudo::Config for Runtime {}

#[cfg(any(feature = "aura", feature = "babe"))]
impl pallet_utility::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type RuntimeCall = RuntimeCall;
	type PalletsOrigin = OriginCaller;
	type WeightInfo = ();
}

#[cfg(any(feature = "aura", feature = "parachain"))]
impl pallet_aura::Config for Runtime {
	type AuthorityId = sp_consensus_aura::sr25519::AuthorityId;
	type DisabledValidators = kind::Disabled;
	type MaxAuthorities = frame_support::traits::ConstU32<8>;
	type AllowMultipleBlocksPerSlot = frame_support::traits::ConstBool<{ cfg!(feature = "parachain") }>;
	type SlotDuration = ConstU64<{ kind::SLOT }>;
}

#[cfg(any(feature = "parachain", feature = "nimbus"))]
mod relay {
	use crate::*;
	use frame_support::traits::{ConstU32, ConstU8, EnqueueWithOrigin};

	impl cumulus_pallet_parachain_system::Config for Runtime {
		type WeightInfo = ();
		type RuntimeEvent = RuntimeEvent;
		type OnSystemEvent = ();
		type SelfParaId = kind::OwnId;
		type OutboundXcmpMessageSource = ();
		type DmpQueue = EnqueueWithOrigin<(), ConstU8<0>>;
		type ReservedDmpWeight = ();
		type XcmpMessageHandler = ();
		type ReservedXcmpWeight = ();
		type CheckAssociatedRelayNumber = cumulus_pallet_parachain_system::RelayNumberStrictlyIncreases;
		type ConsensusHook = kind::ConsensusHook;
		type RelayParentOffset = ConstU32<{ kind::RELAY_PARENT_OFFSET }>;
		type SchedulingSignatureVerifier = ();
	}
}
