import type { Delivery } from '../sandbox';
import type { Connection } from './connection';
import { withNotes, type Outcome } from './outcome';

const KEPT = 'The call itself succeeded, and what it changed on this chain stays.';

export function undeliveredNotes(deliveries: readonly Delivery[]): string[] {
  const notes = deliveries.flatMap(({ status, from, to, note = '' }) =>
    status === 'undelivered' ? `A message from ${from} to ${to} was not delivered. ${note}`.trim() : [],
  );
  return [...new Set(notes)];
}

/** What went wrong with the messages that hooks have sent since that block. */
export async function hookMessageNotes(connection: Connection, after: number): Promise<string[]> {
  const mishaps = connection.member ? await connection.dev('dev_hookMishaps', after) : [];
  const failed = mishaps.flatMap(({ from, to, errors }) =>
    errors.map(({ name }) => `A message from ${from} to ${to} failed with ${name}.`),
  );
  return [...new Set(failed), ...undeliveredNotes(mishaps)];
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
