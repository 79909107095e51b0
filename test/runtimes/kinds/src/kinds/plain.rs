//! No consensus, so the test node can run it.

use crate::*;
use frame_support::{migrations::FreezeChainOnFailedMigration, traits::ConstU32, weights::Weight};

pub type OnSetCode = ();
pub type OnTimestampSet = ();
pub type Migrator = Migrations;
pub const MINIMUM_PERIOD: u64 = 1;

frame_support::parameter_types! {
	pub const ServiceWeight: Weight = Weight::from_parts(100_000_000_000, 1_000_000);
}

impl pallet_migrations::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	#[cfg(feature = "next")]
	type Migrations = migration::CountUp;
	#[cfg(not(feature = "next"))]
	type Migrations = ();
	type CursorMaxLen = ConstU32<64>;
	type IdentifierMaxLen = ConstU32<64>;
	type MigrationStatusHandler = ();
	type FailedMigrationHandler = FreezeChainOnFailedMigration;
	type MaxServiceWeight = ServiceWeight;
	type WeightInfo = ();
}

#[cfg(feature = "next")]
mod migration {
	use crate::{edges, Runtime};
	use frame_support::{
		migrations::{SteppedMigration, SteppedMigrationError},
		weights::WeightMeter,
	};

	/// Adds one to `Edges.Migrated` in each of five blocks. It fails if `Edges.Migrated` is 100 or more.
	pub struct CountUp;

	impl SteppedMigration for CountUp {
		type Cursor = u32;
		type Identifier = [u8; 8];

		fn id() -> Self::Identifier {
			*b"count up"
		}

		fn step(cursor: Option<u32>, _: &mut WeightMeter) -> Result<Option<u32>, SteppedMigrationError> {
			if edges::Migrated::<Runtime>::get() >= 100 {
				return Err(SteppedMigrationError::Failed);
			}
			edges::Migrated::<Runtime>::mutate(|count| *count += 1);
			let done = cursor.unwrap_or(0) + 1;
			Ok((done < 5).then_some(done))
		}
	}
}
