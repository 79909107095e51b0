//! Benchmarks in the older syntax.

pub use pallet::*;

#[frame_support::pallet]
pub mod pallet {
	use frame_support::pallet_prelude::*;

	#[pallet::pallet]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config {}

	#[pallet::storage]
	pub type Flags<T> = StorageMap<_, Twox64Concat, u32, bool>;
}

#[cfg(feature = "runtime-benchmarks")]
frame_benchmarking::v1::benchmarks! {
	raise {
		let n in 0 .. 10;
	}: {
		(0..n).for_each(|key| Flags::<T>::insert(key, true));
	} verify {
		assert_eq!(Flags::<T>::iter().count() as u32, n);
	}

	wrong_claim {}: {} verify {
		frame_support::ensure!(Flags::<T>::contains_key(0), "the flag is not up");
	}
}
