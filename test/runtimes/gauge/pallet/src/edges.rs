//! Each benchmark takes one awkward turn. The `// at NAME` comments name the lines that tests expect.

pub use pallet::*;

#[frame_support::pallet]
pub mod pallet {
	use alloc::vec::Vec;
	use frame_support::pallet_prelude::*;

	#[pallet::pallet]
	pub struct Pallet<T>(_);

	#[pallet::config]
	pub trait Config: frame_system::Config {}

	#[pallet::storage]
	pub type Cells<T> = StorageMap<_, Twox64Concat, u32, u64>;

	#[pallet::storage]
	#[pallet::unbounded]
	pub type Blob<T> = StorageValue<_, Vec<u8>>;

	#[pallet::storage]
	#[pallet::whitelist_storage]
	pub type Hot<T> = StorageValue<_, u32, ValueQuery>;

	#[pallet::error]
	pub enum Error<T> {
		/// The gauge reads no further.
		OffTheScale,
	}
}

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking {
	use super::*;
	use alloc::vec;
	use frame_benchmarking::{benchmarking::add_to_whitelist, v2::*, BenchmarkResult};
	use frame_support::{
		ensure,
		storage::{child, with_storage_layer},
		weights::Weight,
	};
	use sp_io::{crypto, offchain};
	use sp_runtime::{offchain::StorageKind, DispatchError, KeyTypeId};

	const KEY_TYPE: KeyTypeId = KeyTypeId(*b"gage");

	#[benchmarks]
	mod benchmarks {
		use super::*;

		#[benchmark]
		fn panics(n: Linear<0, 10>) {
			#[block]
			{
				assert!(n < 7, "the needle broke at {n}"); // at panic
			}
		}

		#[benchmark]
		fn fails() -> Result<(), BenchmarkError> {
			let needed = Hot::<T>::get();

			#[block]
			{
				ensure!(needed > 0, DispatchError::from(Error::<T>::OffTheScale)); // at error
			}
			Ok(())
		}

		#[benchmark]
		fn fails_to_verify() {
			#[block]
			{}

			assert!(Cells::<T>::contains_key(0), "the cell is empty"); // at verify
		}

		#[benchmark]
		fn skipped() -> Result<(), BenchmarkError> {
			ensure!(Hot::<T>::get() > 0, BenchmarkError::Skip);

			#[block]
			{}
			Ok(())
		}

		#[benchmark]
		fn overridden(n: Linear<0, 10>) -> Result<(), BenchmarkError> {
			ensure!(n > 10, BenchmarkError::Override(BenchmarkResult::from_weight(Weight::MAX)));

			#[block]
			{}
			Ok(())
		}

		#[benchmark]
		fn weightless() -> Result<(), BenchmarkError> {
			ensure!(Hot::<T>::get() > 0, BenchmarkError::Weightless);

			#[block]
			{}
			Ok(())
		}

		/// One read and two writes count: those of the cells 1 and 2.
		#[benchmark]
		fn repeats() {
			Cells::<T>::insert(1, 1);
			add_to_whitelist(Cells::<T>::hashed_key_for(9).into());

			#[block]
			{
				Hot::<T>::mutate(|hot| *hot += 1);
				Cells::<T>::mutate(9, |cell| *cell = Some(1));
				(0..3).for_each(|_| Cells::<T>::mutate(1, |cell| *cell = Some(2)));
				Cells::<T>::remove(2);
				Cells::<T>::get(2);
				let _ = with_storage_layer(|| -> Result<(), DispatchError> {
					Cells::<T>::insert(3, 1);
					Err("undone".into())
				});
			}
		}

		#[benchmark]
		fn children(n: Linear<1, 10>) {
			let trie = child::ChildInfo::new_default(b"gauge");
			(0..n).for_each(|key| child::put(&trie, &key.to_le_bytes(), &[key; 16]));

			#[block]
			{
				(0..n).for_each(|key| assert!(child::get_raw(&trie, &key.to_le_bytes()).is_some()));
				child::put(&trie, b"sum", &n);
			}
		}

		#[benchmark]
		fn signs() {
			let message = [7; 32];
			let sr = crypto::sr25519_generate(KEY_TYPE, Some(b"//Alice".to_vec()));
			let ed = crypto::ed25519_generate(KEY_TYPE, None);
			let ec = crypto::ecdsa_generate(KEY_TYPE, Some(b"//Alice".to_vec()));
			let by_sr = crypto::sr25519_sign(KEY_TYPE, &sr, &message).expect("it has the key");
			let by_ed = crypto::ed25519_sign(KEY_TYPE, &ed, &message).expect("it has the key");
			let by_ec = crypto::ecdsa_sign(KEY_TYPE, &ec, &message).expect("it has the key");
			let of_hash = crypto::ecdsa_sign_prehashed(KEY_TYPE, &ec, &message).expect("it has the key");

			#[block]
			{
				assert!(crypto::sr25519_verify(&by_sr, &message, &sr));
				assert!(crypto::ed25519_verify(&by_ed, &message, &ed));
				assert!(crypto::ecdsa_verify(&by_ec, &message, &ec));
				assert!(crypto::ecdsa_verify_prehashed(&of_hash, &message, &ec));
			}

			assert_eq!((&sr.0[..2], &ec.0[..3]), (&[0xd4, 0x35][..], &[0x02, 0x0a, 0x10][..]));
			assert!(crypto::ed25519_public_keys(KEY_TYPE).contains(&ed));
			assert!(crypto::sr25519_sign(KeyTypeId(*b"none"), &sr, &message).is_none());
		}

		#[benchmark]
		fn goes_offchain() {
			let kind = StorageKind::PERSISTENT;

			#[block]
			{
				offchain::local_storage_set(kind, b"key", b"one");
				assert!(!offchain::local_storage_compare_and_set(kind, b"key", None, b"two"));
				assert!(offchain::local_storage_compare_and_set(kind, b"key", Some(b"one".to_vec()), b"two"));
				assert!(offchain::submit_transaction(vec![0]).is_ok() && !offchain::is_validator());
			}

			assert_eq!(offchain::local_storage_get(kind, b"key"), Some(b"two".to_vec()));
			assert_eq!((offchain::timestamp().unix_millis(), offchain::random_seed()), (0, [0; 32]));
			assert!(offchain::network_state().is_ok());
		}

		#[benchmark]
		fn unbounded(l: Linear<100, 1000>) {
			Blob::<T>::put(vec![1; l as usize]);

			#[block]
			{
				Blob::<T>::get();
			}
		}

		/// A proof that an entry is there does not hold its value.
		#[benchmark]
		fn only_exists(l: Linear<100, 1000>) {
			Blob::<T>::put(vec![1; l as usize]);

			#[block]
			{
				assert!(Blob::<T>::exists());
			}
		}

		#[benchmark]
		fn unbounded_at_one_value(n: Linear<0, 3>) {
			Blob::<T>::put(vec![1; 500]);

			#[block]
			{
				if n == 1 {
					Blob::<T>::get();
				}
			}
		}

		#[benchmark]
		fn square(n: Linear<0, 20>) {
			#[block]
			{
				(0..n * n).for_each(|key| Cells::<T>::insert(key, 1));
			}
		}

		#[benchmark]
		fn square_time(n: Linear<0, 1500>) {
			#[block]
			{
				(0..n * n).for_each(|each| _ = core::hint::black_box(each));
			}
		}

		#[benchmark(pov_mode = Measured)]
		fn measured_mode() {
			#[block]
			{
				Cells::<T>::get(0);
			}
		}

		#[benchmark(pov_mode = Ignored)]
		fn ignored_mode() {
			#[block]
			{
				Cells::<T>::get(0);
			}
		}

		#[benchmark(pov_mode = MaxEncodedLen { Edges::Blob: MaxEncodedLen })]
		fn impossible_mode() {
			#[block]
			{
				Blob::<T>::get();
			}
		}

		#[benchmark(skip_meta)]
		fn without_keys() {
			#[block]
			{
				Cells::<T>::get(0);
			}
		}

		#[benchmark(extra)]
		fn endless() {
			#[block]
			{
				while core::hint::black_box(true) {}
			}
		}
	}
}
