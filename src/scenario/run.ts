import { dirname } from 'node:path';
import { codeOf, hashFilesIn, InputError, messageOf, type Hex, type Path } from '../base';
import { passPendingCode, readEntry, submitTogether, withFilesFrom, type Outcome } from '../chain';
import type { Failure } from '../errors';
import {
  advanceOperation,
  checkText,
  contextFor,
  fundByWriting,
  InvariantWatch,
  isWorthRerun,
  sendCall,
  setStorageOperation,
  upgradeRuntime,
  withInvariantLines,
  type Context,
} from '../operations';
import { workerProblems, type RunningChain, type RuntimeFile, type Session } from '../session';
import { advanceExpecting } from './advance';
import type { Scenario, Step } from './format';
import { watchInvariants, withInvariantsHeld } from './invariants';
import { judgeEntry, judgeOutcome, type StepVerdict } from './judge';
import { failedStepTrace, type RunObserver } from './observers';
import { resolveStep, type Resolved } from './resolve';
import { startFor } from './start';

export interface RunResult {
  readonly passed: boolean;
  /** One for each step. Those after the first failure are not run. */
  readonly steps: StepVerdict[];
}

type ResolvedCall = Extract<Resolved, { kind: 'call' }>;

const PASSED: StepVerdict = { passed: true };

/** `pathOf` shortens the paths in messages. */
type StepContext = Context & Pick<RunOptions, 'pathOf'>;

function textOf({ pathOf }: StepContext, failures: readonly Failure[]): string {
  return failures.map((failure) => checkText(failure, pathOf)).join(' ');
}

async function judged(context: StepContext, step: ResolvedCall, outcome: Outcome): Promise<StepVerdict> {
  const { call } = step.call.request;
  const broken = (await withInvariantLines(context, outcome)).errors.filter(
    ({ kind }) => kind === 'invariant',
  );
  const verdict = broken.length
    ? { passed: false, message: `${call} broke an invariant. ${textOf(context, broken)}` }
    : judgeOutcome(call, step.expect, outcome);
  const canRerun = outcome.status !== 'unknown' && outcome.errors.every(isWorthRerun);
  return verdict.passed || !canRerun ? verdict : { ...verdict, hash: outcome.hash as Hex };
}

async function upgrade(context: StepContext, file: string): Promise<StepVerdict> {
  context.session.environment.workspace?.requireTrust('run the runtime that a scenario names');
  const { isStuck, notes, refusal, checks } = await upgradeRuntime(context, file);
  const watch = InvariantWatch.of(context.chain);
  await watch.update(context);
  const found = textOf(context, checks.errors);
  if (isStuck) return { passed: false, message: `${found} ${notes.join(' ')}`.trim() };
  // A scenario that asks for no checks may mean to leave old values behind, but not to fail its own.
  if (found && (watch.wanted(context) || checks.errors.some(({ name }) => name === 'Upgrade.CheckFailed')))
    return { passed: false, message: `The upgrade fails its checks. ${found}` };
  const message = [refusal, found && `Warning: ${found}`].filter(Boolean).join(' ');
  return { ...PASSED, ...(message && { message }) };
}

async function performStep(context: StepContext, step: Resolved): Promise<StepVerdict> {
  switch (step.kind) {
    case 'call':
      return judged(context, step, await sendCall(context, step.call.request, step.form));
    case 'check':
      return judgeEntry(
        step,
        await context.chain.use(
          async (connection) => readEntry(connection, await connection.currentHead(), step.item, step.keys),
          context.stay,
        ),
      );
    case 'advance':
      if (step.expect) return advanceExpecting(context, step.blocks, step.expect);
      await advanceOperation.run(context, step);
      return PASSED;
    case 'write':
      await setStorageOperation.run(context, step).catch((error: unknown) => {
        const isValue = error instanceof InputError && error.path[0] === 'value';
        throw isValue ? new InputError(error.reason, ['set', ...error.path.slice(1)]) : error;
      });
      return PASSED;
    case 'fund':
      await fundByWriting(context, step.account, step.amount);
      return PASSED;
    case 'upgrade':
      return upgrade(context, step.file);
  }
}

async function performTogether(context: StepContext, steps: ResolvedCall[]): Promise<StepVerdict[]> {
  const { chain, stay } = context;
  const outcomes = await chain.use((connection) => submitTogether(connection, steps), stay);
  return Promise.all(steps.map((step, at) => judged(context, step, outcomes[at] as Outcome)));
}

/** The steps from `from` on that run as one: a step alone, or the calls that share a block. */
function groupAt({ steps }: Scenario, from: number): Step[] {
  const isJoined = (step: Step | undefined): boolean => step?.kind === 'call' && step.sameBlock;
  let end = from + 1;
  while (isJoined(steps[end])) end++;
  return steps.slice(from, end);
}

