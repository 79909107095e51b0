//! What a message may do here, and what it pays.

use crate::{place::*, *};
use frame_support::{
	parameter_types,
	traits::{ConstU32, ContainsPair, Disabled, Everything, Nothing},
	weights::IdentityFee,
};
use frame_system::EnsureRoot;
use xcm::latest::prelude::*;
use xcm_builder::*;

parameter_types! {
	pub const NoNetwork: Option<NetworkId> = None;
	pub const InstructionWeight: Weight = Weight::from_parts(100_000_000, 1024);
	pub const ServiceWeight: Weight = Weight::from_parts(500_000_000_000, 2_000_000);
}

pub type AccountOf = (
	AccountId32Aliases<NoNetwork, AccountId>,
	HashedDescription<AccountId, DescribeFamily<DescribeAllTerminal>>,
);
type LocationOf = SignedToAccountId32<RuntimeOrigin, AccountId, NoNetwork>;
type Weigher = FixedWeightBounds<InstructionWeight, RuntimeCall, ConstU32<100>>;

/// Every chain of the network is trusted with its token.
pub struct TokenFromAnyChain;
impl ContainsPair<Asset, Location> for TokenFromAnyChain {
	fn contains(asset: &Asset, from: &Location) -> bool {
		asset.id.0 == Token::get() && <Chains as frame_support::traits::Contains<_>>::contains(from)
	}
}

pub struct Chains;
impl frame_support::traits::Contains<Location> for Chains {
	fn contains(location: &Location) -> bool {
		matches!(location.unpack(), (1, []) | (_, [Parachain(_)]))
	}
}

/// A chain may run a message for nothing, if it says so. Anyone else has to buy execution first.
type Barrier = TrailingSetTopicAsId<(
	TakeWeightCredit,
	AllowKnownQueryResponses<PolkadotXcm>,
	WithComputedOrigin<
		(
			AllowTopLevelPaidExecutionFrom<Everything>,
			AllowExplicitUnpaidExecutionFrom<Chains>,
			AllowSubscriptionsFrom<Chains>,
		),
		UniversalLocation,
		ConstU32<8>,
	>,
)>;

pub struct XcmConfig;
impl xcm_executor::Config for XcmConfig {
	type RuntimeCall = RuntimeCall;
	type XcmSender = Router;
	type XcmEventEmitter = Emitter;
	type AssetTransactor = FungibleAdapter<Balances, IsConcrete<Token>, AccountOf, AccountId, ()>;
	type OriginConverter = (SovereignSignedViaLocation<AccountOf, RuntimeOrigin>, ChainOrigins);
	type IsReserve = ();
	type IsTeleporter = TokenFromAnyChain;
	type Aliasers = Nothing;
	type UniversalLocation = UniversalLocation;
	type Barrier = Barrier;
	type Weigher = Weigher;
	type Trader = UsingComponents<IdentityFee<Balance>, Token, AccountId, Balances, ()>;
	type ResponseHandler = PolkadotXcm;
	type AssetTrap = PolkadotXcm;
	type AssetLocker = ();
	type AssetExchanger = ();
	type SubscriptionService = PolkadotXcm;
	type PalletInstancesInfo = AllPalletsWithSystem;
	type MaxAssetsIntoHolding = ConstU32<64>;
	type FeeManager = ();
	type MessageExporter = ();
	type UniversalAliases = Nothing;
	type CallDispatcher = RuntimeCall;
	type SafeCallFilter = Everything;
	type TransactionalProcessor = FrameTransactionalProcessor;
	type HrmpNewChannelOpenRequestHandler = ();
	type HrmpChannelAcceptedHandler = ();
	type HrmpChannelClosingHandler = ();
	type XcmRecorder = PolkadotXcm;
}

/// Without one, no event says why a message failed, as in runtimes before 2025.
#[cfg(feature = "relay")]
type Emitter = ();
#[cfg(not(feature = "relay"))]
type Emitter = PolkadotXcm;

impl pallet_xcm::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type RuntimeOrigin = RuntimeOrigin;
	type RuntimeCall = RuntimeCall;
	type Currency = Balances;
	type CurrencyMatcher = ();
	type AuthorizedAliasConsideration = Disabled;
	type SendXcmOrigin = EnsureXcmOrigin<RuntimeOrigin, LocationOf>;
	type XcmRouter = Router;
	type ExecuteXcmOrigin = EnsureXcmOrigin<RuntimeOrigin, LocationOf>;
	type XcmExecuteFilter = Everything;
	type XcmExecutor = xcm_executor::XcmExecutor<XcmConfig>;
	type XcmTeleportFilter = Everything;
	type XcmReserveTransferFilter = Nothing;
	type Weigher = Weigher;
	type UniversalLocation = UniversalLocation;
	const VERSION_DISCOVERY_QUEUE_SIZE: u32 = 100;
	type AdvertisedXcmVersion = pallet_xcm::CurrentXcmVersion;
	type AdminOrigin = EnsureRoot<AccountId>;
	type TrustedLockers = ();
	type SovereignAccountOf = AccountOf;
	type MaxLockers = ConstU32<8>;
	type MaxRemoteLockConsumers = ConstU32<0>;
	type RemoteLockConsumerIdentifier = ();
	type WeightInfo = pallet_xcm::TestWeightInfo;
}

impl pallet_message_queue::Config for Runtime {
	type RuntimeEvent = RuntimeEvent;
	type WeightInfo = ();
	type MessageProcessor = Processor;
	type Size = u32;
	type QueueChangeHandler = ();
	type QueuePausedQuery = ();
	type HeapSize = ConstU32<{ 103 * 1024 }>;
	type MaxStale = ConstU32<8>;
	type ServiceWeight = ServiceWeight;
	type IdleMaxServiceWeight = IdleServiceWeight;
}
