/** The true result of an extrinsic, from its events. */
import { bigintOf, fieldsOf, type CallValue, type Metadata } from '../../codec';
import type { ChainEvent } from '../../display';
import { canReport, failuresIn, failureTitle } from '../../errors';
import type { Outcome } from '../outcome';
import { FailedCallFinder, isBatchEvent, type Report } from './failed-call';

/** `call` is absent where the extrinsic does not decode. */
export function resultOf(
  metadata: Metadata,
  call: CallValue | undefined,
  all: readonly ChainEvent[],
): Outcome {
  const events = all.map(({ name, data }) => ({ name, data }));
  const notes: string[] = [];
  const reports: Report[] = [];
  for (const event of events) {
    if (
      !canReport(metadata, event) &&
      !isBatchEvent(event.name) &&
      !event.name.endsWith('.IfElseMainSuccess')
    )
      continue;
    const failures = failuresIn(metadata, event);
    const handled = event.name.endsWith('.IfElseFallbackCalled');
    if (handled)
      notes.push(
        ...failures.map(
          (failure) =>
            `The main call failed with ${failureTitle(failure)}, and the fallback ran in its place.`,
        ),
      );
    reports.push({ ...event, failures: handled ? [] : failures });
  }

  const finder = new FailedCallFinder(metadata);
  const own = reports.find(({ name }) => name === 'System.ExtrinsicFailed');
  if (call && own) finder.returned(call, own.failures);
  else if (call && reports.some(({ failures }) => failures.length)) finder.reported(call, reports);
  notes.push(...finder.notes);

  const errors = reports.flatMap(({ failures }) => failures);
  const paid = events.find(({ name }) => name.endsWith('.TransactionFeePaid'));
  return {
    status: own || errors.length ? 'failed' : 'success',
    ...(paid && { fee: String(bigintOf(fieldsOf(paid.data).actual_fee)) }),
    events,
    errors,
    ...(notes.length && { notes }),
  };
}
