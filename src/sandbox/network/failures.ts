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
import { dispatchErrorShape, innerOf, instructionsOf, withInner, type Instruction } from '../../protocol';
import { StateUnavailable } from '../vm/guard';
import type { Ran } from './arrival';
import type { Member } from './member';
import type { Parcel } from './parcel';
import {
  stopAmongInner,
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
  index: number | undefined,
  instructions: readonly Instruction[],
): MessagePlace {
  const [name] = instructions[index ?? -1] ?? [];
  return name && index !== undefined ? { chain, instruction: { index, name } } : { chain };
}

/** Writes the program so that this instruction comes right after one of its `Transact`s, and no other. */
type Probe = (after: Instruction) => Instruction[];

/** One for each `Transact` that the instruction at this place is, or holds. */
function probesAt(instructions: readonly Instruction[], at: number): Probe[] {
  const own = instructions[at] as Instruction;
  if (own[0] === 'Transact') return [(after) => [...instructions.slice(0, at + 1), after]];
  const inner = innerOf(own);
  return inner
    .flatMap((_, each) => probesAt(inner, each))
    .map((probe) => (after) => instructions.with(at, withInner(own, probe(after))));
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

/** No event tells of it, and the message goes on. */
function transactFailure(to: Member, trials: Trials, probe: Probe, place: MessagePlace): Failure | undefined {
  const response = tried(() => trials.report((operand) => probe(['ReportTransactStatus', operand])));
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
    runsToItsEnd(probe(['ExpectTransactStatus', 'Success'])) === false &&
    runsToItsEnd(probe(['ClearTransactStatus', null]));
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
  const hasStarted = stop?.error !== 'Barrier';
  const hasInner = instructions.some((each) => innerOf(each).length);
  const { index } =
    (stop &&
      hasStarted &&
      (hasInner ? tried(() => stopAmongInner(trials, instructions, stop, hasTrapped)) : stop)) ||
    {};
  const reached = hasStarted ? instructions.slice(0, hasInner ? undefined : index) : [];
  return [
    ...reached.flatMap((_, at) =>
      probesAt(instructions, at).flatMap(
        (probe) => transactFailure(to, trials, probe, placeOf(to.name, at, instructions)) ?? [],
      ),
    ),
    // Such as a batch that a Transact ran.
    ...ran.events
      .slice(0, -1)
      .flatMap((event) => failuresIn(metadata, event))
      .map((failure) => atMessagePlace(failure, { chain: to.name })),
    ...(stop ? [messageFailure(stop.error ?? 'Unknown', placeOf(to.name, index, instructions))] : []),
    ...(hasTrapped ? [messageFailure('AssetsTrapped', { chain: to.name })] : []),
  ];
}
