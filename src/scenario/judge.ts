/** Holds what happened to what a step expects. */
import { isDeepStrictEqual } from 'node:util';
import { isObject, type Hex } from '../base';
import type { Entry, Outcome } from '../chain';
import { fieldsOf, storageName, textOf, type Value } from '../codec';
import { failureTitle } from '../errors';
import type { Resolved } from './resolve';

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

export function judgeCall(
  { call: { request }, error, events }: Extract<Resolved, { kind: 'call' }>,
  outcome: Outcome,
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
      `${request.call} should ${error ? `fail with ${error}` : 'succeed'}, but it ${happened}.`,
      error ?? 'success',
      names.join(', ') || outcome.status,
    );
  }
  let next = 0;
  for (const { name, data } of events) {
    const found = outcome.events.findIndex(
      (event, at) => at >= next && event.name === name && matches(data, event.data),
    );
    if (found < 0) {
      const isThere = outcome.events.slice(next).some((event) => event.name === name);
      const message = isThere
        ? `${request.call} emitted ${name} with other data.`
        : `${request.call} emitted no ${name}${next ? ' after the events before it' : ''}.`;
      const alike = outcome.events
        .filter((event) => !isThere || event.name === name)
        .map((event) => (isThere ? { ...event } : event.name));
      return differs(
        message,
        events.filter((each) => !isThere || each.name === name).map((each) => (isThere ? each : each.name)),
        alike,
      );
    }
    next = found + 1;
  }
  return { passed: true };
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
