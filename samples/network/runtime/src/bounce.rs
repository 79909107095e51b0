//! Two parachains that answer each other, for as long as they are told to.

pub use pallet::*;

#[frame_support::pallet(dev_mode)]
pub mod pallet {
	use crate::{place::Router, ParachainInfo, RuntimeCall};
	use alloc::vec;
	use frame_support::pallet_prelude::*;
	use frame_system::pallet_prelude::*;
	use xcm::latest::prelude::*;

	#[pallet::pallet]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config {}

	/// In this block, a hook sends a message to this parachain.
	#[pallet::storage]
	pub type Planned<T: Config> = StorageMap<_, Twox64Concat, BlockNumberFor<T>, u32>;

	#[pallet::error]
	pub enum Error<T> {
		/// There is no channel to that parachain.
		NotSent,
	}

	#[pallet::hooks]
	impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
		fn on_initialize(now: BlockNumberFor<T>) -> Weight {
			if let Some(to) = Planned::<T>::take(now) {
				let _ = Self::send(to, 0);
			}
			Weight::zero()
		}
	}

	#[pallet::call]
	impl<T: Config> Pallet<T> {
		/// Sends `left` messages in all, to and fro.
		pub fn bounce(_origin: OriginFor<T>, to: u32, left: u32) -> DispatchResult {
			left.checked_sub(1).map_or(Ok(()), |left| Self::send(to, left))
		}
	}

	impl<T: Config> Pallet<T> {
		fn send(to: u32, left: u32) -> DispatchResult {
			let call = RuntimeCall::Bounce(Call::bounce { to: ParachainInfo::parachain_id().into(), left });
			let message = Xcm(vec![
				UnpaidExecution { weight_limit: Unlimited, check_origin: None },
				Transact {
					origin_kind: OriginKind::SovereignAccount,
					fallback_max_weight: None,
					call: call.encode().into(),
				},
			]);
			send_xcm::<Router>(Location::new(1, Parachain(to)), message).map_err(|_| Error::<T>::NotSent)?;
			Ok(())
		}
	}
}

impl Config for crate::Runtime {}
