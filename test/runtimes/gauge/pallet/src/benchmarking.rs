use crate::*;
use frame_benchmarking::v2::*;
use frame_system::RawOrigin;

fn store<T: Config<I>, I: 'static>(count: u32) {
	(0..count).for_each(|key| Entries::<T, I>::insert(key, 1));
}

#[instance_benchmarks]
mod benchmarks {
	use super::*;

	#[benchmark]
	fn fill(n: Linear<1, 50>) {
		#[extrinsic_call]
		_(RawOrigin::Signed(whitelisted_caller()), n);

		assert!(Entries::<T, I>::contains_key(n - 1));
	}

	#[benchmark]
	fn clear(n: Linear<1, 50>) {
		store::<T, I>(n);

		#[extrinsic_call]
		_(RawOrigin::Signed(whitelisted_caller()));

		assert_eq!(Entries::<T, I>::iter().count(), 0);
	}

	#[benchmark]
	fn sum(n: Linear<1, 50>) {
		store::<T, I>(n);

		#[extrinsic_call]
		_(RawOrigin::Signed(whitelisted_caller()));

		assert_eq!(Total::<T, I>::get(), u64::from(n));
	}

	#[benchmark]
	fn mixed(r: Linear<1, 50>, w: Linear<1, 50>) {
		store::<T, I>(r);

		#[block]
		{
			(0..r).for_each(|key| assert!(Entries::<T, I>::get(key).is_some()));
			(0..2 * w).for_each(|key| Entries::<T, I>::insert(1000 + key, 2));
		}
	}

	#[benchmark]
	fn no_effect(u: Linear<1, 50>) {
		store::<T, I>(u.min(1));

		#[block]
		{
			Total::<T, I>::mutate(|total| *total += 1);
		}
	}
}
