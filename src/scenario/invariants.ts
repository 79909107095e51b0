/** Holds a scenario's steps to the runtime's invariants. */
import { PalletscopeError } from '../base';
import { causeText, type Breach } from '../errors';
import { checkText, InvariantWatch, type Context } from '../operations';
import type { Scenario } from './format';
import type { StepVerdict } from './judge';

/** An upgrade may bring the feature that the first runtime lacks. */
function mayGetChecks({ steps }: Scenario, from: number): boolean {
  return steps.findLastIndex(({ kind }) => kind === 'upgrade') >= from;
}

/** It rejects where the scenario asks for checks that none of its steps could get. */
export async function watchInvariants(context: Context, scenario: Scenario): Promise<void> {
  const { invariants } = scenario;
  const watch = InvariantWatch.of(context.chain);
  if (typeof invariants === 'string')
    context.session.environment.workspace?.requireTrust('run the runtime that a scenario names');
  if (invariants !== undefined) watch.force(invariants);
  await watch.update(context);
  const { problem } = watch.status;
  if (invariants && problem && !mayGetChecks(scenario, 0))
    throw watch.missing ?? new PalletscopeError('unsupported', problem);
}

/** Runs the steps from `from` on that share a block, and fails the one that leaves an invariant broken. */
export async function withInvariantsHeld(
  context: Context,
  scenario: Scenario,
  from: number,
  run: () => Promise<StepVerdict[]>,
  pathOf?: (file: string) => string,
): Promise<StepVerdict[]> {
  const watch = InvariantWatch.of(context.chain);
  const [verdicts, fresh] = await watch.during(context, run);
  const { broken, problem } = watch.status;
  const failFirst = (message: string): StepVerdict[] =>
    verdicts.with(0, { passed: false, message, line: scenario.locate(['steps', from]).line });
  // A call that broke one has failed by its own outcome.
  if (verdicts.some(({ passed }) => !passed)) return verdicts;
  // Edits in a row may set up one state together.
  if ([from, from + 1].every((at) => scenario.steps[at]?.kind === 'write')) return verdicts;
  const breaches = fresh.length ? fresh : await watch.withLines(context, broken);
  const textOf = (breach: Breach): string => `${causeText(breach)}: ${checkText(breach.failure, pathOf)}`;
  if (breaches.length) return failFirst(`An invariant does not hold. ${breaches.map(textOf).join(' ')}`);
  if (!problem) return verdicts;
  if (scenario.invariants && !mayGetChecks(scenario, from + 1)) return failFirst(problem);
  return verdicts.map((verdict) => ({ ...verdict, message: [verdict.message, problem].join(' ').trim() }));
}
