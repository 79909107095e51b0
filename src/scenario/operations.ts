import { basename, join } from 'node:path';
import { PalletscopeError, writeWhole } from '../base';
import { withoutSettings, type ChainSummary } from '../chain';
import {
  InvariantWatch,
  type Context,
  type NetworkSummary,
  type NoArgument,
  type Operation,
} from '../operations';
import { isInItsFile, type Opened, type RunningChain, type SandboxSource, type Session } from '../session';
import { parseScenario, readScenario, type Scenario } from './format';
import { scenarioFrom, type ChainToSave } from './from-history';
import { runScenario, runSteps, type RunResult } from './run';
import { startFor } from './start';

/** The treasury's counts on starting at block 0. */
const SAMPLES = ['treasury', 'erc20', 'tips', 'recovery'];

export interface FileArgument {
  file: string;
}

export interface ScenarioResult {
  passed: boolean;
  /** One for each step. Those after the first failure are not run. */
  steps: { passed: boolean; message?: string }[];
}

/** What is in an editor counts, saved or not. */
export function loadScenario({ environment }: Session, file: string): Scenario {
  const unsaved = environment.workspace?.unsavedText(file);
  return unsaved === undefined ? readScenario(file) : parseScenario(unsaved, file);
}

export function scenarioResultOf({ passed, steps }: RunResult): ScenarioResult {
  return {
    passed,
    steps: steps.map(({ passed: own, line, message }) =>
      own ? { passed: own } : { passed: own, message: line ? `Line ${line}: ${message}` : message },
    ),
  };
}

/** How many entries a run gave the history. A call that missed its expectation was sent, and has one too. */
function entriesMade({ steps }: Scenario, result: RunResult): number {
  return result.steps.filter(
    ({ passed, expected }, at) =>
      ['call', 'write', 'fund', 'upgrade'].includes(steps[at]?.kind ?? '') &&
      (passed || expected !== undefined),
  ).length;
}

/**
 * A history that running a file gives again must not push the user's own out of those that are kept. One with more
 * entries than the file made is the user's, since somebody else worked on the chain meanwhile.
 */
async function markAsScripted({ chain, stay }: Context, entries: number): Promise<void> {
  const histories = await chain.histories();
  const count = histories.reduce((sum, history) => sum + history.entries.length, 0);
  if (chain.stay === stay && count === entries) for (const history of histories) history.markAsScripted();
}

/** Runs a scenario as the context's chain, which stays afterwards. */
export async function openScenario(context: Context, file: string): Promise<RunResult> {
  const scenario = loadScenario(context.session, file);
  const started = await startFor(context, scenario);
  const result = await runSteps(started, scenario);
  await markAsScripted(started, entriesMade(scenario, result));
  return result;
}

export const runScenarioOperation: Operation<FileArgument, ScenarioResult> = {
  fields: ['file'],
  isOfWhole: true,
  run: async ({ session, signal }, { file }) =>
    scenarioResultOf(
      await runScenario(session, loadScenario(session, session.pathOf(file, 'file')), { signal }),
    ),
};

export const openScenarioOperation: Operation<FileArgument, ScenarioResult> = {
  fields: ['file'],
  isOfWhole: true,
  run: async (context, { file }) =>
    scenarioResultOf(await openScenario(context, context.session.pathOf(file, 'file'))),
};

/** Runs them one after the other, on what the first starts. */
async function loadSample(given: Context, files: readonly string[]): Promise<Context> {
  const scenarios = files.map(readScenario);
  const context = await startFor(given, scenarios[0] as Scenario, {});
  let entries = 0;
  for (const scenario of scenarios) {
    const result = await runSteps(context, scenario);
    entries += entriesMade(scenario, result);
    const failed = result.steps.find(({ passed }) => !passed);
    if (failed)
      throw new PalletscopeError(
        'runtime-failed',
        `The sample stopped in ${basename(scenario.file)}: ${failed.message}`,
      );
  }
  await markAsScripted(context, entries);
  return context;
}

export const loadSampleOperation: Operation<NoArgument, ChainSummary> = {
  fields: [],
  isOfWhole: true,
  async run(given) {
    const { samples } = given.session.environment.assets;
    const { chain, stay } = await loadSample(
      given,
      SAMPLES.map((name) => join(samples, `${name}.scenario.json`)),
    );
    return chain.use(({ summary }) => summary, stay);
  },
};

export const loadNetworkSampleOperation: Operation<NoArgument, NetworkSummary> = {
  fields: [],
  isOfWhole: true,
  async run(given) {
    const { chain, stay } = await loadSample(given, [given.session.environment.assets.networkSample]);
    const summaries = chain.all.map((each) => each.use(({ summary }) => [each.name, summary], stay));
    return { chains: Object.fromEntries(await Promise.all(summaries)) as NetworkSummary['chains'] };
  },
};

export function sandboxToSave({ sandbox }: RunningChain): Opened<SandboxSource> {
  if (sandbox) return sandbox;
  throw new PalletscopeError(
    'unsupported',
    'Only what was done in the sandbox can be saved. Start it, and submit a call.',
  );
}

async function chainToSave(context: Context): Promise<ChainToSave> {
  const { session, chain } = context;
  const { connection, source } = sandboxToSave(chain);
  const history = source.history.copy();
  const isCurrent = await Promise.all(
    history.builds.map((build) => isInItsFile(build, session.environment.assets)),
  );
  const watch = InvariantWatch.of(chain);
  const wanted = !watch.status.problem && watch.wanted(context);
  // The user's own names for accounts mean nothing on another machine.
  const devAccounts = connection.accounts.filter(({ isDev }) => isDev);
  return {
    history,
    names: new Map(devAccounts.map(({ account, name }) => [connection.addressOf(account), name])),
    inTheirFiles: history.builds.filter((_, at) => isCurrent[at]),
    formFor: (form) => withoutSettings(connection, form),
    invariants: typeof wanted === 'string' ? session.pathOf(wanted, 'invariants') : wanted,
  };
}

/** It works for a sandbox whose worker has died too. */
export const saveScenarioOperation: Operation<FileArgument, { file: string; notes?: string[] }> = {
  fields: ['file'],
  async run({ session, chain }, argument) {
    await chain.settled();
    sandboxToSave(chain);
    const file = session.pathOf(argument.file, 'file');
    await chain.histories();
    const chains = await Promise.all(chain.all.map((each) => chainToSave({ session, chain: each })));
    const { text, builds, notes } = scenarioFrom(chains, file);
    for (const [path, bytes] of builds) await writeWhole(path, bytes);
    await writeWhole(file, text);
    return { file, ...(notes.length && { notes }) };
  },
};
