//! A pallet with instances and five ordinary benchmarks. `edges` has the awkward ones, and `classic` the older syntax.

#![no_std]
#![allow(unexpected_cfgs)]

extern crate alloc;

pub use pallet::*;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
pub mod classic;
pub mod edges;

#[frame_support::pallet]
pub mod pallet {
	use frame_support::pallet_prelude::*;
	use frame_system::pallet_prelude::*;

	#[pallet::pallet]
	pub struct Pallet<T, I = ()>(_);

	#[pallet::config]
	pub trait Config<I: 'static = ()>: frame_system::Config {
		/// How many entries `fill` writes for each that is asked for.
		type Copies: Get<u32>;
	}

	#[pallet::storage]
	pub type Entries<T, I = ()> = StorageMap<_, Twox64Concat, u32, u64>;

	#[pallet::storage]
	pub type Total<T, I = ()> = StorageValue<_, u64, ValueQuery>;

	#[pallet::call]
	impl<T: Config<I>, I: 'static> Pallet<T, I> {
		#[pallet::call_index(0)]
		#[pallet::weight(Weight::zero())]
		pub fn fill(origin: OriginFor<T>, count: u32) -> DispatchResult {
			ensure_signed(origin)?;
			for key in 0..count * T::Copies::get() {
				Entries::<T, I>::insert(key, 1); // at insert
			}
			Ok(())
		}

		#[pallet::call_index(1)]
		#[pallet::weight(Weight::zero())]
		pub fn clear(origin: OriginFor<T>) -> DispatchResult {
			ensure_signed(origin)?;
			let _ = Entries::<T, I>::clear(u32::MAX, None);
			Ok(())
		}

		#[pallet::call_index(2)]
		#[pallet::weight(Weight::zero())]
		pub fn sum(origin: OriginFor<T>) -> DispatchResult {
			ensure_signed(origin)?;
			Total::<T, I>::put(Entries::<T, I>::iter_values().sum::<u64>());
			Ok(())
		}
	}
}
