//! A pallet whose `try_state` does what its mood says. With `next`, its readings are wider.
//! A comment `// at NAME` names its line for the tests.

#![no_std]
#![allow(unexpected_cfgs)]

extern crate alloc;

#[cfg(feature = "next")]
pub mod migration;

pub use pallet::*;

#[cfg(not(feature = "next"))]
pub type Reading = u16;
#[cfg(feature = "next")]
pub type Reading = u32;

#[frame_support::pallet]
pub mod pallet {
	use frame_support::pallet_prelude::*;
	use frame_system::pallet_prelude::*;

	const STORAGE_VERSION: StorageVersion = StorageVersion::new(if cfg!(feature = "next") { 1 } else { 0 });

	#[pallet::pallet]
	#[pallet::storage_version(STORAGE_VERSION)]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config {}

	#[derive(Encode, Decode, MaxEncodedLen, TypeInfo)]
	pub enum Temper {
		Fails,
		Panics,
		Loops,
		Writes,
		/// It fails unless it is given this block number.
		Expects(u32),
	}

	/// How the migration to `next` misbehaves.
	#[derive(Encode, Decode, MaxEncodedLen, TypeInfo, PartialEq)]
	pub enum Flaw {
		FailsBefore,
		FailsInAStep,
		LosesAReading,
	}

	#[pallet::storage]
	pub type Mood<T> = StorageValue<_, Temper>;

	#[pallet::storage]
	pub type Readings<T> = StorageMap<_, Twox64Concat, u32, super::Reading>;

	#[pallet::storage]
	pub type MigrationFlaw<T> = StorageValue<_, Flaw>;

	#[pallet::error]
	pub enum Error<T> {
		/// The needle is off the scale.
		OffScale,
	}

	#[pallet::hooks]
	impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
		#[cfg(feature = "try-runtime")]
		fn try_state(now: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
			match Mood::<T>::get() {
				Some(Temper::Fails) => return Err(Error::<T>::OffScale.into()), // at fails
				Some(Temper::Panics) => panic!("the needle broke"),             // at panics
				Some(Temper::Loops) => while Mood::<T>::exists() {},
				Some(Temper::Writes) => Readings::<T>::insert(0, 1),
				Some(Temper::Expects(block)) => ensure!(now == block.into(), "it is another block"),
				None => (),
			}
			Ok(())
		}
	}
}
