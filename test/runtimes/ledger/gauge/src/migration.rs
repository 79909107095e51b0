//! Widens the readings, one in each block. `MigrationFlaw` chooses what it gets wrong.

use crate::{Config, Flaw, MigrationFlaw, Pallet, Readings};
use frame_support::{
	migrations::{SteppedMigration, SteppedMigrationError},
	pallet_prelude::*,
	storage::unhashed,
	weights::WeightMeter,
};
#[cfg(feature = "try-runtime")]
use {alloc::vec::Vec, sp_runtime::TryRuntimeError};

pub struct Widen<T>(PhantomData<T>);

impl<T: Config> Widen<T> {
	fn has(flaw: Flaw) -> bool {
		MigrationFlaw::<T>::get() == Some(flaw)
	}
}

impl<T: Config> SteppedMigration for Widen<T> {
	type Cursor = u32;
	type Identifier = [u8; 5];

	fn id() -> Self::Identifier {
		*b"gauge"
	}

	fn step(last: Option<u32>, _: &mut WeightMeter) -> Result<Option<u32>, SteppedMigrationError> {
		let next = match last {
			Some(_) if Self::has(Flaw::FailsInAStep) => return Err(SteppedMigrationError::Failed),
			Some(key) => Readings::<T>::iter_keys_from(Readings::<T>::hashed_key_for(key)).next(),
			None => Readings::<T>::iter_keys().next(),
		};
		match next {
			Some(key) if last.is_none() && Self::has(Flaw::LosesAReading) => Readings::<T>::remove(key),
			Some(key) => {
				let old: u16 = unhashed::get_or_default(&Readings::<T>::hashed_key_for(key));
				Readings::<T>::insert(key, u32::from(old));
			}
			None => StorageVersion::new(1).put::<Pallet<T>>(),
		}
		Ok(next)
	}

	#[cfg(feature = "try-runtime")]
	fn pre_upgrade() -> Result<Vec<u8>, TryRuntimeError> {
		ensure!(!Self::has(Flaw::FailsBefore), "the gauge is not ready"); // at stepped-pre
		Ok((Readings::<T>::iter_keys().count() as u32).encode())
	}

	#[cfg(feature = "try-runtime")]
	fn post_upgrade(before: Vec<u8>) -> Result<(), TryRuntimeError> {
		let count = Readings::<T>::iter_values().count() as u32;
		ensure!(count.encode() == before, "a reading was lost"); // at stepped-post
		Ok(())
	}
}
