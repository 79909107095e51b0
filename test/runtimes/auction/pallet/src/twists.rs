//! Failures whose error takes a longer way, and lines that are hard to stop on.

use crate::{rules::at_most, Bids, Config, Error};
use alloc::{collections::VecDeque, rc::Rc};
use core::hint::black_box;
use frame_support::{
	pallet_prelude::*,
	storage::{with_storage_layer, with_transaction, TransactionOutcome},
	traits::ReservableCurrency,
};
use sp_runtime::ArithmeticError;

pub fn twist<T: Config>(who: T::AccountId, way: u8, number: u32) -> DispatchResult {
	match way {
		0 => {
			let reserved = T::Currency::reserve(&who, u128::MAX / 2); // at reserve
			let least = number.checked_sub(1).ok_or(Error::<T>::InsufficientBalance)?;
			Bids::<T>::put(least);
			reserved?;
		}
		1 => {
			let sum = number
				.checked_mul(u32::MAX)
				.ok_or(Error::<T>::TooHigh) // at first of two
				.and_then(|sum| sum.checked_add(1).ok_or(Error::<T>::TooHigh))?;
			Bids::<T>::put(sum);
		}
		2 => {
			let first = at_most::<T, _>(number, 5); // at kept first
			let second = at_most::<T, _>(number, 6);
			Bids::<T>::put(u32::from(second.is_ok()));
			first?;
		}
		3 => {
			let short = number.checked_sub(10).ok_or(ArithmeticError::Underflow); // at short
			let enough = number.checked_sub(1).ok_or(ArithmeticError::Underflow);
			let one = enough?;
			let other = short?;
			Bids::<T>::put(one + other);
		}
		4 => {
			let _ = with_storage_layer(|| at_most::<T, _>(number, 5));
			let result = at_most::<T, _>(number, 6); // at told
			if let Err(error) = result {
				crate::Pallet::<T>::deposit_event(crate::Event::Failed { error });
			}
		}
		5 => {
			with_transaction(|| {
				let result = at_most::<T, _>(number, 5); // at in transaction
				if result.is_ok() {
					TransactionOutcome::Commit(result)
				} else {
					TransactionOutcome::Rollback(result)
				}
			})?;
		}
		6 => ensure!(at_most::<T, _>(number, 5).is_ok(), Error::<T>::TooHigh), // at raised anew
		7 => refuse::<T>()?, // at calls constant
		8 => forward::<T>()?, // at calls forward
		9 => Bids::<T>::put(deeper(number)),
		10 => arms::<T>(number),
		_ => {}
	}
	Ok(())
}

fn refuse<T>() -> Result<(), Error<T>> {
	Err(Error::<T>::Refused) // at constant
}

/// It has no local, and so no part of the stack.
fn forward<T: Config>() -> DispatchResult {
	at_most::<T, _>(9u32, 5) // at forward
}

fn deeper(depth: u32) -> u32 {
	if depth == 0 {
		return 0;
	}
	black_box(deeper(black_box(depth + 1))) + 1 // at deeper
}

fn arms<T: Config>(number: u32) {
	let queue: VecDeque<u32> = (0..3).collect();
	let shared = Rc::new(number);
	for round in 0..3 {
		match number.checked_add(round + 1) {
			Some(number) => Bids::<T>::put(number), // at arm
			None => Bids::<T>::kill(),
		}
		if round == 1 {
			continue; // at continue
		}
		black_box((&queue, &shared));
	}
}
