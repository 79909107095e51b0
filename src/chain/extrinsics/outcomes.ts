/** Outcomes are made here alone, so that a block, a preview and a replay are judged alike. */
import type { CallValue, Metadata } from '../../codec';
import type { Failure } from '../../errors';
import { isSigned } from '../../protocol';
import type { Trace } from '../../sandbox';
import { withDeliveries } from '../deliveries';
import { withNotes, type Outcome } from '../outcome';
import type { Events } from './events';
import { resultOf } from './result';
import { refusalIn } from './trace';

export function rejected(failure: Failure, call: CallValue | undefined): Outcome {
  if (!call) return { status: 'rejected', events: [], errors: [failure] };
  // A sudo call only passes its inner call on.
  const inner = /\.sudo$/.test(call.call) ? (Object.values(call.args)[0] as CallValue) : call;
  return { status: 'rejected', events: [], errors: [{ ...failure, call: inner.call }] };
}

/** The refusals whose usual advice is about a signer, a nonce or a signature. */
const ABOUT_SIGNER = /^Invalid\.(Payment|Future|Stale|BadProof|BadSigner)$/;
const OWN_CHECK =
  "It has no signer, so the call's own check gave this answer: its `#[pallet::authorize]`, or the pallet's `validate_unsigned`. See there what it asks for.";

export function withUnsignedAdvice(outcome: Outcome, extrinsic: Uint8Array): Outcome {
  if (outcome.status !== 'rejected' || isSigned(extrinsic)) return outcome;
  const advised = (error: Failure): Failure =>
    ABOUT_SIGNER.test(error.name) ? { ...error, docs: OWN_CHECK } : error;
  return { ...outcome, errors: outcome.errors.map(advised) };
}

/** From an extrinsic's own events. `call` is absent where the extrinsic does not decode. */
export function outcomeFrom(
  metadata: Metadata,
  call: CallValue | undefined,
  { records, problem }: Events,
): Outcome {
  const outcome = resultOf(metadata, call, records);
  // Without its last event, nothing says that it succeeded.
  if (outcome.status !== 'success' || records.some(({ name }) => name === 'System.ExtrinsicSuccess'))
    return outcome;
  return withNotes({ ...outcome, status: 'unknown' }, [
    problem ?? 'The block has no event that says how it ended.',
  ]);
}

/** Of an extrinsic that ran in our own host. `events` are those of its whole block. */
export function tracedOutcome(
  metadata: Metadata,
  call: CallValue | undefined,
  trace: Trace,
  events: Events,
): Outcome {
  const refusal = refusalIn(trace);
  if (refusal) return rejected(refusal, call);
  const records = events.records.filter(({ extrinsic }) => extrinsic === trace.index);
  return withDeliveries(outcomeFrom(metadata, call, { ...events, records }), trace.deliveries);
}
