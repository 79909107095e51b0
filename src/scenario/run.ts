import { isDeepStrictEqual } from 'node:util';
import { InputError, isObject, messageOf } from '../base';
import {
  advance,
  readEntry,
  setStorage,
  startSandbox,
  submit,
  type Connection,
  type ConnectionOptions,
  type Outcome,
} from '../chain';
import { fieldsOf, storageName, textOf, type Value } from '../codec';
import { failureTitle } from '../errors';
import type { SandboxSettings, StartOptions } from '../sandbox';
import type { Scenario } from './format';
import { formatFor, resolveStep, type Resolved } from './resolve';

export interface StepResult {
  readonly passed: boolean;
  readonly message?: string;
  /** Both are there where two values differ. */
  readonly expected?: Value;
  readonly actual?: Value;
  /** The line of the mistake or the step, for one that failed. Counts from 1. */
  readonly line?: number;
}

export interface RunResult {
  readonly passed: boolean;
  /** One for each step. Those after the first failure are not run. */
  readonly steps: StepResult[];
}

export const NOT_RUN = 'Not run, because an earlier step failed.';

function differs(message: string, expected: Value, actual: Value): StepResult {
  return { passed: false, message, expected, actual };
}

function matches(expected: Value | undefined, actual: Value): boolean {
  if (expected === undefined || isDeepStrictEqual(expected, actual)) return true;
  return (
    isObject(expected) &&
    Object.entries(expected).every(([name, value]) => isDeepStrictEqual(value, fieldsOf(actual)[name]))
  );
}

function judge(
  { request, error, events }: Extract<Resolved, { kind: 'call' }>,
  outcome: Outcome,
): StepResult {
  const names = outcome.errors.map(({ name }) => name);
  const why =
    outcome.errors
      .map((failure) => `${failureTitle(failure)} (${failure.docs.split('\n', 1)[0]})`)
      .join(', ') || outcome.notes?.join(' ');
  const happened =
    outcome.status === 'success'
      ? 'succeeded'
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

async function perform(connection: Connection, step: Resolved): Promise<StepResult> {
  if (step.kind === 'call') return judge(step, await submit(connection, step.request, { forge: {} }));
  if (step.kind === 'advance') {
    await advance(connection, step.blocks);
    return { passed: true };
  }
  const { item, keys, value: expected } = step;
  if (step.kind === 'write') {
    await setStorage(connection, {
      storage: storageName(item),
      keys,
      value: expected,
      remove: expected === undefined,
    });
    return { passed: true };
  }
  const { raw, value, problem } = await readEntry(connection, connection.head, item, keys);
  const subject = storageName(item);
  if (step.stored !== undefined && step.stored !== (raw !== null)) {
    return differs(
      `${subject} should ${step.stored ? '' : 'not '}be stored.`,
      { stored: step.stored },
      { stored: !step.stored },
    );
  }
  if (expected === undefined || (!problem && isDeepStrictEqual(expected, value))) return { passed: true };
  const actual = problem ? `does not decode: ${problem}` : `is ${textOf(value).slice(0, 200)}`;
  return differs(
    `${subject} should be ${textOf(expected).slice(0, 200)}, but it ${actual}.`,
    expected,
    value,
  );
}

export async function runSteps(
  scenario: Scenario,
  connection: Connection,
  signal?: AbortSignal,
): Promise<RunResult> {
  const format = formatFor(scenario.file, connection.format);
  const steps: StepResult[] = [];
  for (const [at, step] of scenario.steps.entries()) {
    if (steps.at(-1)?.passed === false || signal?.aborted) {
      steps.push({ passed: false, message: signal?.aborted ? 'Cancelled.' : NOT_RUN });
      continue;
    }
    let result: StepResult;
    let path: InputError['path'] = [];
    try {
      result = await perform(connection, resolveStep(step, connection.metadata, format));
    } catch (error) {
      if (error instanceof InputError) ({ path } = error);
      result = { passed: false, message: messageOf(error) };
    }
    steps.push(result.passed ? result : { ...result, line: scenario.locate(['steps', at, ...path]).line });
  }
  return { passed: steps.every(({ passed }) => passed), steps };
}

/** The chain that the scenario names, or else `fallback`. */
export function chainOf(
  { chain, preset }: Pick<Scenario, 'chain' | 'preset'>,
  fallback: Partial<StartOptions>,
): Partial<StartOptions> {
  return chain ? { file: chain, preset } : { file: fallback.file, preset: preset ?? fallback.preset };
}

/** Runs it on a fresh sandbox of its own. */
export async function runScenario(
  scenario: Scenario,
  connectionOptions: ConnectionOptions,
  options: Partial<StartOptions> & SandboxSettings,
  signal?: AbortSignal,
): Promise<RunResult> {
  const connection = await startSandbox(connectionOptions, options);
  const stop = (): void => void connection.close();
  signal?.addEventListener('abort', stop);
  try {
    return await runSteps(scenario, connection, signal);
  } finally {
    signal?.removeEventListener('abort', stop);
    await connection.close();
  }
}
