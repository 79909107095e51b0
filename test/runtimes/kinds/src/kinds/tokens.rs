//! No balances pallet: fees are paid in one of several currencies, as on chains that use ORML's tokens alone.

use crate::*;

pub type OnSetCode = ();
pub type OnTimestampSet = ();
pub type Migrator = ();
pub const MINIMUM_PERIOD: u64 = 1;

impl tokens::Config for Runtime {
	type FeeCurrencyId = frame_support::traits::ConstU32<3>;
	type GetStableCurrencyId = frame_support::traits::ConstU32<1>;
	type GetNativeCurrencyId = frame_support::traits::ConstU32<7>;
}
