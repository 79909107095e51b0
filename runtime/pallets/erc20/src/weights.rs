//! Weights for `pallet_erc20`, measured as `Erc20` in the runtime "sandbox".
//!
//! Palletscope wrote this file from 50 steps and 20 repeats. Reads, writes and proof sizes are
//! counted as the SDK counts them. Times are from V8 on a developer's machine, and only an estimate:
//! for production, measure them with `frame-omni-bencher` on reference hardware.

#![cfg_attr(rustfmt, rustfmt_skip)]
#![allow(missing_docs, unused_imports, unused_parens)]

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::{constants::RocksDbWeight, Weight}};

/// What each benchmarked function costs.
pub trait WeightInfo {
	fn init() -> Weight;
	fn transfer() -> Weight;
	fn approve() -> Weight;
	fn transfer_from() -> Weight;
}

/// For a runtime, with the weights of its database.
pub struct SubstrateWeight<T>(PhantomData<T>);
impl<T: frame_system::Config> WeightInfo for SubstrateWeight<T> {
	/// Storage: `Erc20::Init` (r:1 w:1)
	/// Proof: `Erc20::Init` (`max_values`: Some(1), `max_size`: Some(1), added: 496, mode: `MaxEncodedLen`)
	/// Storage: `Erc20::TotalSupply` (r:0 w:1)
	/// Proof: `Erc20::TotalSupply` (`max_values`: Some(1), `max_size`: Some(8), added: 503, mode: `MaxEncodedLen`)
	/// Storage: `Erc20::BalanceOf` (r:0 w:1)
	/// Proof: `Erc20::BalanceOf` (`max_values`: None, `max_size`: Some(56), added: 2531, mode: `MaxEncodedLen`)
	fn init() -> Weight {
		// Proof Size summary in bytes:
		//  Measured:  `4`
		//  Estimated: `1486`
		// Minimum execution time: 27_522_000 picoseconds.
		Weight::from_parts(50_183_000, 1486)
			.saturating_add(T::DbWeight::get().reads(1_u64))
			.saturating_add(T::DbWeight::get().writes(3_u64))
	}
	/// Storage: `Erc20::BalanceOf` (r:2 w:2)
	/// Proof: `Erc20::BalanceOf` (`max_values`: None, `max_size`: Some(56), added: 2531, mode: `MaxEncodedLen`)
	fn transfer() -> Weight {
		// Proof Size summary in bytes:
		//  Measured:  `86`
		//  Estimated: `6052`
		// Minimum execution time: 49_102_000 picoseconds.
		Weight::from_parts(55_954_000, 6052)
			.saturating_add(T::DbWeight::get().reads(2_u64))
			.saturating_add(T::DbWeight::get().writes(2_u64))
	}
	/// Storage: `Erc20::Allowance` (r:0 w:1)
	/// Proof: `Erc20::Allowance` (`max_values`: None, `max_size`: Some(88), added: 2563, mode: `MaxEncodedLen`)
	fn approve() -> Weight {
		// Proof Size summary in bytes:
		//  Measured:  `0`
		//  Estimated: `0`
		// Minimum execution time: 31_027_000 picoseconds.
		Weight::from_parts(42_981_000, 0)
			.saturating_add(T::DbWeight::get().writes(1_u64))
	}
	/// Storage: `Erc20::Allowance` (r:1 w:1)
	/// Proof: `Erc20::Allowance` (`max_values`: None, `max_size`: Some(88), added: 2563, mode: `MaxEncodedLen`)
	/// Storage: `Erc20::BalanceOf` (r:2 w:2)
	/// Proof: `Erc20::BalanceOf` (`max_values`: None, `max_size`: Some(56), added: 2531, mode: `MaxEncodedLen`)
	fn transfer_from() -> Weight {
		// Proof Size summary in bytes:
		//  Measured:  `199`
		//  Estimated: `6052`
		// Minimum execution time: 52_729_000 picoseconds.
		Weight::from_parts(60_454_000, 6052)
			.saturating_add(T::DbWeight::get().reads(3_u64))
			.saturating_add(T::DbWeight::get().writes(3_u64))
	}
}

// For tests, with RocksDB's weights.
impl WeightInfo for () {
	/// Storage: `Erc20::Init` (r:1 w:1)
	/// Proof: `Erc20::Init` (`max_values`: Some(1), `max_size`: Some(1), added: 496, mode: `MaxEncodedLen`)
	/// Storage: `Erc20::TotalSupply` (r:0 w:1)
	/// Proof: `Erc20::TotalSupply` (`max_values`: Some(1), `max_size`: Some(8), added: 503, mode: `MaxEncodedLen`)
	/// Storage: `Erc20::BalanceOf` (r:0 w:1)
	/// Proof: `Erc20::BalanceOf` (`max_values`: None, `max_size`: Some(56), added: 2531, mode: `MaxEncodedLen`)
	fn init() -> Weight {
		// Proof Size summary in bytes:
		//  Measured:  `4`
		//  Estimated: `1486`
		// Minimum execution time: 27_522_000 picoseconds.
		Weight::from_parts(50_183_000, 1486)
			.saturating_add(RocksDbWeight::get().reads(1_u64))
			.saturating_add(RocksDbWeight::get().writes(3_u64))
	}
	/// Storage: `Erc20::BalanceOf` (r:2 w:2)
	/// Proof: `Erc20::BalanceOf` (`max_values`: None, `max_size`: Some(56), added: 2531, mode: `MaxEncodedLen`)
	fn transfer() -> Weight {
		// Proof Size summary in bytes:
		//  Measured:  `86`
		//  Estimated: `6052`
		// Minimum execution time: 49_102_000 picoseconds.
		Weight::from_parts(55_954_000, 6052)
			.saturating_add(RocksDbWeight::get().reads(2_u64))
			.saturating_add(RocksDbWeight::get().writes(2_u64))
	}
	/// Storage: `Erc20::Allowance` (r:0 w:1)
	/// Proof: `Erc20::Allowance` (`max_values`: None, `max_size`: Some(88), added: 2563, mode: `MaxEncodedLen`)
	fn approve() -> Weight {
		// Proof Size summary in bytes:
		//  Measured:  `0`
		//  Estimated: `0`
		// Minimum execution time: 31_027_000 picoseconds.
		Weight::from_parts(42_981_000, 0)
			.saturating_add(RocksDbWeight::get().writes(1_u64))
	}
	/// Storage: `Erc20::Allowance` (r:1 w:1)
	/// Proof: `Erc20::Allowance` (`max_values`: None, `max_size`: Some(88), added: 2563, mode: `MaxEncodedLen`)
	/// Storage: `Erc20::BalanceOf` (r:2 w:2)
	/// Proof: `Erc20::BalanceOf` (`max_values`: None, `max_size`: Some(56), added: 2531, mode: `MaxEncodedLen`)
	fn transfer_from() -> Weight {
		// Proof Size summary in bytes:
		//  Measured:  `199`
		//  Estimated: `6052`
		// Minimum execution time: 52_729_000 picoseconds.
		Weight::from_parts(60_454_000, 6052)
			.saturating_add(RocksDbWeight::get().reads(3_u64))
			.saturating_add(RocksDbWeight::get().writes(3_u64))
	}
}
