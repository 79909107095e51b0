/** The error that a message stopped at, and its instruction. Each generation of runtimes tells them in another place. */
import { concat } from '../../base';
import { decode, encode, fieldsOf, itemsOf, textOf, variantOf, type Value } from '../../codec';
import type { ChainEvent } from '../../display';
import { XCM_ERRORS } from '../../errors';
import { programOf, withInner, type Instruction } from '../../protocol';
import type { LogLine } from '../contract';
import type { Member } from './member';
import { isPayment, type Trials } from './trials';

/** Each source may know only a part. */
export interface Stop {
  readonly error?: Value;
  readonly index?: number;
}

const ENDING_ERRORS: Record<string, string> = {
  OverweightEnqueued: 'Overweight',
  InvalidFormat: 'Corrupt',
  BadFormat: 'Corrupt',
  UnsupportedVersion: 'Unsupported',
  BadVersion: 'Unsupported',
};

/** From an `Outcome` of any version. Undefined where it is complete. */
function stopOfOutcome(outcome: Value | undefined): Stop | undefined {
  const [name, detail] = variantOf(outcome);
  if (name !== 'Incomplete' && name !== 'Error') return undefined;
  const told =
    fieldsOf(detail).index === undefined ? (fieldsOf(detail).error ?? itemsOf(detail)[1] ?? detail) : detail;
  const { index, error } = fieldsOf(told);
  return index === undefined ? { error: told } : { error, index: Number(index) };
}

/** Undefined where the message ran to its end. */
export function stopInEvents(events: readonly ChainEvent[]): Stop | undefined {
  const { name, data } = events.at(-1) as ChainEvent;
  const { success, error, outcome = itemsOf(data)[1] } = fieldsOf(data);
  const known = error ?? ENDING_ERRORS[name.slice(name.indexOf('.') + 1)];
  if (known) return { error: known };
  if (success !== false) return stopOfOutcome(outcome);
  return { error: fieldsOf(events.find((event) => event.name.endsWith('.ProcessXcmError'))?.data).error };
}

const ERROR_NAME = new RegExp(String.raw`\b(${XCM_ERRORS.join('|')})\b`);

export function stopInLogs(lines: readonly LogLine[]): Stop {
  for (const { target, message } of lines) {
    if (!target.startsWith('xcm')) continue;
    if (/barrier blocked/i.test(message)) return { error: 'Barrier' };
    const index = /(?:instruction index=|errored at |index[:=] ?)(\d+)/.exec(message)?.[1];
    const isAboutError = /execution (failed|errored|incomplete)|ExecutorError/i.test(message);
    const error = isAboutError ? ERROR_NAME.exec(message)?.[1] : undefined;
    if (isAboutError && (error ?? index))
      return { error, index: index === undefined ? index : Number(index) };
  }
  return {};
}

/** On the state before its block. */
export function stopInDryRun(to: Member, trials: Trials, instructions: readonly Instruction[]): Stop {
  const { sandbox, head, format } = to;
  const method = sandbox.code
    .at(head)
    .metadata.apis.find(({ name }) => name === 'DryRunApi')
    ?.methods.find(({ name }) => name === 'dry_run_xcm');
  const [origin, program] = method?.inputs ?? [];
  if (!method || !origin || !program) return {};
  const input = concat(
    encode(origin.shape, { [trials.version]: trials.sender() }, format),
    encode(program.shape, programOf(trials.version, instructions), format),
  );
  const answer = decode(method.output, sandbox.call('DryRunApi_dry_run_xcm', input, head), format);
  return stopOfOutcome(fieldsOf(fieldsOf(answer).Ok).execution_result) ?? {};
}

/** A barrier lets nothing stand before the payment, so this finds only what comes after it. */
export function stopInReport(trials: Trials, instructions: readonly Instruction[]): Stop {
  const added = instructions.findIndex(isPayment) + 1;
  if (!added) return {};
  const response = trials.report((operand) =>
    instructions.toSpliced(added, 0, ['SetAppendix', [{ ReportError: operand }]]),
  );
  const [index, error] = itemsOf(fieldsOf(response).ExecutionResult);
  return error ? { error, index: Number(index) - 1 } : {};
}

const TOPIC = `0x${'70'.repeat(32)}`;

/** A message's topic becomes its id only once it has passed the barrier, in a runtime that takes topics as ids at all. */
export function stopAtBarrier(trials: Trials, instructions: readonly Instruction[]): Stop {
  const isKnownByTopic = (start: readonly Instruction[]): boolean | undefined => {
    const ending = trials.run([...start, ['SetTopic', TOPIC]])?.events.at(-1);
    return ending && textOf(ending.data).includes(TOPIC);
  };
  const own = instructions.at(-1)?.[0] === 'SetTopic' ? instructions.slice(0, -1) : instructions;
  // Any barrier lets this one pass.
  return isKnownByTopic(own) === false && isKnownByTopic([['UnsubscribeVersion', null]])
    ? { error: 'Barrier' }
    : {};
}

/** The last instruction of the shortest start of the program that fails. A barrier takes none without the payment. */
export function stopInParts(
  trials: Trials,
  instructions: readonly Instruction[],
  { error }: Stop,
  hasTrapped: boolean,
): Stop {
  const payment = instructions.findIndex(isPayment);
  if (payment < 0 || !error || error === 'Overweight') return {};
  // A shorter program costs less, so it would not show this.
  if (error === 'TooExpensive')
    return instructions.findLastIndex(isPayment) === payment ? { index: payment } : {};
  for (let index = payment; index < instructions.length; index++) {
    const ran = trials.run(instructions.slice(0, index + 1));
    const stop = ran && stopInEvents(ran.events);
    if (!stop) continue;
    if (stop.error && variantOf(stop.error)[0] !== variantOf(error)[0]) return {};
    if (index > payment || !index) return { index };
    // Assets that are trapped have reached holding, so the first instruction has run.
    const isUsualStart = instructions.slice(1, payment).every(([name]) => name === 'ClearOrigin');
    return isUsualStart ? { index: hasTrapped ? payment : 0 } : {};
  }
  return {};
}

/**
 * For a program that has others inside it. Those count their instructions from 0 too, so no index that a runtime tells
 * is of use. An error in one is laid at the instruction that holds it.
 */
export function stopAmongInner(
  trials: Trials,
  instructions: readonly Instruction[],
  known: Stop,
  hasTrapped: boolean,
): Stop {
  const endingOf = (program: readonly Instruction[]): string | undefined => {
    const ran = trials.run(program);
    const stop = ran && stopInEvents(ran.events);
    return ran && JSON.stringify(stop ? [stop.error] : []);
  };
  const whole = known.error === 'TooExpensive' ? undefined : endingOf(instructions);
  let left = instructions;
  for (const holder of whole ? ['SetAppendix', 'SetErrorHandler'] : []) {
    const index = left.findLastIndex(([name]) => name === holder);
    left = left.map((each) => (each[0] === holder ? withInner(each, []) : each));
    if (index >= 0 && endingOf(left) !== whole) return { index };
  }
  return stopInParts(trials, left, known, hasTrapped);
}
