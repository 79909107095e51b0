//! Helpers in a file of their own.

use crate::{Config, Error};
use frame_support::{ensure, pallet_prelude::DispatchResult};

pub fn at_most<T: Config, N: Into<u128>>(number: N, most: u128) -> DispatchResult {
	let number: u128 = number.into();
	ensure!(number <= most, Error::<T>::TooHigh); // at generic
	Ok(())
}

/// Its error is the pallet's own type, which the caller's `?` converts.
pub fn halved<T: Config>(number: u32) -> Result<u32, Error<T>> {
	if number % 2 == 1 {
		return Err(Error::<T>::Refused); // at odd
	}
	Ok(number / 2)
}

pub fn is_lucky(number: u32) -> bool {
	let rest = number % 7; // at rest
	rest == 0
}

pub fn double(number: u64) -> u64 {
	number.wrapping_mul(2) // at double
}
