//! Fails in the ways that a reading of the source cannot tell apart, and holds locals of every kind.
//! Tests find a line by the `// at` comment on it.

#![no_std]
#![allow(unexpected_cfgs)]

extern crate alloc;

mod rules;
mod twists;

pub use pallet::*;

macro_rules! refuse_if {
	($condition:expr) => {
		if $condition {
			return Err(Error::<T>::Refused.into());
		}
	};
}

#[frame_support::pallet]
pub mod pallet {
	use crate::rules;
	use alloc::{boxed::Box, collections::BTreeMap, string::String, vec, vec::Vec};
	use frame_support::{
		pallet_prelude::*,
		traits::{Currency, ExistenceRequirement::KeepAlive, ReservableCurrency},
		transactional,
	};
	use frame_system::pallet_prelude::*;
	use sp_runtime::ArithmeticError;

	#[pallet::pallet]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config<RuntimeEvent: From<Event<Self>>> {
		type Currency: ReservableCurrency<Self::AccountId, Balance = u128>;
	}

	#[derive(Clone, Encode, Decode, MaxEncodedLen, TypeInfo)]
	pub struct Lot<Account> {
		pub seller: Account,
		pub best: u128,
		pub bidder: Option<Account>,
		pub is_open: bool,
	}

	pub enum Stage {
		Draft,
		Listed { price: u128 },
		Sold(u32, Option<bool>),
	}

	#[derive(Clone, Copy)]
	pub enum Side {
		Buy,
		Sell = 7,
	}

	#[pallet::storage]
	pub type Lots<T: Config> = StorageMap<_, Twox64Concat, u32, Lot<T::AccountId>>;

	#[pallet::storage]
	pub type Bids<T> = StorageValue<_, u32, ValueQuery>;

	#[pallet::storage]
	pub type Total<T> = StorageValue<_, u64, ValueQuery>;

	/// The block whose first hook panics, and the one whose last hook does.
	#[pallet::storage]
	pub type Doom<T: Config> = StorageValue<_, (BlockNumberFor<T>, BlockNumberFor<T>), ValueQuery>;

	#[pallet::storage]
	pub type Founded<T> = StorageValue<_, bool, ValueQuery>;

	#[pallet::genesis_config]
	#[derive(frame_support::DefaultNoBound)]
	pub struct GenesisConfig<T: Config> {
		#[serde(skip)]
		pub marker: PhantomData<T>,
	}

	#[pallet::genesis_build]
	impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
		fn build(&self) {
			Founded::<T>::put(true); // at genesis
		}
	}

	#[pallet::event]
	#[pallet::generate_deposit(pub(crate) fn deposit_event)]
	pub enum Event<T: Config> {
		Opened { lot: u32 },
		Bid { lot: u32, who: T::AccountId, amount: u128 },
		Failed { error: DispatchError },
	}

	#[pallet::error]
	pub enum Error<T> {
		/// There is no such lot.
		NoLot,
		/// The bid breaks a rule.
		BadBid,
		/// The number is too high.
		TooHigh,
		/// It was refused.
		Refused,
		/// Nothing raises this.
		Unused,
		/// Balances has an error of this name too.
		InsufficientBalance,
	}

	#[pallet::hooks]
	impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
		fn on_initialize(now: BlockNumberFor<T>) -> Weight {
			let (first, _) = Doom::<T>::get(); // at hook
			assert!(now != first, "the block is doomed"); // at doomed start
			Weight::zero()
		}

		fn on_finalize(now: BlockNumberFor<T>) {
			if now == Doom::<T>::get().1 {
				panic!("the block cannot end"); // at doomed end
			}
		}
	}

	#[pallet::call]
	impl<T: Config> Pallet<T> {
		#[pallet::call_index(0)]
		#[pallet::weight(Weight::from_parts(10_000_000, 0))]
		pub fn open(origin: OriginFor<T>, lot: u32) -> DispatchResult {
			let seller = ensure_signed(origin)?; // at origin
			Lots::<T>::insert(lot, Lot { seller, best: 10, bidder: None, is_open: true });
			Self::deposit_event(Event::Opened { lot }); // at opened
			Ok(())
		}

		#[pallet::call_index(1)]
		#[pallet::weight(Weight::from_parts(10_000_000, 0))]
		pub fn bid(origin: OriginFor<T>, lot: u32, amount: u128) -> DispatchResult {
			let who = ensure_signed(origin)?; // at bid
			let mut found = Lots::<T>::get(lot).ok_or(Error::<T>::NoLot)?; // at no lot
			Bids::<T>::mutate(|count| *count += 1); // at count
			log::info!(target: "auction", "a bid of {amount}"); // at log
			Self::deposit_event(Event::Bid { lot, who: who.clone(), amount }); // at event
			ensure!(who != found.seller, Error::<T>::BadBid); // at own lot
			ensure!(amount > found.best, Error::<T>::BadBid); // at too low
			ensure!(amount % 5 == 0, Error::<T>::BadBid); // at uneven
			Self::pay(&who, &found.seller, amount)?; // at pay
			found.best = amount; // at best
			found.bidder = Some(who);
			Lots::<T>::insert(lot, found); // at store
			Ok(())
		}

		#[pallet::call_index(2)]
		#[pallet::weight(Weight::from_parts(10_000_000, 0))]
		pub fn fail(_origin: OriginFor<T>, way: u8, number: u32) -> DispatchResult {
			let held: Vec<u32> = vec![number; 3];
			match way {
				0 => rules::at_most::<T, _>(number, 5)?, // at calls generic
				1 => {
					let half = rules::halved::<T>(number)?; // at calls halved
					Bids::<T>::put(half);
				}
				2 => {
					refuse_if!(number == 1); // at first macro
					Bids::<T>::put(number);
					refuse_if!(number == 2); // at second macro
				}
				3 => ensure!(rules::is_lucky(number), Error::<T>::Refused), // at unlucky
				4 => {
					Bids::<T>::try_mutate(|count| -> DispatchResult {
						*count += number;
						ensure!(*count < 5, Error::<T>::TooHigh); // at closure
						Ok(())
					})?;
				}
				5 => {
					if rules::at_most::<T, _>(number, 5).is_err() {
						Bids::<T>::put(1);
					}
					ensure!(number < 9, Error::<T>::TooHigh); // at after handled
				}
				6 => {
					let result = rules::at_most::<T, _>(number, 5); // at put off
					Bids::<T>::put(2);
					return result;
				}
				7 => rules::at_most::<T, _>(number, 5).map_err(|_| Error::<T>::Refused)?, // at replaced
				8 => {
					let sum = number
						.checked_add(Bids::<T>::get())
						.and_then(|sum| sum.checked_mul(1000))
						.ok_or(ArithmeticError::Overflow)?; // at chain
					Bids::<T>::put(sum);
				}
				9 => Self::in_layer(number)?, // at calls layer
				10 => {
					for each in &held {
						let copy = vec![*each; 2];
						ensure!(copy[1] < 5, Error::<T>::TooHigh); // at in loop
						Bids::<T>::put(copy.encode().len() as u32);
					}
				}
				_ => Bids::<T>::put(held[number as usize]), // at panic
			}
			Total::<T>::put(held.encode().len() as u64);
			Ok(())
		}

		/// Runs `rounds` times through a loop, writes in the first `writes` of them, and then fails.
		#[pallet::call_index(3)]
		#[pallet::weight(Weight::from_parts(10_000_000, 0))]
		pub fn churn(_origin: OriginFor<T>, rounds: u32, writes: u32) -> DispatchResult {
			let mut sum = 0u64;
			for round in 0..rounds {
				sum = sum.wrapping_add(rules::double(round.into())); // at round
				if round < writes {
					Total::<T>::put(sum);
				}
			}
			ensure!(sum == 1, Error::<T>::Refused); // at churned
			Ok(())
		}

		#[pallet::call_index(4)]
		#[pallet::weight(Weight::from_parts(10_000_000, 0))]
		pub fn show(origin: OriginFor<T>, name: BoundedVec<u8, ConstU32<16>>) -> DispatchResult {
			let who = ensure_signed(origin)?;
			let wide = u128::MAX - name.len() as u128;
			let negative = -(name.len() as i64);
			let flag = name.len() > 2;
			let letter = 'é';
			let pair = (7u8, flag);
			let stages = [Stage::Draft, Stage::Listed { price: wide }, Stage::Sold(3, Some(false))];
			let sides = [Side::Buy, Side::Sell];
			let lot = Lot { seller: who.clone(), best: 10, bidder: None, is_open: true };
			let borrowed = &lot;
			let some = Some(name.len() as u32);
			let none: Option<u128> = None;
			let good: Result<u32, DispatchError> = Ok(4);
			let bad: DispatchResult = Err(Error::<T>::TooHigh.into());
			let numbers: Vec<u32> = (0..300).collect();
			let slice = &numbers[2..5];
			let people = vec![who.clone()];
			let word = "héllo";
			let text = String::from("a \"quoted\" text");
			let boxed = Box::new(9u16);
			let map: BTreeMap<u32, u64> = (0..30).map(|key| (key, u64::from(key) * 3)).collect();
			let gone = vec![1u64, 2, 3];
			drop(gone);
			let filler = vec![8u64, 8, 8];
			let later: u8;
			let shadowed = 1u8;
			let shadowed = u32::from(shadowed) + 1;
			Bids::<T>::put(shadowed); // at shown
			later = name.len() as u8 + 160;
			Total::<T>::put(u64::from(later)); // at later
			core::hint::black_box((
				&negative, &letter, &pair, &stages, &sides, &borrowed, &some, &none, &good,
			));
			core::hint::black_box((&bad, &slice, &people, &word, &text, &boxed, &map, &filler));
			Ok(())
		}

		#[pallet::call_index(5)]
		#[pallet::weight(Weight::from_parts(10_000_000, 0))]
		pub fn twist(origin: OriginFor<T>, way: u8, number: u32) -> DispatchResult {
			crate::twists::twist::<T>(ensure_signed(origin)?, way, number) // at twist
		}
	}

	impl<T: Config> Pallet<T> {
		fn pay(from: &T::AccountId, to: &T::AccountId, amount: u128) -> DispatchResult {
			let fee = amount / 5; // at fee
			T::Currency::transfer(from, to, fee, KeepAlive)?; // at first transfer
			T::Currency::transfer(from, to, amount - fee, KeepAlive)?; // at second transfer
			Ok(())
		}

		#[transactional]
		fn in_layer(number: u32) -> DispatchResult {
			Bids::<T>::put(number);
			ensure!(number < 5, Error::<T>::TooHigh); // at layer
			Ok(())
		}
	}
}
