import { PalletscopeError, toHex, type Hex, type Unchecked } from '../../base';
import { bigintOf, fieldsOf, type CallValue } from '../../codec';
import { forgedSigner, signedExtrinsic, unsignedExtrinsic, type SigningTerms } from '../../protocol';
import type { Block, Connection } from '../connection';
import type { CallRequest, Outcome } from '../outcome';
import { readOptional } from '../storage';
import { prepareCall, type PreparedCall } from './call';
import { decodeEvents } from './events';
import { tracedOutcome } from './outcomes';
import { signerOf } from './signers';
import { withTrace } from './trace';

export function signingTerms(connection: Connection, nonce: number, block = connection.head): SigningTerms {
  return {
    runtime: block.runtime,
    genesis: connection.identity.genesis,
    nonce,
    overrides: connection.options.extensions?.() ?? {},
  };
}

/** The nonce in a block's state, which counts nothing that waits in the pool. */
export async function storedNonce(connection: Connection, block: Block, account: Hex): Promise<number> {
  return Number(
    bigintOf(fieldsOf(await readOptional(connection, block, 'System', 'Account', [account])).nonce),
  );
}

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
  return withTrace(tracedOutcome(metadata, call, result, events), result, metadata, connection.format);
}

/** What a call would do in the next block. It needs no key, and leaves no trace. */
export async function preview(connection: Connection, request: Unchecked<CallRequest>): Promise<Outcome> {
  const head = await connection.currentHead();
  return previewPrepared(connection, head, prepareCall(head.runtime.metadata, connection.format, request));
}

export async function previewPrepared(
  connection: Connection,
  block: Block,
  { bytes, sent, request }: PreparedCall,
): Promise<Outcome> {
  if (request.signer === null)
    return dryRunExtrinsic(connection, block, unsignedExtrinsic(bytes, block.runtime.metadata), sent);
  const { account, key } = signerOf(connection, request.signer);
  const terms = signingTerms(connection, await storedNonce(connection, block, account), block);
  const extrinsic = signedExtrinsic(bytes, forgedSigner(account, key?.scheme), terms, connection.format);
  return dryRunExtrinsic(connection, block, extrinsic, sent);
}
