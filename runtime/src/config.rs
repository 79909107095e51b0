//! How each pallet is set up. Periods last a few blocks, so that a whole life cycle takes seconds.

use crate::*;
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use frame_support::{
	derive_impl, parameter_types,
	traits::{
		tokens::{PayFromAccount, UnityAssetBalanceConversion},
		AsEnsureOriginWithArg, ConstU128, ConstU16, ConstU32, ContainsLengthBound, InstanceFilter,
		SortedMembers,
	},
	weights::{constants::RocksDbWeight, ConstantMultiplier, IdentityFee},
	PalletId,
};
use frame_system::{EnsureRoot, EnsureRootWithSuccess, EnsureSigned};
use scale_info::TypeInfo;
use sp_keyring::Sr25519Keyring::{self, Alice, Bob, Dave};
use sp_runtime::{traits::IdentityLookup, Percent};

parameter_types! {
	pub const Version: RuntimeVersion = VERSION;
	pub const TreasuryId: PalletId = PalletId(*b"py/trsry");
	pub TreasuryAccount: AccountId = Treasury::account_id();
	pub const FindersFee: Percent = Percent::from_percent(20);
}

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
	type Block = Block;
	type Version = Version;
	type AccountData = pallet_balances::AccountData<Balance>;
	type DbWeight = RocksDbWeight;
	type SS58Prefix = ConstU16<42>;
}

#[derive_impl(pallet_timestamp::config_preludes::TestDefaultConfig)]
impl pallet_timestamp::Config for Runtime {}

#[derive_impl(pallet_balances::config_preludes::TestDefaultConfig)]
impl pallet_balances::Config for Runtime {
	type Balance = Balance;
	type ExistentialDeposit = ConstU128<{ UNIT / 1000 }>;
	type AccountStore = System;
}

#[derive_impl(pallet_transaction_payment::config_preludes::TestDefaultConfig)]
impl pallet_transaction_payment::Config for Runtime {
	type OnChargeTransaction = pallet_transaction_payment::FungibleAdapter<Balances, ()>;
	type WeightToFee = IdentityFee<Balance>;
	type LengthToFee = ConstantMultiplier<Balance, ConstU128<1000>>;
}

#[derive_impl(pallet_sudo::config_preludes::TestDefaultConfig)]
impl pallet_sudo::Config for Runtime {}

impl pallet_utility::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type RuntimeCall = RuntimeCall;
	type PalletsOrigin = OriginCaller;
	type WeightInfo = ();
}

/// What a proxy may do for its account.
#[derive(
	Clone,
	Copy,
	Debug,
	Default,
	PartialEq,
	Eq,
	PartialOrd,
	Ord,
	Encode,
	Decode,
	DecodeWithMemTracking,
	MaxEncodedLen,
	TypeInfo,
)]
pub enum ProxyType {
	/// Any call.
	#[default]
	Any,
	/// Any call but those that move tokens.
	NonTransfer,
}

impl InstanceFilter<RuntimeCall> for ProxyType {
	fn filter(&self, call: &RuntimeCall) -> bool {
		*self == Self::Any
			|| !matches!(call, RuntimeCall::Balances(_) | RuntimeCall::Assets(_) | RuntimeCall::Erc20(_))
	}

	fn is_superset(&self, other: &Self) -> bool {
		*self == Self::Any || self == other
	}
}

impl pallet_proxy::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type RuntimeCall = RuntimeCall;
	type Currency = Balances;
	type ProxyType = ProxyType;
	type ProxyDepositBase = ConstU128<UNIT>;
	type ProxyDepositFactor = ConstU128<{ UNIT / 10 }>;
	type MaxProxies = ConstU32<16>;
	type MaxPending = ConstU32<16>;
	type CallHasher = BlakeTwo256;
	type AnnouncementDepositBase = ConstU128<UNIT>;
	type AnnouncementDepositFactor = ConstU128<{ UNIT / 10 }>;
	type BlockNumberProvider = System;
	type WeightInfo = ();
}

