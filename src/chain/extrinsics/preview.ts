import { PalletscopeError, plural, toHex, type Unchecked } from '../../base';
import type { CallValue } from '../../codec';
import { encodeOriginCall, forgedSigner, signedExtrinsic } from '../../protocol';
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

/** Runs these bytes in our own host, in a block on `block` that is thrown away. */
export async function dryRunExtrinsic(
  connection: Connection,
  block: Block,
  extrinsic: Uint8Array,
  call: CallValue,
): Promise<Outcome> {
  const { metadata } = block.runtime;
  if (metadata.version < 14)
    throw new PalletscopeError(
      'unsupported',
      `A preview needs metadata v14 or later, and this chain has v${metadata.version}.`,
    );
  const result = await (await connection.dryRunner())('dev_dryRun', toHex(extrinsic), block.hash);
  const events = await decodeEvents(result.events, metadata, connection.format);
  const outcome = await withTrace(
    withUnsignedAdvice(tracedOutcome(metadata, call, result, events), extrinsic),
    result,
    metadata,
    connection.format,
  );
  return withNotes(outcome, [
    ...(result.waited
      ? [`It would wait ${plural(result.waited, 'block')} for room, and this is what it would do then.`]
      : []),
    ...(block.hasPendingCode ? [PENDING_CODE_NOTE] : []),
  ]);
}

/** What a call would do in the next block. It needs no key, and leaves no trace. */
export async function preview(connection: Connection, request: Unchecked<CallRequest>): Promise<Outcome> {
  refuseOriginOnNode(connection, request.origin);
  const head = await connection.currentHead();
  return previewPrepared(connection, head, prepareCall(head.runtime.metadata, connection.format, request));
}

export async function previewPrepared(
  connection: Connection,
  block: Block,
  call: PreparedCall,
): Promise<Outcome> {
  const { bytes, sent, request, origin } = call;
  // It takes no serial, since that would change the hashes of later blocks.
  if (origin)
    return dryRunExtrinsic(connection, block, encodeOriginCall({ serial: 0, origin, call: bytes }), sent);
  if (typeof request.signer !== 'string')
    return dryRunExtrinsic(connection, block, await extrinsicWithoutSigner(connection, block, call), sent);
  const { account, key } = signerOf(connection, request.signer);
  const terms = signingTerms(connection, await storedNonce(connection, block, account), block);
  const extrinsic = signedExtrinsic(bytes, forgedSigner(account, key?.scheme), terms, connection.format);
  const outcome = await dryRunExtrinsic(connection, block, extrinsic, sent);
  return block.hasPendingCode ? outcome : withForgeryNote(outcome, !!key);
}
