//! Balances of several currencies, under the names that ORML's tokens pallet has.

pub use pallet::*;

#[frame_support::pallet]
pub mod pallet {
	use crate::Balance;
	use frame_support::pallet_prelude::*;
	use frame_system::pallet_prelude::*;
	use pallet_transaction_payment::{OnChargeTransaction, TxCreditHold};
	use sp_runtime::{
		traits::{DispatchInfoOf, PostDispatchInfoOf},
		TokenError,
	};

	#[pallet::pallet]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config {
		/// Fees are paid in it, which the metadata does not say.
		type FeeCurrencyId: Get<u32>;
		#[pallet::constant]
		type GetStableCurrencyId: Get<u32>;
		#[pallet::constant]
		type GetNativeCurrencyId: Get<u32>;
	}

	#[derive(Default, Encode, Decode, MaxEncodedLen, TypeInfo)]
	pub struct AccountData {
		pub free: Balance,
		pub reserved: Balance,
	}

	#[pallet::storage]
	pub type TotalIssuance<T> = StorageMap<_, Twox64Concat, u32, Balance, ValueQuery>;

	#[pallet::storage]
	pub type Accounts<T: Config> =
		StorageDoubleMap<_, Blake2_128Concat, T::AccountId, Twox64Concat, u32, AccountData, ValueQuery>;

	/// While it is set, the pool's check of a fee never ends.
	#[pallet::storage]
	pub type IsEndless<T> = StorageValue<_, bool, ValueQuery>;

	impl<T: Config> Pallet<T> {
		fn withdraw(who: &T::AccountId, currency: u32, amount: Balance) -> Result<(), TokenError> {
			Accounts::<T>::try_mutate(who, currency, |data| {
				data.free = data.free.checked_sub(amount).ok_or(TokenError::FundsUnavailable)?;
				Ok(())
			})
		}
	}

	#[pallet::call]
	impl<T: Config> Pallet<T> {
		#[pallet::call_index(0)]
		#[pallet::weight(Weight::from_parts(10_000_000, 0))]
		pub fn transfer_keep_alive(
			origin: OriginFor<T>,
			dest: T::AccountId,
			currency_id: u32,
			#[pallet::compact] amount: Balance,
		) -> DispatchResult {
			Self::withdraw(&ensure_signed(origin)?, currency_id, amount)?;
			if !Accounts::<T>::contains_key(&dest, currency_id) {
				frame_system::Pallet::<T>::inc_providers(&dest);
			}
			Accounts::<T>::mutate(&dest, currency_id, |data| data.free += amount);
			Ok(())
		}
	}

	impl<T: Config + pallet_transaction_payment::Config> TxCreditHold<T> for Pallet<T> {
		type Credit = ();
	}

	/// It burns the whole fee, and refunds nothing.
	impl<T: Config + pallet_transaction_payment::Config> OnChargeTransaction<T> for Pallet<T> {
		type Balance = Balance;
		type LiquidityInfo = ();

		fn withdraw_fee(
			who: &T::AccountId,
			_: &T::RuntimeCall,
			_: &DispatchInfoOf<T::RuntimeCall>,
			fee: Balance,
			_: Balance,
		) -> Result<(), TransactionValidityError> {
			let currency = T::FeeCurrencyId::get();
			Self::withdraw(who, currency, fee).map_err(|_| InvalidTransaction::Payment)?;
			TotalIssuance::<T>::mutate(currency, |total| *total -= fee);
			Ok(())
		}

		fn can_withdraw_fee(
			who: &T::AccountId,
			_: &T::RuntimeCall,
			_: &DispatchInfoOf<T::RuntimeCall>,
			fee: Balance,
			_: Balance,
		) -> Result<(), TransactionValidityError> {
			let free = Accounts::<T>::get(who, T::FeeCurrencyId::get()).free;
			while IsEndless::<T>::get() {}
			(free >= fee).then_some(()).ok_or(InvalidTransaction::Payment.into())
		}

		fn correct_and_deposit_fee(
			_: &T::AccountId,
			_: &DispatchInfoOf<T::RuntimeCall>,
			_: &PostDispatchInfoOf<T::RuntimeCall>,
			_: Balance,
			_: Balance,
			_: (),
		) -> Result<(), TransactionValidityError> {
			Ok(())
		}
	}
}
