import { PalletscopeError, plural, toHex, type Unchecked } from '../../base';
import type { CallValue, Metadata } from '../../codec';
import { encodeOriginCall, forgedSigner, signedExtrinsic } from '../../protocol';
import type { DryRun } from '../../sandbox';
import type { Block, Connection } from '../connection';
import { withNotes, type CallRequest, type Outcome } from '../outcome';
import { prepareCall, type PreparedCall } from './call';
import { decodeEvents } from './events';
import { tracedOutcome, withUnsignedAdvice } from './outcomes';
import { signerOf, withForgeryNote } from './signers';
import { signingTerms, storedNonce } from './terms';
import { withTrace } from './trace';
import { extrinsicWithoutSigner, refuseOriginOnNode } from './unsigned';

const PENDING_CODE_NOTE =
  'The next block is made by new code, which may not take a transaction for the old. Preview again after that block.';

/** `action` is the subject of "needs metadata v14". */
export function requirePortableMetadata({ runtime: { metadata } }: Block, action: string): void {
  if (metadata.version < 14)
    throw new PalletscopeError(
      'unsupported',
      `${action} needs metadata v14 or later, and this chain has v${metadata.version}.`,
    );
}

/** Of an extrinsic that ran in our own host, in a block that was not kept. */
export async function dryRunOutcome(
  connection: Connection,
  metadata: Metadata,
  result: DryRun,
  extrinsic: Uint8Array,
  call: CallValue | undefined,
  parent = connection.head.hash,
): Promise<Outcome> {
  const events = await decodeEvents(result.events, metadata, connection.format);
  const outcome = withUnsignedAdvice(tracedOutcome(metadata, call, result, events), extrinsic);
  return withNotes(
    await withTrace(connection, outcome, result, { metadata, extrinsic, call, parent }),
    result.waited
      ? [`It would wait ${plural(result.waited, 'block')} for room, and this is what it would do then.`]
      : [],
  );
}

/** Runs these bytes in our own host, in a block on `block` that is thrown away. */
export async function dryRunExtrinsic(
  connection: Connection,
  block: Block,
  extrinsic: Uint8Array,
  call: CallValue,
): Promise<Outcome> {
  requirePortableMetadata(block, 'A preview');
  const result = await (await connection.dryRunner())('dev_dryRun', toHex(extrinsic), block.hash);
  const outcome = await dryRunOutcome(
    connection,
    block.runtime.metadata,
    result,
    extrinsic,
    call,
    block.hash,
  );
  return withNotes(outcome, block.hasPendingCode ? [PENDING_CODE_NOTE] : []);
}

/** What a call would do in the next block. It needs no key, and leaves no trace. */
export async function preview(connection: Connection, request: Unchecked<CallRequest>): Promise<Outcome> {
  refuseOriginOnNode(connection, request.origin);
  const head = await connection.currentHead();
  return previewPrepared(connection, head, prepareCall(head.runtime.metadata, connection.format, request));
}

/** The call as an extrinsic for the block after `block`, with a forged signature where it needs one. */
export async function previewExtrinsic(
  connection: Connection,
  block: Block,
  call: PreparedCall,
): Promise<Uint8Array> {
  const { bytes, request, origin } = call;
  // It takes no serial, since that would change the hashes of later blocks.
  if (origin) return encodeOriginCall({ serial: 0, origin, call: bytes });
  if (typeof request.signer !== 'string') return extrinsicWithoutSigner(connection, block, call);
  const { account, key } = signerOf(connection, request.signer);
  const terms = signingTerms(connection, await storedNonce(connection, block, account), block);
  return signedExtrinsic(bytes, forgedSigner(account, key?.scheme), terms, connection.format);
}

export async function previewPrepared(
  connection: Connection,
  block: Block,
  call: PreparedCall,
): Promise<Outcome> {
  const { sent, request, origin } = call;
  const outcome = await dryRunExtrinsic(
    connection,
    block,
    await previewExtrinsic(connection, block, call),
    sent,
  );
  if (origin || typeof request.signer !== 'string' || block.hasPendingCode) return outcome;
  return withForgeryNote(outcome, !!signerOf(connection, request.signer).key);
}