impl pallet_multisig::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type RuntimeCall = RuntimeCall;
	type Currency = Balances;
	type DepositBase = ConstU128<UNIT>;
	type DepositFactor = ConstU128<{ UNIT / 10 }>;
	type MaxSignatories = ConstU32<16>;
	type BlockNumberProvider = System;
	type WeightInfo = ();
}

impl pallet_erc20::Config for Runtime {
	type WeightInfo = pallet_erc20::weights::SubstrateWeight<Runtime>;
}

impl pallet_treasury::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type Currency = Balances;
	type PalletId = TreasuryId;
	type SpendPeriod = ConstU32<10>;
	type PayoutPeriod = ConstU32<20>;
	type SpendOrigin = EnsureRootWithSuccess<AccountId, ConstU128<{ 100_000 * UNIT }>>;
	type RejectOrigin = EnsureRoot<AccountId>;
	type MaxApprovals = ConstU32<100>;
	type Burn = ();
	type BurnDestination = ();
	type SpendFunds = ();
	type AssetKind = ();
	type Beneficiary = AccountId;
	type BeneficiaryLookup = IdentityLookup<AccountId>;
	type Paymaster = PayFromAccount<Balances, TreasuryAccount>;
	type BalanceConverter = UnityAssetBalanceConversion;
	type BlockNumberProvider = System;
	type WeightInfo = ();
	#[cfg(feature = "runtime-benchmarks")]
	type BenchmarkHelper = benchmarks::FundedSpend;
}

/// The accounts that may tip. Two of the three start a tip's countdown.
const TIPPERS: [Sr25519Keyring; 3] = [Alice, Bob, Dave];

pub struct Tippers;

impl SortedMembers<AccountId> for Tippers {
	fn sorted_members() -> Vec<AccountId> {
		let mut members = TIPPERS.map(|key| key.to_account_id()).to_vec();
		#[cfg(feature = "runtime-benchmarks")]
		members.extend(benchmarks::AddedTippers::get());
		members.sort();
		members
	}

	#[cfg(feature = "runtime-benchmarks")]
	fn add(who: &AccountId) {
		benchmarks::AddedTippers::set(&[benchmarks::AddedTippers::get(), alloc::vec![who.clone()]].concat());
	}
}

impl ContainsLengthBound for Tippers {
	fn min_len() -> usize {
		TIPPERS.len()
	}

	fn max_len() -> usize {
		TIPPERS.len()
	}
}

impl pallet_tips::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type Tippers = Tippers;
	type TipCountdown = ConstU32<3>;
	type TipFindersFee = FindersFee;
	type TipReportDepositBase = ConstU128<UNIT>;
	type DataDepositPerByte = ConstU128<{ UNIT / 100 }>;
	type MaximumReasonLength = ConstU32<300>;
	type MaxTipAmount = ConstU128<{ 500 * UNIT }>;
	type OnSlash = ();
	type WeightInfo = ();
}

impl pallet_recovery::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type RuntimeCall = RuntimeCall;
	type Currency = Balances;
	type ConfigDepositBase = ConstU128<UNIT>;
	type FriendDepositFactor = ConstU128<{ UNIT / 10 }>;
	type RecoveryDeposit = ConstU128<UNIT>;
	type MaxFriends = ConstU32<9>;
	type BlockNumberProvider = System;
	type WeightInfo = ();
}

#[derive_impl(pallet_assets::config_preludes::TestDefaultConfig)]
impl pallet_assets::Config for Runtime {
	type Balance = Balance;
	type Currency = Balances;
	type CreateOrigin = AsEnsureOriginWithArg<EnsureSigned<AccountId>>;
	type ForceOrigin = EnsureRoot<AccountId>;
	type AssetDeposit = ConstU128<UNIT>;
	type AssetAccountDeposit = ConstU128<{ UNIT / 10 }>;
	type MetadataDepositBase = ConstU128<UNIT>;
	type MetadataDepositPerByte = ConstU128<{ UNIT / 100 }>;
	type ApprovalDeposit = ConstU128<{ UNIT / 10 }>;
}
