//! The smallest runtime that the pallet's tests need.

use crate as pallet_erc20;
use frame_support::derive_impl;
use sp_runtime::BuildStorage;

frame_support::construct_runtime!(
	pub enum Test {
		System: frame_system,
		Erc20: pallet_erc20,
	}
);

#[derive_impl(frame_system::config_preludes::TestDefaultConfig)]
impl frame_system::Config for Test {
	type Block = frame_system::mocking::MockBlock<Test>;
}

impl pallet_erc20::Config for Test {
	type WeightInfo = ();
}

pub fn genesis() -> sp_io::TestExternalities {
	frame_system::GenesisConfig::<Test>::default().build_storage().expect("the defaults build").into()
}

/// Runs a test in block 1, since genesis records no events.
pub fn run(test: impl FnOnce()) {
	genesis().execute_with(|| {
		System::set_block_number(1);
		test()
	})
}
