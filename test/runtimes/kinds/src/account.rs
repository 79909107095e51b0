//! Accounts and signatures as Ethereum has them, with the key hashed in wasm, where the host cannot see it.

use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use serde::{Deserialize, Serialize};
use sha3::{Digest, Keccak256};
use sp_core::H160;
use sp_io::{crypto::secp256k1_ecdsa_recover, hashing::keccak_256};
use sp_runtime::traits::{IdentifyAccount, Lazy, Verify};

#[derive(
	Clone,
	Debug,
	PartialEq,
	Eq,
	PartialOrd,
	Ord,
	Serialize,
	Deserialize,
	Encode,
	Decode,
	DecodeWithMemTracking,
	MaxEncodedLen,
	TypeInfo,
)]
pub struct AccountId20(pub H160);

impl IdentifyAccount for AccountId20 {
	type AccountId = Self;

	fn into_account(self) -> Self {
		self
	}
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
pub struct EthereumSignature([u8; 65]);

impl Verify for EthereumSignature {
	type Signer = AccountId20;

	fn verify<L: Lazy<[u8]>>(&self, mut message: L, signer: &AccountId20) -> bool {
		secp256k1_ecdsa_recover(&self.0, &keccak_256(message.get()))
			.is_ok_and(|key| Keccak256::digest(key)[12..] == signer.0[..])
	}
}