/** A verdict for each of the group's steps, or for those up to a mistake, which keeps all of them from running. */
async function runGroup(
  context: StepContext,
  scenario: Scenario,
  from: number,
  group: Step[],
): Promise<StepVerdict[]> {
  const folder = dirname(scenario.file);
  const resolved: Resolved[] = [];
  const lineOf = (at: number, path: Path = []): number => scenario.locate(['steps', from + at, ...path]).line;
  let hash: Hex | undefined;
  const listening = context.chain.connection?.changes.on((change) => {
    if (change.kind === 'noBlock' && change.panic.file) ({ hash } = change);
  });
  try {
    await hashFilesIn(group, folder);
    await context.chain.use(async (connection) => {
      if (group[0]?.kind === 'call') await passPendingCode(connection);
      const { metadata, format } = connection;
      const network = context.chain.all.flatMap((each) => each.connection?.metadata ?? []);
      for (const step of group)
        resolved.push(resolveStep(step, metadata, withFilesFrom(folder, format), network));
    }, context.stay);
    const verdicts =
      group.length > 1
        ? await performTogether(context, resolved as ResolvedCall[])
        : [await performStep(context, resolved[0] as Resolved)];
    return verdicts.map((verdict, at) => (verdict.passed ? verdict : { ...verdict, line: lineOf(at) }));
  } catch (error) {
    if (codeOf(error) === 'superseded')
      return [{ passed: false, isSkipped: true, message: messageOf(error) }];
    const at = resolved.length < group.length ? resolved.length : 0;
    const line = lineOf(at, error instanceof InputError ? error.path : []);
    const before = Array<StepVerdict>(at).fill({
      passed: false,
      isSkipped: true,
      message: 'Not run, because a call in its block has a mistake.',
    });
    return [...before, { passed: false, message: messageOf(error), line, ...(hash && { hash }) }];
  } finally {
    listening?.dispose();
  }
}

export interface RunOptions {
  /** In place of the one that the scenario is for. */
  readonly runtime?: RuntimeFile;
  readonly signal?: AbortSignal;
  readonly observe?: RunObserver;
  /** With it, a step that fails gets its trace, in which it shortens the paths. */
  readonly pathOf?: (file: string) => string;
  /** Gets the milliseconds of each step that was tried, in order. Calls that share a block share its time. */
  readonly onTime?: (milliseconds: number) => void;
  /** Gets what there is to know of how the chain started. */
  readonly onNotes?: (notes: readonly string[]) => void;
}

/** Runs the steps on the context's chain, as it is, up to the first that fails. */
export async function runSteps(
  { session, chain, signal, stay }: Context,
  scenario: Scenario,
  { observe, pathOf, onTime }: RunOptions = {},
): Promise<RunResult> {
  const context = { session, chain, signal, stay, pathOf };
  const steps: StepVerdict[] = [];
  // A step's own chain comes first, and then those that its messages reach.
  const tell = async (first: RunningChain): Promise<void> => {
    for (const each of new Set([first, ...chain.all]))
      if (observe && each.answering) await each.use(observe, stay);
  };
  const watched = chain.all.map((each) => ({
    on: { ...context, chain: each },
    own: { ...scenario, ...scenario.chains?.get(each.name ?? '') },
  }));
  for (const { on, own } of watched) await watchInvariants(on, own);
  await tell(chain);
  for (let hasFailed = false; steps.length < scenario.steps.length && !hasFailed && !signal?.aborted;) {
    const group = groupAt(scenario, steps.length);
    const started = performance.now();
    const here = { ...context, ...contextFor(context, chain.stay === stay ? group[0]?.chain : undefined) };
    const verdicts = await watched.reduce(
      (run, { on, own }) =>
        () =>
          withInvariantsHeld(on, own, steps.length, run, pathOf),
      (): Promise<StepVerdict[]> => runGroup(here, scenario, steps.length, group),
    )();
    const time = (performance.now() - started) / verdicts.length;
    for (const verdict of verdicts) {
      onTime?.(time);
      const trace = pathOf && (await failedStepTrace(here, verdict, pathOf));
      const problems =
        verdict.passed || verdict.isSkipped || !here.chain.answering
          ? []
          : await here.chain.use(workerProblems, stay);
      const message = [verdict.message, ...problems].join(' ');
      steps.push({ ...verdict, ...(problems.length && { message }), ...(trace && { trace }) });
    }
    await tell(here.chain);
    hasFailed = verdicts.some(({ passed }) => !passed);
  }
  const message =
    steps.some(({ line }) => line !== undefined) && !signal?.aborted
      ? 'Not run, because an earlier step failed.'
      : 'Cancelled.';
  while (steps.length < scenario.steps.length) steps.push({ passed: false, isSkipped: true, message });
  return { passed: steps.every(({ passed }) => passed), steps };
}

/** Runs it on a fresh sandbox of its own. */
export function runScenario(
  session: Session,
  scenario: Scenario,
  options: RunOptions = {},
): Promise<RunResult> {
  const { runtime, signal } = options;
  return session.withTemporaryChain(async (chain) => {
    const stop = (): void => void chain.disconnect();
    signal?.addEventListener('abort', stop);
    try {
      const context = await startFor({ session, chain, signal }, scenario, runtime);
      options.onNotes?.(chain.all.flatMap(({ connection }) => connection?.startNotes ?? []));
      return await runSteps(context, scenario, options);
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  });
}
