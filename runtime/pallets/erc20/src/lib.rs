//! A single fungible token with allowances, after Ethereum's ERC-20.

#![cfg_attr(not(feature = "std"), no_std)]

pub use pallet::*;
pub use weights::WeightInfo;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
#[cfg(test)]
mod mock;
#[cfg(test)]
mod tests;
pub mod weights;

#[frame_support::pallet]
pub mod pallet {
	use crate::WeightInfo;
	use frame_support::pallet_prelude::*;
	use frame_system::pallet_prelude::*;

	const LOG_TARGET: &str = "runtime::erc20";

	#[pallet::pallet]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config<RuntimeEvent: From<Event<Self>>> {
		/// What each call costs, as benchmarked.
		type WeightInfo: WeightInfo;
	}

	/// Whether the supply has been minted.
	#[pallet::storage]
	pub type Init<T> = StorageValue<_, bool, ValueQuery>;

	/// The number of tokens in existence.
	#[pallet::storage]
	pub type TotalSupply<T> = StorageValue<_, u64, ValueQuery>;

	/// The tokens that each account holds.
	#[pallet::storage]
	pub type BalanceOf<T: Config> = StorageMap<_, Blake2_128Concat, T::AccountId, u64, ValueQuery>;

	/// The tokens that a spender may still move, by (owner, spender).
	#[pallet::storage]
	pub type Allowance<T: Config> =
		StorageMap<_, Blake2_128Concat, (T::AccountId, T::AccountId), u64, ValueQuery>;

	#[pallet::event]
	#[pallet::generate_deposit(fn deposit_event)]
	pub enum Event<T: Config> {
		/// The whole supply was minted to an account.
		Initialized { who: T::AccountId, total_supply: u64 },
		/// Tokens moved from one account to another.
		Transfer { from: T::AccountId, to: T::AccountId, value: u64 },
		/// An owner set how much a spender may move.
		Approval { owner: T::AccountId, spender: T::AccountId, value: u64 },
	}

	#[pallet::error]
	pub enum Error<T> {
		/// The supply has been minted already.
		AlreadyInitialized,
		/// The account holds fewer tokens than the transfer needs.
		InsufficientFunds,
		/// The owner has allowed the spender fewer tokens than the transfer needs.
		InsufficientApprovedFunds,
	}

	#[pallet::hooks]
	impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
		/// Transfers neither make nor destroy tokens.
		#[cfg(feature = "try-runtime")]
		fn try_state(_: BlockNumberFor<T>) -> Result<(), DispatchError> {
			let held: u128 = BalanceOf::<T>::iter_values().map(u128::from).sum();
			ensure!(held == TotalSupply::<T>::get().into(), "The balances do not add up to the supply");
			Ok(())
		}
	}

	#[pallet::call]
	impl<T: Config> Pallet<T> {
		/// Mints the whole supply to the caller. It works once.
		#[pallet::call_index(0)]
		#[pallet::weight(T::WeightInfo::init())]
		pub fn init(origin: OriginFor<T>, total_supply: u64) -> DispatchResult {
			let who = ensure_signed(origin)?;
			ensure!(!Init::<T>::get(), Error::<T>::AlreadyInitialized);

			Init::<T>::put(true);
			TotalSupply::<T>::put(total_supply);
			BalanceOf::<T>::insert(&who, total_supply);
			log::info!(target: LOG_TARGET, "minted {total_supply} tokens");
			Self::deposit_event(Event::Initialized { who, total_supply });
			Ok(())
		}

		/// Moves the caller's tokens to another account.
		#[pallet::call_index(1)]
		#[pallet::weight(T::WeightInfo::transfer())]
		pub fn transfer(origin: OriginFor<T>, to: T::AccountId, value: u64) -> DispatchResult {
			let from = ensure_signed(origin)?;
			Self::move_tokens(from, to, value)
		}

		/// Lets a spender move up to `value` of the caller's tokens, in place of any earlier allowance.
		#[pallet::call_index(2)]
		#[pallet::weight(T::WeightInfo::approve())]
		pub fn approve(origin: OriginFor<T>, spender: T::AccountId, value: u64) -> DispatchResult {
			let owner = ensure_signed(origin)?;
			Allowance::<T>::insert((&owner, &spender), value);
			Self::deposit_event(Event::Approval { owner, spender, value });
			Ok(())
		}

		/// Moves an owner's tokens, within what the owner has allowed the caller.
		#[pallet::call_index(3)]
		#[pallet::weight(T::WeightInfo::transfer_from())]
		pub fn transfer_from(
			origin: OriginFor<T>,
			owner: T::AccountId,
			to: T::AccountId,
			value: u64,
		) -> DispatchResult {
			let spender = ensure_signed(origin)?;
			let allowed = Allowance::<T>::get((&owner, &spender));
			let left = allowed.checked_sub(value).ok_or(Error::<T>::InsufficientApprovedFunds)?;

			Allowance::<T>::insert((&owner, &spender), left);
			Self::move_tokens(owner, to, value)
		}
	}

	#[pallet::view_functions]
	impl<T: Config> Pallet<T> {
		/// The most that a spender can move now: the allowance, or the owner's balance if that is less.
		pub fn spendable(owner: T::AccountId, spender: T::AccountId) -> u64 {
			Allowance::<T>::get((&owner, &spender)).min(BalanceOf::<T>::get(&owner))
		}
	}

	impl<T: Config> Pallet<T> {
		fn move_tokens(from: T::AccountId, to: T::AccountId, value: u64) -> DispatchResult {
			let left = BalanceOf::<T>::get(&from).checked_sub(value).ok_or(Error::<T>::InsufficientFunds)?;
			BalanceOf::<T>::insert(&from, left);
			// No balance can exceed the supply, which is a u64.
			BalanceOf::<T>::mutate(&to, |held| *held = held.saturating_add(value));
			Self::deposit_event(Event::Transfer { from, to, value });
			Ok(())
		}
	}
}
