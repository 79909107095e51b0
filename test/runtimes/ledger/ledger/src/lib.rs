//! Amounts that have to add up to a total, with calls and hooks that break and mend that.
//! With `next`, an amount is wider and a note is shorter. A comment `// at NAME` names its line for the tests.

#![no_std]
#![allow(unexpected_cfgs)]

extern crate alloc;

#[cfg(feature = "next")]
pub mod migration;

pub use pallet::*;

#[cfg(not(feature = "next"))]
pub type Amount = u32;
#[cfg(feature = "next")]
pub type Amount = u64;

const NOTE_BYTES: u32 = if cfg!(feature = "next") { 4 } else { 8 };

#[frame_support::pallet]
pub mod pallet {
	use super::{Amount, NOTE_BYTES};
	use frame_support::pallet_prelude::*;
	use frame_system::pallet_prelude::*;

	const STORAGE_VERSION: StorageVersion = StorageVersion::new(if cfg!(feature = "next") { 2 } else { 1 });

	#[pallet::pallet]
	#[pallet::storage_version(STORAGE_VERSION)]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config {}

	/// What the start of each block does.
	#[derive(Encode, Decode, MaxEncodedLen, TypeInfo)]
	pub enum Habit {
		Mends,
		LeaksIn(u32),
		Panics,
	}

	/// How the migration to `next` misbehaves.
	#[derive(Encode, Decode, MaxEncodedLen, TypeInfo, PartialEq)]
	pub enum Flaw {
		FailsBefore,
		LosesAnEntry,
		Forgets,
		KeepsTheVersion,
		BreaksTheTotal,
		CountsEachRun,
		CountsByLastUpgrade,
		TooSlow,
		ReadsTheArchive,
		ChecksTheArchive,
		Panics,
	}

	#[pallet::storage]
	pub type Entries<T: Config> = StorageMap<_, Blake2_128Concat, T::AccountId, Amount, ValueQuery>;

	#[pallet::storage]
	pub type Total<T> = StorageValue<_, u64, ValueQuery>;

	#[pallet::storage]
	pub type Note<T> = StorageValue<_, BoundedVec<u8, ConstU32<NOTE_BYTES>>>;

	#[pallet::storage]
	#[pallet::unbounded]
	pub type Archive<T> = StorageValue<_, alloc::vec::Vec<u8>, ValueQuery>;

	#[pallet::storage]
	pub type Runs<T> = StorageValue<_, u32, ValueQuery>;

	#[pallet::storage]
	pub type HookHabit<T> = StorageValue<_, Habit>;

	#[pallet::storage]
	pub type MigrationFlaw<T> = StorageValue<_, Flaw>;

	#[pallet::hooks]
	impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
		fn on_initialize(now: BlockNumberFor<T>) -> Weight {
			match HookHabit::<T>::get() {
				Some(Habit::Mends) => Total::<T>::put(Self::sum()),
				Some(Habit::LeaksIn(block)) if now == block.into() => Total::<T>::mutate(|total| *total += 1),
				Some(Habit::Panics) => panic!("the hook gives up"),
				_ => (),
			}
			Weight::zero()
		}

		#[cfg(feature = "try-runtime")]
		fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
			Self::check_entries()?;
			Ok(())
		}
	}

	#[pallet::call]
	impl<T: Config> Pallet<T> {
		#[pallet::call_index(0)]
		#[pallet::weight(Weight::from_parts(1_000_000_000, 0))]
		pub fn deposit(origin: OriginFor<T>, amount: u32) -> DispatchResult {
			Self::leak(origin, amount)?;
			Total::<T>::mutate(|total| *total += u64::from(amount));
			Ok(())
		}

		/// Forgets the total.
		#[pallet::call_index(1)]
		#[pallet::weight(Weight::from_parts(1_000_000_000, 0))]
		pub fn leak(origin: OriginFor<T>, amount: u32) -> DispatchResult {
			Entries::<T>::mutate(ensure_signed(origin)?, |entry| *entry += Amount::from(amount));
			Ok(())
		}

		#[pallet::call_index(2)]
		#[pallet::weight(Weight::from_parts(1_000_000_000, 0))]
		pub fn mend(origin: OriginFor<T>) -> DispatchResult {
			ensure_signed(origin)?;
			Total::<T>::put(Self::sum());
			Ok(())
		}
	}

	impl<T: Config> Pallet<T> {
		fn sum() -> u64 {
			Entries::<T>::iter_values().map(u64::from).sum()
		}

		#[cfg(feature = "try-runtime")]
		fn check_entries() -> Result<(), sp_runtime::TryRuntimeError> {
			for amount in Entries::<T>::iter_values() {
				ensure!(amount > 0, "an entry is empty"); // at empty
			}
			let sum = Self::sum();
			ensure!(sum == Total::<T>::get(), "the entries do not add up to the total"); // at total
			Ok(())
		}
	}
}
