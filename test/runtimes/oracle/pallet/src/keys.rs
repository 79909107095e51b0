//! A key type for each scheme.

macro_rules! key {
	($scheme:ident, $id:literal) => {
		pub mod $scheme {
			use sp_runtime::{
				app_crypto::{app_crypto, $scheme},
				KeyTypeId, MultiSignature, MultiSigner,
			};

			app_crypto!($scheme, KeyTypeId(*$id));

			pub struct Key;

			impl frame_system::offchain::AppCrypto<MultiSigner, MultiSignature> for Key {
				type RuntimeAppPublic = Public;
				type GenericPublic = $scheme::Public;
				type GenericSignature = $scheme::Signature;
			}
		}
	};
}

key!(sr25519, b"orcl");
key!(ed25519, b"orce");
key!(ecdsa, b"orck");
