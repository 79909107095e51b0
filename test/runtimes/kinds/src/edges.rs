//! Calls and hooks that reach the places where a host can differ from a node.

pub use pallet::*;

#[frame_support::pallet]
pub mod pallet {
	use alloc::{vec, vec::Vec};
	use frame_support::pallet_prelude::*;
	use frame_system::pallet_prelude::*;
	use sp_core::{sr25519, H256};
	use sp_runtime::StateVersion;

	#[pallet::pallet]
	#[pallet::without_storage_info]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config<RuntimeEvent: From<Event<Self>>> {
		type TreasurerOrigin: EnsureOrigin<Self::RuntimeOrigin>;
	}

	#[pallet::origin]
	#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo)]
	pub enum Origin {
		Treasurer,
		Auditor,
	}

	pub struct EnsureTreasurer;

	impl<O: Into<Result<Origin, O>> + From<Origin>> EnsureOrigin<O> for EnsureTreasurer {
		type Success = ();

		fn try_origin(origin: O) -> Result<(), O> {
			origin.into().and_then(|own| if own == Origin::Treasurer { Ok(()) } else { Err(own.into()) })
		}
	}

	#[pallet::storage]
	pub type Notes<T> = StorageMap<_, Twox64Concat, u32, Vec<u8>>;

	/// Up to this block, the hooks leave no room for a transaction.
	#[pallet::storage]
	pub type FullUntil<T: Config> = StorageValue<_, BlockNumberFor<T>, ValueQuery>;

	/// While this is set, each block is given an inherent that the runtime refuses.
	#[pallet::storage]
	pub type HasBadInherent<T> = StorageValue<_, bool, ValueQuery>;

	/// While this is set, `on_poll` removes note 0.
	#[pallet::storage]
	pub type IsPolling<T> = StorageValue<_, bool, ValueQuery>;

	/// The block in which `on_runtime_upgrade` last ran.
	#[pallet::storage]
	pub type UpgradedIn<T: Config> = StorageValue<_, BlockNumberFor<T>>;

	/// How many steps of the migration have run.
	#[pallet::storage]
	pub type Migrated<T> = StorageValue<_, u32, ValueQuery>;

	/// The places of the authorities that may make no block, as the session pallet keeps them.
	#[cfg(feature = "aura")]
	#[pallet::storage]
	pub type DisabledValidators<T> = StorageValue<_, Vec<u32>, ValueQuery>;

	#[pallet::event]
	#[pallet::generate_deposit(fn deposit_event)]
	pub enum Event<T: Config> {
		Noted { id: u32 },
		Checked { passed: bool },
		Read { bytes: Vec<u8> },
	}

	#[pallet::error]
	pub enum Error<T> {
		/// A note needs a text.
		Empty,
	}

	#[pallet::genesis_config]
	#[derive(frame_support::DefaultNoBound)]
	pub struct GenesisConfig<T: Config> {
		/// Like the staking pallet's, it takes minutes for large counts.
		pub dev_stakers: Option<(u32, u32)>,
		#[serde(skip)]
		pub _config: PhantomData<T>,
	}

	#[pallet::genesis_build]
	impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
		fn build(&self) {
			let (validators, nominators) = self.dev_stakers.unwrap_or_default();
			(0..validators + nominators).for_each(|id| Notes::<T>::insert(id % 3, id.encode()));
		}
	}

	#[pallet::hooks]
	impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
		fn on_initialize(now: BlockNumberFor<T>) -> Weight {
			if now <= FullUntil::<T>::get() {
				T::BlockWeights::get().max_block
			} else {
				Weight::zero()
			}
		}

		fn on_poll(_: BlockNumberFor<T>, _: &mut frame_support::weights::WeightMeter) {
			if IsPolling::<T>::get() {
				Notes::<T>::remove(0);
			}
		}

		fn on_runtime_upgrade() -> Weight {
			// It runs before System has taken the new block's number.
			UpgradedIn::<T>::put(frame_system::Pallet::<T>::block_number() + 1u32.into());
			Weight::zero()
		}
	}

	const LIGHT: Weight = Weight::from_parts(10_000_000, 0);

	fn version(is_one: bool) -> StateVersion {
		if is_one {
			StateVersion::V1
		} else {
			StateVersion::V0
		}
	}

	impl<T: Config> Pallet<T> {
		fn note(id: u32, text: Vec<u8>) -> DispatchResult {
			// Written first, so that a failure has something to take back.
			Notes::<T>::insert(id, &text);
			ensure!(!text.is_empty(), Error::<T>::Empty);
			Self::deposit_event(Event::Noted { id });
			Ok(())
		}
	}

	#[pallet::call]
	impl<T: Config> Pallet<T> {
		#[pallet::call_index(0)]
		#[pallet::weight(LIGHT)]
		pub fn note_as_root(origin: OriginFor<T>, id: u32, text: Vec<u8>) -> DispatchResult {
			ensure_root(origin)?;
			assert!(id != u32::MAX, "this id is too large");
			Self::note(id, text)
		}

		#[pallet::call_index(1)]
		#[pallet::weight(LIGHT)]
		pub fn note_as_treasurer(origin: OriginFor<T>, id: u32, text: Vec<u8>) -> DispatchResult {
			T::TreasurerOrigin::ensure_origin(origin)?;
			Self::note(id, text)
		}

		/// Takes no signature, and authorizes itself unless `id` is 0 or 999.
		#[pallet::call_index(2)]
		#[pallet::weight(LIGHT)]
		#[pallet::authorize(|_, id: &u32, _| match id {
			0 => Err(InvalidTransaction::Custom(7).into()),
			999 => Err(InvalidTransaction::Stale.into()),
			_ => ValidTransaction::with_tag_prefix("note").and_provides(id).build().map(|valid| (valid, Weight::zero())),
		})]
		#[pallet::weight_of_authorize(LIGHT)]
		pub fn note_authorized(origin: OriginFor<T>, id: u32, text: Vec<u8>) -> DispatchResult {
			ensure_authorized(origin)?;
			Self::note(id, text)
		}

		/// Takes no signature. It is valid either way, but provides a tag only if `is_tagged`.
		#[pallet::call_index(3)]
		#[pallet::weight(LIGHT)]
		pub fn note_unsigned(origin: OriginFor<T>, id: u32, is_tagged: bool) -> DispatchResult {
			ensure_none(origin)?;
			Self::note(id, vec![u8::from(is_tagged)])
		}

		/// An inherent that is not mandatory, and weighs more than a block.
		#[pallet::call_index(4)]
		#[pallet::weight(Weight::MAX / 4)]
		pub fn bad_inherent(origin: OriginFor<T>) -> DispatchResult {
			Ok(ensure_none(origin)?)
		}

		/// Fills the blocks after this one.
		#[pallet::call_index(5)]
		#[pallet::weight(LIGHT)]
		pub fn fill_blocks(origin: OriginFor<T>, count: u8) -> DispatchResult {
			ensure_signed(origin)?;
			FullUntil::<T>::put(frame_system::Pallet::<T>::block_number() + count.into());
			Ok(())
		}

		/// Weighs this many thousandths of a block.
		#[pallet::call_index(6)]
		#[pallet::weight(T::BlockWeights::get().max_block / 1000 * u64::from(*thousandths))]
		pub fn weigh(origin: OriginFor<T>, thousandths: u16) -> DispatchResult {
			let _ = (ensure_signed(origin)?, thousandths);
			Ok(())
		}

		/// Holds this many megabytes at once.
		#[pallet::call_index(7)]
		#[pallet::weight(LIGHT)]
		pub fn allocate(origin: OriginFor<T>, megabytes: u16) -> DispatchResult {
			ensure_signed(origin)?;
			let held: Vec<Vec<u8>> = (0..megabytes).map(|_| Vec::with_capacity((1 << 20) - 64)).collect();
			core::hint::black_box(held);
			Ok(())
		}

		#[pallet::call_index(8)]
		#[pallet::weight(LIGHT)]
		pub fn verify_proof(
			origin: OriginFor<T>,
			root: H256,
			proof: Vec<Vec<u8>>,
			key: Vec<u8>,
			value: Vec<u8>,
			is_keccak: bool,
			is_version_1: bool,
		) -> DispatchResult {
			ensure_signed(origin)?;
			let verify = if is_keccak {
				sp_io::trie::keccak_256_verify_proof
			} else {
				sp_io::trie::blake2_256_verify_proof
			};
			let passed = verify(root, &proof, &key, &value, version(is_version_1));
			Self::deposit_event(Event::Checked { passed });
			Ok(())
		}

		/// Writes an entry of a child trie, or removes it if `value` is empty, and tells that trie's root.
		#[pallet::call_index(9)]
		#[pallet::weight(LIGHT)]
		pub fn write_child(
			origin: OriginFor<T>,
			child: u8,
			key: Vec<u8>,
			value: Vec<u8>,
			is_version_1: bool,
		) -> DispatchResult {
			ensure_signed(origin)?;
			if value.is_empty() {
				sp_io::default_child_storage::clear(&[child], &key);
			} else {
				sp_io::default_child_storage::set(&[child], &key, &value);
			}
			let bytes = sp_io::default_child_storage::root(&[child], version(is_version_1));
			Self::deposit_event(Event::Read { bytes });
			Ok(())
		}

		/// Stores `start`, which may be no list, appends to it, and tells the result.
		#[pallet::call_index(10)]
		#[pallet::weight(LIGHT)]
		pub fn append(origin: OriginFor<T>, start: Vec<u8>, item: Vec<u8>) -> DispatchResult {
			ensure_signed(origin)?;
			sp_io::storage::set(b"list", &start);
			sp_io::storage::append(b"list", item);
			Self::deposit_event(Event::Read {
				bytes: sp_io::storage::get(b"list").unwrap_or_default().into(),
			});
			Ok(())
		}

		/// Checks an sr25519 signature with the host's present function, or with its first.
		#[pallet::call_index(11)]
		#[pallet::weight(LIGHT)]
		pub fn verify_signature(
			origin: OriginFor<T>,
			signature: [u8; 64],
			message: Vec<u8>,
			key: [u8; 32],
			is_version_1: bool,
		) -> DispatchResult {
			ensure_signed(origin)?;
			let passed = if is_version_1 {
				let span = (message.len() as u64) << 32 | message.as_ptr() as u64;
				// The pointers are of live values with the lengths that the host reads.
				unsafe { ext_crypto_sr25519_verify_version_1(signature.as_ptr(), span, key.as_ptr()) != 0 }
			} else {
				sp_io::crypto::sr25519_verify(&signature.into(), &message, &sr25519::Public::from_raw(key))
			};
			Self::deposit_event(Event::Checked { passed });
			Ok(())
		}

		/// Removes at most `limit` notes, and tells how many it went through.
		#[pallet::call_index(12)]
		#[pallet::weight(LIGHT)]
		pub fn clear_notes(origin: OriginFor<T>, limit: u32) -> DispatchResult {
			ensure_signed(origin)?;
			let removed = Notes::<T>::clear(limit, None);
			let bytes = (removed.maybe_cursor.is_some(), removed.unique, removed.loops).encode();
			Self::deposit_event(Event::Read { bytes });
			Ok(())
		}

		/// Its argument's type has no values, as that of `System.do_task` has none in most runtimes.
		#[pallet::call_index(13)]
		#[pallet::weight(LIGHT)]
		pub fn impossible(_origin: OriginFor<T>, never: Never) -> DispatchResult {
			match never {}
		}
	}

	#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
	pub enum Never {}

	#[link(wasm_import_module = "env")]
	extern "C" {
		fn ext_crypto_sr25519_verify_version_1(signature: *const u8, message: u64, key: *const u8) -> u32;
	}

	#[pallet::inherent]
	impl<T: Config> ProvideInherent for Pallet<T> {
		type Call = Call<T>;
		type Error = sp_inherents::MakeFatalError<()>;
		const INHERENT_IDENTIFIER: InherentIdentifier = *b"edges000";

		fn create_inherent(_: &InherentData) -> Option<Self::Call> {
			HasBadInherent::<T>::get().then_some(Call::bad_inherent {})
		}

		fn is_inherent(call: &Self::Call) -> bool {
			matches!(call, Call::bad_inherent {})
		}
	}

	#[pallet::validate_unsigned]
	impl<T: Config> ValidateUnsigned for Pallet<T> {
		type Call = Call<T>;

		fn validate_unsigned(_: TransactionSource, call: &Self::Call) -> TransactionValidity {
			match call {
				Call::note_unsigned { id, is_tagged: true } => {
					ValidTransaction::with_tag_prefix("unsigned").and_provides(id).build()
				}
				Call::note_unsigned { .. } | Call::bad_inherent {} => Ok(ValidTransaction::default()),
				_ => InvalidTransaction::Call.into(),
			}
		}
	}
}
