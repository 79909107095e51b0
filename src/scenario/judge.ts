/** Holds what happened to what a step expects. */
import { isDeepStrictEqual } from 'node:util';
import { isObject, type Hex } from '../base';
import type { Entry, Outcome } from '../chain';
import { fieldsOf, storageName, textOf, type Value } from '../codec';
import type { ChainEvent } from '../display';
import { failureTitle } from '../errors';
import type { Expected, Resolved } from './resolve';

export interface StepVerdict {
  readonly passed: boolean;
  readonly message?: string;
  /** It was not run, because an earlier step failed or the run was cancelled. */
  readonly isSkipped?: boolean;
  /** Both are there where two values differ. */
  readonly expected?: Value;
  readonly actual?: Value;
  /** The line of the mistake or the step, for one that failed. Counts from 1. */
  readonly line?: number;
  /** Of a step that failed: what the sandbox runs it again by, and the end of its trace where that was asked for. */
  readonly hash?: Hex;
  readonly trace?: readonly string[];
}

function differs(message: string, expected: Value, actual: Value): StepVerdict {
  return { passed: false, message, expected, actual };
}

function matches(expected: Value | undefined, actual: Value): boolean {
  if (expected === undefined || isDeepStrictEqual(expected, actual)) return true;
  return (
    isObject(expected) &&
    Object.entries(expected).every(([name, value]) => isDeepStrictEqual(value, fieldsOf(actual)[name]))
  );
}

export function isExpectedEvent(
  expected: Expected['events'][number] | undefined,
  event: ChainEvent,
): boolean {
  return expected?.name === event.name && matches(expected.data, event.data);
}

function judgeEvents(
  subject: string,
  expected: Expected['events'],
  events: readonly ChainEvent[],
): StepVerdict {
  let next = 0;
  for (const wanted of expected) {
    const { name } = wanted;
    const found = events.findIndex((event, at) => at >= next && isExpectedEvent(wanted, event));
    if (found < 0) {
      const isThere = events.slice(next).some((event) => event.name === name);
      const message = isThere
        ? `${subject} emitted ${name} with other data.`
        : `${subject} emitted no ${name}${next ? ' after the events before it' : ''}.`;
      const alike = events
        .filter((event) => !isThere || event.name === name)
        .map((event) => (isThere ? { ...event } : event.name));
      return differs(
        message,
        expected.filter((each) => !isThere || each.name === name).map((each) => (isThere ? each : each.name)),
        alike,
      );
    }
    next = found + 1;
  }
  return { passed: true };
}

/** `subject` is what had this outcome: a call, or some blocks. */
export function judgeOutcome(
  subject: string,
  { error, events }: Expected,
  outcome: Pick<Outcome, 'status' | 'errors' | 'events' | 'notes'>,
): StepVerdict {
  const names = outcome.errors.map(({ name }) => name);
  const why =
    outcome.errors
      .map((failure) => `${failureTitle(failure)} (${failure.docs.split('\n', 1)[0]})`)
      .join(', ') || outcome.notes?.join(' ');
  const happened =
    outcome.status === 'success'
      ? 'succeeded'
      : outcome.status === 'unknown'
        ? `ended with no known result: ${why}`
        : `${outcome.status === 'rejected' ? 'was refused' : 'failed'} with ${why}`;
  if (error ? !names.includes(error) : outcome.status !== 'success') {
    return differs(
      `${subject} should ${error ? `fail with ${error}` : 'succeed'}, but it ${happened}.`,
      error ?? 'success',
      names.join(', ') || outcome.status,
    );
  }
  return judgeEvents(subject, events, outcome.events);
}

export function judgeEntry(
  { item, stored, value: expected }: Extract<Resolved, { kind: 'check' }>,
  { raw, value, problem }: Entry,
): StepVerdict {
  const subject = storageName(item);
  if (stored !== undefined && stored !== (raw !== null))
    return differs(`${subject} should ${stored ? '' : 'not '}be stored.`, { stored }, { stored: !stored });
  if (expected === undefined || (!problem && isDeepStrictEqual(expected, value))) return { passed: true };
  const actual = problem ? `does not decode: ${problem}` : `is ${textOf(value).slice(0, 200)}`;
  return differs(
    `${subject} should be ${textOf(expected).slice(0, 200)}, but it ${actual}.`,
    expected,
    value,
  );
}
