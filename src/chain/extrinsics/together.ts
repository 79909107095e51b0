/** Calls that the sandbox puts in one block, in a given order, acting as their signers. */
import { fromHex, InputError, toHex, type Hex } from '../../base';
import { extrinsicHash, signedExtrinsic } from '../../protocol';
import type { PlannedCall, TriedCalls } from '../../sandbox';
import type { Connection } from '../connection';
import type { Outcome } from '../outcome';
import type { PreparedCall } from './call';
import { decodeEvents } from './events';
import { tracedOutcome, withUnsignedAdvice } from './outcomes';
import { openSigner, SEEN_THROUGH, signerOf } from './signers';
import { extensionValues, overridesFor, type SigningForm } from './signing-form';
import { signingTerms, storedNonce } from './terms';
import { refusalIn, withTrace } from './trace';
import { originExtrinsic } from './unsigned';

export interface CallInBlock {
  readonly call: PreparedCall;
  readonly form: SigningForm;
}

export function planCall(connection: Connection, { call, form }: CallInBlock): PlannedCall {
  const { metadata, format } = connection;
  if (call.origin) return { extrinsic: toHex(originExtrinsic(connection, call.bytes, call.origin)) };
  const { signer } = call.request;
  const { account, key } = typeof signer === 'string' ? signerOf(connection, signer) : {};
  return {
    call: toHex(call.bytes),
    account,
    scheme: form.scheme ?? key?.scheme,
    isMortal: form.mortal,
    extensions: extensionValues(metadata, overridesFor(connection, form), format),
  };
}

/** Nothing where a key is missing, or is the user's own and could not be tied to a block of this sandbox. */
async function signedByKeys(
  connection: Connection,
  planned: readonly PlannedCall[],
): Promise<PlannedCall[] | undefined> {
  await connection.sync();
  const { head, format } = connection;
  const nonces = new Map<Hex, number>();
  const signed: PlannedCall[] = [];
  for (const each of planned) {
    if ('extrinsic' in each || !each.account) {
      signed.push(each);
      continue;
    }
    const { account, call, extensions, isMortal } = each;
    const { key, isDev } = signerOf(connection, account);
    if (!key || !(isDev || (isMortal && head.number))) return undefined;
    const nonce = nonces.get(account) ?? (await storedNonce(connection, head, account));
    nonces.set(account, nonce + 1);
    const terms = {
      ...signingTerms(connection, nonce),
      overrides: extensions,
      birth: isMortal ? head : undefined,
    };
    signed.push({
      extrinsic: toHex(signedExtrinsic(fromHex(call), await openSigner(account, key), terms, format)),
    });
  }
  return signed;
}

/** Tries as many as one block has room for. */
export async function applyCalls(connection: Connection, planned: PlannedCall[]): Promise<TriedCalls> {
  const tried = await connection.dev('dev_applyCalls', planned);
  const isSeenThrough = tried.calls.every(({ trace }) => refusalIn(trace)?.name === SEEN_THROUGH);
  const signed = isSeenThrough && (await signedByKeys(connection, planned));
  return signed ? connection.dev('dev_applyCalls', signed) : tried;
}

/** An outcome for each call. It rejects, after the block is made, if that had no room for all. */
export async function submitTogether(
  connection: Connection,
  calls: readonly CallInBlock[],
): Promise<Outcome[]> {
  const { metadata, format, head } = connection;
  const tried = await applyCalls(
    connection,
    calls.map((each) => planCall(connection, each)),
  );
  await connection.sync();
  if (tried.calls.length < calls.length)
    throw new InputError(`one block has room for only ${tried.calls.length} of these ${calls.length} calls.`);
  const events = await decodeEvents(tried.events, metadata, format);
  const outcomes: Outcome[] = [];
  for (const [at, { extrinsic, trace }] of tried.calls.entries()) {
    const call = (calls[at] as CallInBlock).call.sent;
    const applied = { metadata, extrinsic: fromHex(extrinsic), call, parent: head.hash };
    const outcome = withUnsignedAdvice(tracedOutcome(metadata, call, trace, events), applied.extrinsic);
    outcomes.push({
      ...(await withTrace(connection, outcome, trace, applied)),
      hash: extrinsicHash(applied.extrinsic),
      ...(trace.index !== undefined && { block: tried.parent + 1 }),
    });
  }
  return outcomes;
}
