use crate::{keys, Call, Config, Prices, Quote, Task};
use alloc::{format, string::String, vec::Vec};
use frame_system::offchain::{
	AppCrypto, CreateBare, SendSignedTransaction, SendUnsignedTransaction, Signer, SubmitTransaction,
};
use sp_io::offchain::{random_seed, sleep_until, timestamp};
use sp_runtime::{
	app_crypto::sr25519,
	offchain::{
		http::{Method, PendingRequest, Request},
		storage::StorageValueRef,
		storage_lock::{StorageLock, Time},
		Duration, Timestamp,
	},
	MultiSignature, MultiSigner,
};

pub const NOTE: &[u8] = b"oracle::note";

pub fn run<T: Config>(tasks: &[Task], mut price: u64) -> Result<(), String> {
	for (index, task) in tasks.iter().enumerate() {
		match task {
			Task::Fetch { url, body, timeout } => price = fetch(url, body.as_deref(), *timeout)?,
			Task::FetchAll(urls) => price = fetch_all(urls)?,
			Task::Count => price = count()?,
			Task::ReadNote => {
				price = StorageValueRef::persistent(NOTE).get().ok().flatten().ok_or("no note")?
			}
			Task::Random => {
				price = random_seed()[..4].iter().fold(1, |all, byte| all << 8 | u64::from(*byte))
			}
			Task::Time => price = timestamp().unix_millis(),
			Task::Signed => send_signed::<T, keys::sr25519::Key>(Signer::<T, _>::any_account(), price)?,
			Task::SignedEd25519 => {
				send_signed::<T, keys::ed25519::Key>(Signer::<T, _>::any_account(), price)?
			}
			Task::SignedEcdsa => send_signed::<T, keys::ecdsa::Key>(Signer::<T, _>::any_account(), price)?,
			Task::SignedBy(key) => {
				let only = alloc::vec![sr25519::Public::from_raw(*key).into()];
				send_signed::<T, keys::sr25519::Key>(Signer::<T, _>::any_account().with_filter(only), price)?
			}
			Task::SignedByAll => {
				Signer::<T, keys::sr25519::Key>::all_accounts()
					.send_signed_transaction(|_| Call::report { price });
			}
			Task::Unsigned => {
				let bare = <T as CreateBare<Call<T>>>::create_bare(Call::report_unsigned { price }.into());
				SubmitTransaction::<T, Call<T>>::submit_transaction(bare).map_err(|()| "the pool refused")?
			}
			Task::SignedPayload => {
				let sent = Signer::<T, keys::sr25519::Key>::any_account().send_unsigned_transaction(
					|account| Quote { price, public: account.public.clone() },
					|quote, signature| Call::report_quote { quote, signature },
				);
				sent.ok_or("no key")?.1.map_err(|()| "the pool refused")?
			}
			Task::Lock(time) => {
				let mut lock =
					StorageLock::<Time>::with_deadline(b"oracle::lock", Duration::from_millis(*time));
				lock.try_lock().map_err(|_| "locked")?.forget();
			}
			Task::Sleep(time) => sleep_until(after(*time)),
			Task::Spin(time) => {
				let end = after(*time);
				while timestamp() < end {}
			}
			Task::Write => Prices::<T>::append(price),
			Task::Panic => panic!("the worker gave up at {price}"), // at panic
			Task::Loop => loop {
				core::hint::black_box(());
			},
			Task::Repeat => loop {
				let _ = run::<T>(&tasks[index + 1..], price);
			},
		}
	}
	Ok(())
}

fn after(milliseconds: u64) -> Timestamp {
	timestamp().add(Duration::from_millis(milliseconds))
}

fn text(bytes: &[u8]) -> Result<&str, String> {
	core::str::from_utf8(bytes).map_err(|_| "no text".into())
}

fn fetch(url: &[u8], body: Option<&[u8]>, timeout: Option<u64>) -> Result<u64, String> {
	let deadline = timeout.map(after);
	let mut request = Request::<Vec<&[u8]>>::new(text(url)?).add_header("Authorization", "oracle");
	if let Some(body) = body {
		request = request.method(Method::Post).body(alloc::vec![body]);
	}
	let pending = request.send().map_err(|error| format!("not sent: {error:?}"))?;
	let waited = pending.try_wait(deadline).map_err(|_| "too late")?;
	let mut response = waited.map_err(|error| format!("no answer: {error:?}"))?;
	if let Some(source) = response.headers().find("x-source") {
		log::info!(target: "oracle", "from {source}");
	}
	if response.code != 200 {
		return Err(format!("status {}", response.code));
	}
	let bytes: Vec<u8> = response.body().collect();
	let price: u64 = text(&bytes)?.trim().parse().map_err(|_| "no number")?;
	log::info!(target: "oracle", "fetched {price}"); // at fetched
	Ok(price)
}

fn fetch_all(urls: &[Vec<u8>]) -> Result<u64, String> {
	let mut pending = Vec::new();
	for url in urls {
		pending.push(Request::get(text(url)?).send().map_err(|error| format!("not sent: {error:?}"))?);
	}
	Ok(PendingRequest::wait_all(pending).into_iter().flatten().map(|response| u64::from(response.code)).sum())
}

fn count() -> Result<u64, String> {
	let runs = StorageValueRef::persistent(b"oracle::runs");
	runs.mutate::<u64, (), _>(|before| Ok(before.ok().flatten().unwrap_or(0) + 1))
		.map_err(|_| "not counted".into())
}

fn send_signed<T: Config, Key: AppCrypto<MultiSigner, MultiSignature>>(
	signer: Signer<T, Key>,
	price: u64,
) -> Result<(), String> {
	let (_, sent) = signer.send_signed_transaction(|_| Call::report { price }).ok_or("no key")?;
	sent.map_err(|()| "the pool refused".into())
}
