//! The dearest way through each call: every account is another one, and every recipient is new.

use crate::*;
use frame_benchmarking::v2::*;
use frame_system::RawOrigin;

const SUPPLY: u64 = 1_000;

#[benchmarks]
mod benchmarks {
	use super::*;

	#[benchmark]
	fn init() {
		let caller: T::AccountId = whitelisted_caller();

		#[extrinsic_call]
		_(RawOrigin::Signed(caller.clone()), SUPPLY);

		assert_eq!(BalanceOf::<T>::get(&caller), SUPPLY);
	}

	#[benchmark]
	fn transfer() {
		let caller: T::AccountId = whitelisted_caller();
		let to: T::AccountId = account("to", 0, 0);
		BalanceOf::<T>::insert(&caller, SUPPLY);

		#[extrinsic_call]
		_(RawOrigin::Signed(caller), to.clone(), 1);

		assert_eq!(BalanceOf::<T>::get(&to), 1);
	}

	#[benchmark]
	fn approve() {
		let caller: T::AccountId = whitelisted_caller();
		let spender: T::AccountId = account("spender", 0, 0);

		#[extrinsic_call]
		_(RawOrigin::Signed(caller.clone()), spender.clone(), SUPPLY);

		assert_eq!(Allowance::<T>::get((&caller, &spender)), SUPPLY);
	}

	#[benchmark]
	fn transfer_from() {
		let caller: T::AccountId = whitelisted_caller();
		let owner: T::AccountId = account("owner", 0, 0);
		let to: T::AccountId = account("to", 0, 0);
		BalanceOf::<T>::insert(&owner, SUPPLY);
		Allowance::<T>::insert((&owner, &caller), SUPPLY);

		#[extrinsic_call]
		_(RawOrigin::Signed(caller), owner, to.clone(), 1);

		assert_eq!(BalanceOf::<T>::get(&to), 1);
	}

	impl_benchmark_test_suite!(Pallet, crate::mock::genesis(), crate::mock::Test);
}
