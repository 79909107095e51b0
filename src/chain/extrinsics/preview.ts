import { PalletscopeError, toHex, type Hex } from '../../base';
import { bigintOf, fieldsOf, type CallValue } from '../../codec';
import type { Failure } from '../../errors';
import { forgedSigner, signedExtrinsic, unsignedExtrinsic, type SigningTerms } from '../../protocol';
import type { Block, Connection } from '../connection';
import type { CallRequest, Outcome } from '../outcome';
import { readOptional } from '../storage';
import { prepareCall } from './call';
import { decodeEvents } from './events';
import { resultOf } from './result';
import { signerAccount } from './signers';
import { refusalIn, withTrace } from './trace';

export function rejected(failure: Failure, call: CallValue): Outcome {
  // A sudo call only passes its inner call on.
  const inner = /\.sudo$/.test(call.call) ? (Object.values(call.args)[0] as CallValue) : call;
  return { status: 'rejected', events: [], errors: [{ ...failure, call: inner.call }] };
}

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
  const dryRun = await (await connection.dryRunner())('dev_dryRun', toHex(extrinsic), block.hash);
  const refusal = refusalIn(dryRun);
  const events = decodeEvents(dryRun.events, metadata, connection.format).records.filter(
    ({ extrinsic: index }) => index === dryRun.index,
  );
  return withTrace(
    refusal ? rejected(refusal, call) : resultOf(metadata, call, events),
    dryRun,
    metadata,
    connection.format,
  );
}

/** What a call would do in the next block. It needs no key, and leaves no trace. */
export async function preview(
  connection: Connection,
  request: Partial<Record<keyof CallRequest, unknown>>,
): Promise<Outcome> {
  const { head, format } = connection;
  const { metadata } = head.runtime;
  const { bytes, sent, request: checked } = prepareCall(metadata, format, request);
  if (checked.signer === null)
    return dryRunExtrinsic(connection, head, unsignedExtrinsic(bytes, metadata), sent);
  const account = signerAccount(connection, checked.signer);
  const terms = signingTerms(connection, await storedNonce(connection, head, account), head);
  return dryRunExtrinsic(
    connection,
    head,
    signedExtrinsic(bytes, forgedSigner(account), terms, format),
    sent,
  );
}
