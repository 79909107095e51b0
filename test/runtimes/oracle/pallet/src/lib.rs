//! After each block the offchain worker does the stored tasks, in order.
//! Tests find a line by the `// at` comment on it.

#![no_std]
#![allow(unexpected_cfgs)]

extern crate alloc;

mod keys;
mod worker;

pub use pallet::*;

#[frame_support::pallet]
pub mod pallet {
	use crate::{keys, worker};
	use alloc::vec::Vec;
	use frame_support::pallet_prelude::*;
	use frame_system::{
		offchain::{CreateBare, CreateSignedTransaction, SignedPayload, SigningTypes},
		pallet_prelude::*,
	};
	use sp_runtime::{MultiSignature, MultiSigner};

	#[pallet::pallet]
	#[pallet::without_storage_info]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config:
		frame_system::Config<RuntimeEvent: From<Event<Self>>>
		+ SigningTypes<Public = MultiSigner, Signature = MultiSignature>
		+ CreateSignedTransaction<Call<Self>>
		+ CreateBare<Call<Self>>
	{
	}

	/// The first tasks find a price, which starts as the block's number. The next ones send it.
	#[derive(Clone, Debug, PartialEq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
	pub enum Task {
		/// Asks for a decimal number, with a POST if there is a body.
		Fetch {
			url: Vec<u8>,
			body: Option<Vec<u8>>,
			timeout: Option<u64>,
		},
		/// Starts all requests, waits for all, and adds up their status codes.
		FetchAll(Vec<Vec<u8>>),
		/// Counts the runs in local storage.
		Count,
		/// Reads what `note` has indexed.
		ReadNote,
		Random,
		Time,
		Signed,
		SignedEd25519,
		SignedEcdsa,
		SignedByAll,
		/// Signs only if the keystore has this key.
		SignedBy([u8; 32]),
		Unsigned,
		SignedPayload,
		/// Ends the run unless it gets a lock, which it keeps for so many milliseconds.
		Lock(u64),
		Sleep(u64),
		/// Reads the clock until so many milliseconds have passed.
		Spin(u64),
		/// Writes to the chain's state, which a worker cannot keep.
		Write,
		Panic,
		Loop,
		/// Does the tasks after it again, for ever.
		Repeat,
	}

	#[derive(Clone, Debug, PartialEq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
	pub struct Quote {
		pub price: u64,
		pub public: MultiSigner,
	}

	impl<T: Config> SignedPayload<T> for Quote {
		fn public(&self) -> MultiSigner {
			self.public.clone()
		}
	}

	#[pallet::storage]
	pub type Tasks<T> = StorageValue<_, Vec<Task>, ValueQuery>;

	#[pallet::storage]
	pub type Prices<T> = StorageValue<_, Vec<u64>, ValueQuery>;

	#[pallet::event]
	#[pallet::generate_deposit(fn deposit_event)]
	pub enum Event<T: Config> {
		Reported { price: u64, who: Option<T::AccountId> },
	}

	#[pallet::error]
	pub enum Error<T> {
		/// A price cannot be zero.
		Zero,
	}

	#[pallet::hooks]
	impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
		fn offchain_worker(block: BlockNumberFor<T>) {
			let tasks = Tasks::<T>::get(); // at tasks
			if let Err(reason) = worker::run::<T>(&tasks, block.try_into().unwrap_or_default()) {
				log::warn!(target: "oracle", "{reason}");
			}
		}
	}

	#[pallet::call]
	impl<T: Config> Pallet<T> {
		#[pallet::call_index(0)]
		#[pallet::weight(Weight::zero())]
		pub fn plan(origin: OriginFor<T>, tasks: Vec<Task>) -> DispatchResult {
			ensure_signed(origin)?;
			Tasks::<T>::put(tasks);
			Ok(())
		}

		#[pallet::call_index(1)]
		#[pallet::weight(Weight::zero())]
		pub fn report(origin: OriginFor<T>, price: u64) -> DispatchResult {
			Self::keep(price, Some(ensure_signed(origin)?))
		}

		#[pallet::call_index(2)]
		#[pallet::weight(Weight::zero())]
		pub fn report_unsigned(origin: OriginFor<T>, price: u64) -> DispatchResult {
			ensure_none(origin)?;
			Self::keep(price, None)
		}

		#[pallet::call_index(3)]
		#[pallet::weight(Weight::zero())]
		pub fn report_quote(origin: OriginFor<T>, quote: Quote, signature: MultiSignature) -> DispatchResult {
			ensure_none(origin)?;
			let _ = signature;
			Self::keep(quote.price, None)
		}

		/// Indexes a price for the worker, and then fails if it is zero.
		#[pallet::call_index(4)]
		#[pallet::weight(Weight::zero())]
		pub fn note(origin: OriginFor<T>, price: u64) -> DispatchResult {
			ensure_signed(origin)?;
			sp_io::offchain_index::set(worker::NOTE, &price.encode());
			ensure!(price > 0, Error::<T>::Zero);
			Ok(())
		}

		#[pallet::call_index(5)]
		#[pallet::weight(Weight::zero())]
		pub fn forget(origin: OriginFor<T>) -> DispatchResult {
			ensure_signed(origin)?;
			sp_io::offchain_index::clear(worker::NOTE);
			Ok(())
		}
	}

	#[pallet::validate_unsigned]
	impl<T: Config> ValidateUnsigned for Pallet<T> {
		type Call = Call<T>;

		fn validate_unsigned(source: TransactionSource, call: &Call<T>) -> TransactionValidity {
			let (tag, priority) = match call {
				Call::report_unsigned { .. } if source != TransactionSource::External => ("unsigned", 0),
				Call::report_quote { quote, signature } => {
					let is_true = SignedPayload::<T>::verify::<keys::sr25519::Key>(quote, signature.clone());
					ensure!(is_true, InvalidTransaction::BadProof);
					("quote", quote.price)
				}
				_ => return InvalidTransaction::Call.into(),
			};
			ValidTransaction::with_tag_prefix("Oracle")
				.and_provides(tag)
				.priority(priority)
				.longevity(5)
				.build()
		}
	}

	impl<T: Config> Pallet<T> {
		fn keep(price: u64, who: Option<T::AccountId>) -> DispatchResult {
			ensure!(price > 0, Error::<T>::Zero); // at zero
			Prices::<T>::append(price);
			Self::deposit_event(Event::Reported { price, who });
			Ok(())
		}
	}
}
