//! Widens the amounts, in one block. `MigrationFlaw` chooses what it gets wrong.

use crate::{Archive, Config, Entries, Flaw, MigrationFlaw, Pallet, Runs, Total};
use frame_support::{pallet_prelude::*, traits::OnRuntimeUpgrade};
#[cfg(feature = "try-runtime")]
use {alloc::vec::Vec, sp_runtime::TryRuntimeError};

pub struct Widen<T>(PhantomData<T>);

impl<T: Config> Widen<T> {
	fn has(flaw: Flaw) -> bool {
		MigrationFlaw::<T>::get() == Some(flaw)
	}
}

impl<T: Config> OnRuntimeUpgrade for Widen<T> {
	fn on_runtime_upgrade() -> Weight {
		let is_first = frame_system::Pallet::<T>::last_runtime_upgrade_spec_version() == 1;
		if Self::has(Flaw::CountsEachRun) || (Self::has(Flaw::CountsByLastUpgrade) && is_first) {
			Runs::<T>::mutate(|runs| *runs += 1);
		}
		if Pallet::<T>::on_chain_storage_version() != 1 {
			return Weight::zero();
		}
		let mut count = 0;
		if !Self::has(Flaw::Forgets) {
			Entries::<T>::translate::<u32, _>(|_, amount| {
				count += 1;
				(count > 1 || !Self::has(Flaw::LosesAnEntry)).then_some(amount.into())
			});
		}
		if !Self::has(Flaw::KeepsTheVersion) {
			StorageVersion::new(2).put::<Pallet<T>>();
		}
		match MigrationFlaw::<T>::get() {
			Some(Flaw::BreaksTheTotal) => Total::<T>::kill(),
			Some(Flaw::ReadsTheArchive) => Runs::<T>::put(Archive::<T>::get().len() as u32),
			Some(Flaw::TooSlow) => return Weight::from_parts(3_000_000_000_000, 0),
			Some(Flaw::Panics) => panic!("the migration gives up"), // at migration-panic
			_ => (),
		}
		Weight::from_parts(100_000_000_000, 1000).saturating_mul(count)
	}

	#[cfg(feature = "try-runtime")]
	fn pre_upgrade() -> Result<Vec<u8>, TryRuntimeError> {
		ensure!(!Self::has(Flaw::FailsBefore), "the ledger is not ready"); // at pre
		if Self::has(Flaw::ChecksTheArchive) {
			ensure!(!Archive::<T>::get().is_empty(), "the archive is empty");
		}
		Ok((Entries::<T>::iter_keys().count() as u32).encode())
	}

	#[cfg(feature = "try-runtime")]
	fn post_upgrade(before: Vec<u8>) -> Result<(), TryRuntimeError> {
		let count = Entries::<T>::iter_keys().count() as u32;
		ensure!(count.encode() == before, "an entry was lost"); // at post
		Ok(())
	}
}
