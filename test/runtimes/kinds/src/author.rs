//! Asks of a block's author what Nimbus and Moonbeam's randomness do.

pub use pallet::*;

#[frame_support::pallet]
pub mod pallet {
	use alloc::vec::Vec;
	use cumulus_pallet_parachain_system::{RelayChainStateProof, RelayStateProof, ValidationData};
	use cumulus_primitives_core::relay_chain::well_known_keys::EPOCH_INDEX;
	use frame_support::pallet_prelude::*;
	use frame_system::pallet_prelude::*;

	#[pallet::pallet]
	#[pallet::without_storage_info]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config + cumulus_pallet_parachain_system::Config {}

	/// The keys that may author blocks.
	#[pallet::storage]
	pub type MappingWithDeposit<T: Config> = StorageMap<_, Blake2_128Concat, [u8; 32], u32>;

	#[derive(Encode, Decode, TypeInfo)]
	pub struct SessionKeys {
		pub other: [u8; 32],
		pub nimbus: [u8; 32],
	}

	/// Where some chains keep those keys instead.
	#[pallet::storage]
	pub type QueuedKeys<T> = StorageValue<_, Vec<(u32, SessionKeys)>, ValueQuery>;

	#[pallet::storage]
	pub type ParachainId<T> = StorageValue<_, u32>;

	/// Once this is set, a block needs the output of its author's VRF.
	#[pallet::storage]
	pub type NotFirstBlock<T> = StorageValue<_, ()>;

	#[pallet::storage]
	pub type RelayEpoch<T> = StorageValue<_, u64>;

	#[pallet::genesis_config]
	#[derive(frame_support::DefaultNoBound)]
	pub struct GenesisConfig<T: Config> {
		pub keys: Vec<[u8; 32]>,
		#[serde(skip)]
		pub _config: PhantomData<T>,
	}

	#[pallet::genesis_build]
	impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
		fn build(&self) {
			self.keys.iter().for_each(|key| MappingWithDeposit::<T>::insert(key, 0));
		}
	}

	/// The parachain's second key, from the third block on, so that an author has to ask.
	pub fn can_author<T: Config>(key: [u8; 32], number: u32) -> bool {
		let in_sessions = QueuedKeys::<T>::get().into_iter().map(|(_, keys)| keys.nimbus);
		MappingWithDeposit::<T>::iter_keys().chain(in_sessions).nth(usize::from(number >= 3)) == Some(key)
	}

	fn digest<T: Config>(engine: [u8; 4]) -> Option<[u8; 32]> {
		frame_system::Pallet::<T>::digest().logs.iter().find_map(|log| log.pre_runtime_try_to(&engine))
	}

	#[pallet::hooks]
	impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
		fn on_finalize(number: BlockNumberFor<T>) {
			let author = digest::<T>(*b"nmbs").expect("a block names its author");
			let number = sp_runtime::SaturatedConversion::saturated_into(number);
			assert!(can_author::<T>(author, number), "this key may not author this block");
			assert!(!NotFirstBlock::<T>::exists() || digest::<T>(*b"rand").is_some(), "the VRF is missing");
			NotFirstBlock::<T>::put(());

			let root = ValidationData::<T>::get().expect("it is a parachain").relay_parent_storage_root;
			let nodes = RelayStateProof::<T>::get().expect("it is a parachain");
			let proof = RelayChainStateProof::new(T::SelfParaId::get(), root, nodes).expect("it was checked");
			RelayEpoch::<T>::put(proof.read_entry::<u64>(EPOCH_INDEX, None).expect("the relay has epochs"));
		}
	}
}
