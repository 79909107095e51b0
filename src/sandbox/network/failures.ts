/** All that went wrong with a message that has run. */
import { fromHex, PalletscopeError } from '../../base';
import { decode, fieldsOf, itemsOf, textOf, variantOf, type Value } from '../../codec';
import type { ChainEvent } from '../../display';
import {
  atMessagePlace,
  dispatchFailure,
  failuresIn,
  findErrors,
  messageFailure,
  nameErrors,
  type Failure,
  type MessagePlace,
} from '../../errors';
import { dispatchErrorShape, instructionsOf, type Instruction } from '../../protocol';
import { StateUnavailable } from '../vm/guard';
import type { Ran } from './arrival';
import type { Member } from './member';
import type { Parcel } from './parcel';
import {
  stopAtBarrier,
  stopInDryRun,
  stopInEvents,
  stopInLogs,
  stopInParts,
  stopInReport,
  type Stop,
} from './stops';
import { Trials, type Journey } from './trials';

/** A trial that goes wrong has only nothing to tell. */
function tried<T>(trial: () => T): T | undefined {
  try {
    return trial();
  } catch (error) {
    if (error instanceof PalletscopeError && !(error instanceof StateUnavailable)) return undefined;
    throw error;
  }
}

function placeOf(
  chain: string,
  { error, index, name }: Stop,
  instructions: readonly Instruction[],
): MessagePlace {
  if (index === undefined || error === 'Barrier') return { chain };
  // An appendix and an error handler count their instructions from 0 too.
  const mayBeInner = instructions.some(
    ([each, operand]) => /^Set(Appendix|ErrorHandler)$/.test(each) && itemsOf(operand).length > index,
  );
  const known = name ?? (mayBeInner ? undefined : instructions[index]?.[0]);
  return known ? { chain, instruction: { index, name: known } } : { chain };
}

/** Asks one source after another, until the error and the instruction are known. */
function completed(first: Stop, sources: readonly ((known: Stop) => Stop)[]): Stop {
  return sources.reduce((stop, source) => {
    const isWhole = stop.error === 'Barrier' || (stop.error && stop.index !== undefined);
    const { error, ...place } = (isWhole ? undefined : tried(() => source(stop))) ?? {};
    const isOther = error && stop.error && variantOf(error)[0] !== variantOf(stop.error)[0];
    // A queue calls each message unsupported that did not start.
    if (isOther) return stop.error === 'Unsupported' ? { error } : stop;
    return { ...place, ...(stop.index !== undefined && stop), error: stop.error ?? error };
  }, first);
}

function callFailure({ sandbox, head, format }: Member, encoded: Value): Failure {
  const { metadata } = sandbox.code.after(head);
  return dispatchFailure(metadata, decode(dispatchErrorShape(metadata), fromHex(textOf(encoded)), format));
}

/** No event tells of it, and the message goes on. `upTo` ends with the `Transact`. */
function transactFailure(to: Member, trials: Trials, upTo: readonly Instruction[]): Failure | undefined {
  const place = { chain: to.name, instruction: { index: upTo.length - 1, name: 'Transact' } };
  const response = tried(() => trials.report((operand) => [...upTo, ['ReportTransactStatus', operand]]));
  const [status, error] = variantOf(fieldsOf(response).DispatchResult);
  if (status === 'Success') return undefined;
  const reported = status === 'Error' && tried(() => callFailure(to, error));
  if (reported) return atMessagePlace(reported, place);

  // The runtime could send no report, as where holding has nothing left to pay for one.
  const runsToItsEnd = (instructions: readonly Instruction[]): boolean | undefined => {
    const ran = tried(() => trials.run(instructions));
    return ran && !stopInEvents(ran.events);
  };
  const hasFailed =
    runsToItsEnd([...upTo, ['ExpectTransactStatus', 'Success']]) === false &&
    runsToItsEnd([...upTo, ['ClearTransactStatus', null]]);
  if (!hasFailed) return undefined;
  const lines = tried(() => trials.logs())?.filter(({ message }) => message.startsWith('Dispatch failed'));
  const { metadata } = to.sandbox.code.after(to.head);
  const logged = lines?.length === 1 && nameErrors(findErrors(lines[0]?.message ?? ''), metadata)[0]?.failure;
  return logged ? atMessagePlace(logged, place) : messageFailure('TransactFailed', place);
}

/** Some runtimes tell of amounts of zero too. */
function trapsAssets({ name, data }: ChainEvent): boolean {
  const assets = itemsOf(variantOf(fieldsOf(data).assets ?? itemsOf(data).at(-1))[1]);
  return (
    name.endsWith('.AssetsTrapped') &&
    assets.some((each) => Number(fieldsOf(fieldsOf(each).fun).Fungible) !== 0)
  );
}

/** In the order in which it happened. The destination's head is still the block before the one that took `load`. */
export function failuresOf(ran: Ran, journey: Journey, load: readonly Parcel[]): Failure[] {
  const { to } = journey;
  const { metadata } = to.sandbox.code.after(to.head);
  const trials = new Trials(ran, journey, load);
  const instructions = instructionsOf(ran.message.program);
  const hasTrapped = ran.events.some(trapsAssets);
  const told = stopInEvents(ran.events);
  const stop =
    told &&
    completed(told, [
      () => stopInLogs(trials.logs()),
      () => stopInDryRun(to, trials, instructions),
      () => stopAtBarrier(trials, instructions),
      () => stopInReport(trials, instructions),
      (known) => stopInParts(trials, instructions, known, hasTrapped),
    ]);
  const reached = instructions.slice(0, stop?.error === 'Barrier' ? 0 : stop?.index);
  return [
    ...reached.flatMap(([name], at) =>
      name === 'Transact' ? (transactFailure(to, trials, instructions.slice(0, at + 1)) ?? []) : [],
    ),
    // Such as a batch that a Transact ran.
    ...ran.events
      .slice(0, -1)
      .flatMap((event) => failuresIn(metadata, event))
      .map((failure) => atMessagePlace(failure, { chain: to.name })),
    ...(stop ? [messageFailure(stop.error ?? 'Unknown', placeOf(to.name, stop, instructions))] : []),
    ...(hasTrapped ? [messageFailure('AssetsTrapped', { chain: to.name })] : []),
  ];
}
