import type { Delivery } from '../sandbox';
import { withNotes, type Outcome } from './outcome';

const KEPT = 'The call itself succeeded, and what it changed on this chain stays.';

export function undeliveredNotes(deliveries: readonly Delivery[]): string[] {
  const notes = deliveries.flatMap(({ status, from, to, note = '' }) =>
    status === 'undelivered' ? `A message from ${from} to ${to} was not delivered. ${note}`.trim() : [],
  );
  return [...new Set(notes)];
}

/** A call whose message has failed counts as failed. */
export function withDeliveries(outcome: Outcome, deliveries: Delivery[] | undefined): Outcome {
  if (!deliveries) return outcome;
  const errors = deliveries.flatMap((delivery) => delivery.errors);
  const hasFailed = errors.length > 0 && outcome.status === 'success';
  return withNotes(
    {
      ...outcome,
      ...(hasFailed && { status: 'failed' }),
      errors: [...outcome.errors, ...errors],
      deliveries,
    },
    [...(hasFailed ? [KEPT] : []), ...undeliveredNotes(deliveries)],
  );
}
