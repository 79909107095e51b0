/** The true result of an extrinsic, from its events. */
import {
  bigintOf,
  fieldsOf,
  fieldsShape,
  holding,
  METADATA_VERSIONS,
  type CallValue,
  type Metadata,
  type Shape,
} from '../../codec';
import { findParts } from '../../display';
import {
  dispatchFailure,
  failureTitle,
  isDispatchError,
  isXcmOutcome,
  xcmFailure,
  type Failure,
} from '../../errors';
import type { ChainEvent, Outcome } from '../outcome';
import { eventDeclaration, eventParts } from './events';
import { FailedCallFinder, isBatchEvent, type Report } from './failed-call';

const isError = (shape: Shape): boolean => isDispatchError(shape) || isXcmOutcome(shape);
const mayHoldError = holding(isError);

/** Old metadata gives these events' fields no names, and types a call's result as any other bool. */
const RESULT_AS_BOOL = /\.(Sudid|SudoAsDone|Dispatched|\w*Executed)$/;

function endsInResultFlag(metadata: Metadata, { name }: ChainEvent): boolean {
  return (
    metadata.version < METADATA_VERSIONS.portable &&
    RESULT_AS_BOOL.test(name) &&
    eventDeclaration(metadata, name)[1].fields.at(-1)?.shape.kind === 'bool'
  );
}

function canReport(metadata: Metadata, event: ChainEvent): boolean {
  return (
    mayHoldError(fieldsShape(eventDeclaration(metadata, event.name)[1].fields)) ||
    endsInResultFlag(metadata, event)
  );
}

function unspecifiedFailure({ name }: ChainEvent): Failure {
  return {
    kind: 'dispatch',
    name: 'Unspecified',
    docs: `${name} says that the call failed. This runtime does not record the error.`,
  };
}

/** Errors are found by their type, so that this holds for any pallet. */
export function failuresIn(metadata: Metadata, event: ChainEvent): Failure[] {
  if (!canReport(metadata, event)) return [];
  const display = { metadata, nameOf: () => undefined };
  const parts = eventParts(metadata, event);
  const failures = parts
    .flatMap((part) => findParts(part, display, isError, mayHoldError))
    .flatMap(({ shape, value }) =>
      isDispatchError(shape) ? dispatchFailure(metadata, value) : (xcmFailure(value) ?? []),
    );
  const isFlagged = endsInResultFlag(metadata, event) && parts.at(-1)?.value === false;
  return isFlagged && !failures.length ? [unspecifiedFailure(event)] : failures;
}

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
