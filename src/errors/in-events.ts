/** The failures that events report. */
import { fieldsShape, holding, METADATA_VERSIONS, type Metadata, type Shape } from '../codec';
import { eventDeclaration, eventParts, findParts, type ChainEvent } from '../display';
import { dispatchFailure, isDispatchError, isXcmOutcome, xcmFailure } from './dispatch';
import type { Failure } from './failure';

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

export function canReport(metadata: Metadata, event: ChainEvent): boolean {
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
