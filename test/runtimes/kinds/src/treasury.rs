//! A treasury that Root and the `Treasurer` origin can spend.

use crate::*;
use frame_support::{
	parameter_types,
	traits::{
		tokens::{PayFromAccount, UnityAssetBalanceConversion},
		ConstU128, ConstU32, EitherOfDiverse,
	},
	PalletId,
};
use frame_system::{EnsureRoot, EnsureWithSuccess};

parameter_types! {
	pub const TreasuryId: PalletId = PalletId(*b"py/trsry");
	pub TreasuryAccount: AccountId = Treasury::account_id();
}

type RootOrTreasurer = EitherOfDiverse<EnsureRoot<AccountId>, edges::EnsureTreasurer>;

impl pallet_treasury::Config for Runtime {
	type Currency = Balances;
	type RejectOrigin = RootOrTreasurer;
	type RuntimeEvent = RuntimeEvent;
	type SpendPeriod = ConstU32<100>;
	type Burn = ();
	type PalletId = TreasuryId;
	type BurnDestination = ();
	type WeightInfo = ();
	type SpendFunds = ();
	type MaxApprovals = ConstU32<100>;
	type SpendOrigin = EnsureWithSuccess<RootOrTreasurer, AccountId, ConstU128<{ 100_000 * UNIT }>>;
	type AssetKind = ();
	type Beneficiary = AccountId;
	type BeneficiaryLookup = sp_runtime::traits::IdentityLookup<AccountId>;
	type Paymaster = PayFromAccount<Balances, TreasuryAccount>;
	type BalanceConverter = UnityAssetBalanceConversion;
	type PayoutPeriod = ConstU32<100>;
	type BlockNumberProvider = kind::Clock;
}
