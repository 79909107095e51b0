/** Why a message fails at its destination. */
import { variantOf, type Value } from '../codec';
import type { Failure } from './failure';

const XCM: Record<string, string> = {
  Barrier:
    'The barrier refused the message, so none of it ran. Most barriers want it to put assets into holding and then buy execution, or to come from an origin that may say UnpaidExecution.',
  TooExpensive:
    'What the message offers for fees does not pay for its weight, or is an asset that buys none here.',
  NotHoldingFees: 'Holding has less than the fees. Put more into it first.',
  FailedToTransactAsset:
    'The asset could not be moved. An account may lack it, or would be left below the existential deposit.',
  AssetNotFound: 'This chain knows no asset at that location, or cannot turn that location into an account.',
  NotWithdrawable: 'The asset cannot be withdrawn. For a teleport, the checking account may hold too little.',
  UntrustedReserveLocation: 'This chain does not take the sender as a reserve of that asset.',
  UntrustedTeleportLocation: 'This chain takes no teleport of that asset from the sender.',
  BadOrigin: 'The origin was cleared, or cannot become the kind of origin that the instruction asks for.',
  FailedToDecode: 'The call does not decode here. Encode it with the metadata of the destination.',
  NoPermission: 'The origin may not do this, or the SafeCallFilter refuses the call.',
  MaxWeightInvalid: 'The call weighs more than the instruction allows it.',
  Unroutable: 'This chain has no route to where the instruction sends a message.',
  Transport: 'This chain could not send the message on. It may have no channel there.',
  ExpectationFalse: 'What the instruction expects does not hold.',
  Trap: 'The program stopped itself.',
  AssetsTrapped:
    'Assets were left in holding when the program ended, and are trapped. End it with RefundSurplus and DepositAsset; claim_assets gets trapped ones back.',
  Unsupported: 'This chain cannot run the message: it does not know its version, or cannot weigh it.',
  Corrupt:
    "The message does not decode here. A Transact's call is encoded with the metadata of the destination.",
  Overweight: 'The message weighs more than the queue runs in one block. It waits for execute_overweight.',
  TransactFailed: 'The call failed. This runtime does not tell its error.',
  Unknown: 'The message failed. Neither the events nor the logs of this runtime tell why.',
};

/** Where a message failed. */
export type MessagePlace = Required<Pick<Failure, 'chain'>> & Pick<Failure, 'instruction'>;

/** Any failure, as one of a message. */
export function atMessagePlace(failure: Failure, place: MessagePlace): Failure {
  const { chain, instruction } = place;
  const where = instruction ? `, at instruction ${instruction.index} (${instruction.name})` : '';
  return {
    ...failure,
    chain,
    ...(instruction && { instruction }),
    docs: `On ${chain}${where}: ${failure.docs}`,
  };
}

/** From a value of XCM's `Error`, or the name of what else went wrong. */
export function messageFailure(error: Value, place: MessagePlace): Failure {
  const [name, detail] = variantOf(error);
  const docs = XCM[name] ?? "See `Error` in this runtime's version of staging-xcm.";
  return atMessagePlace(
    { kind: 'xcm', name: `Xcm.${name}`, docs, ...(detail !== null && { detail }) },
    place,
  );
}

/** The variants of XCM's `Error`, in versions 2 to 5. */
export const XCM_ERRORS =
  `Overflow Unimplemented UntrustedReserveLocation UntrustedTeleportLocation LocationFull LocationNotInvertible
  MultiLocationFull MultiLocationNotInvertible BadOrigin InvalidLocation AssetNotFound FailedToTransactAsset
  NotWithdrawable LocationCannotHold ExceedsMaxMessageSize DestinationUnsupported Transport Unroutable UnknownClaim
  FailedToDecode MaxWeightInvalid NotHoldingFees TooExpensive Trap ExpectationFalse PalletNotFound NameMismatch
  VersionIncompatible HoldingWouldOverflow ExportError ReanchorFailed NoDeal FeesNotMet LockError NoPermission
  Unanchored NotDepositable TooManyAssets UnhandledXcmVersion WeightLimitReached Barrier WeightNotComputable
  ExceedsStackLimit`.split(/\s+/);

/** With those of the queues. */
export function messageErrorNames(): string[] {
  const ofQueues = ['BadFormat', 'StackLimitReached'];
  return [...new Set([...XCM_ERRORS, ...Object.keys(XCM), ...ofQueues])].map((name) => `Xcm.${name}`);
}
