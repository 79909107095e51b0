import { basename, join } from 'node:path';
import { PalletscopeError, writeWhole } from '../base';
import type { ChainSummary } from '../chain';
import { startSandboxOperation, type Context, type NoArgument, type Operation } from '../operations';
import type { Opened, RunningChain, SandboxSource, Session } from '../session';
import { parseScenario, readScenario, type Scenario } from './format';
import { scenarioFrom } from './from-history';
import { runScenario, runSteps, startFor, type RunResult } from './run';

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

/** Runs a scenario as the context's chain, which stays afterwards. */
export async function openScenario(context: Context, file: string): Promise<RunResult> {
  const scenario = loadScenario(context.session, file);
  await startFor(context, scenario);
  return runSteps(context, scenario);
}

export const runScenarioOperation: Operation<FileArgument, ScenarioResult> = {
  fields: ['file'],
  run: async ({ session, signal }, { file }) =>
    scenarioResultOf(
      await runScenario(session, loadScenario(session, session.pathOf(file, 'file')), { signal }),
    ),
};

export const openScenarioOperation: Operation<FileArgument, ScenarioResult> = {
  fields: ['file'],
  run: async (context, { file }) =>
    scenarioResultOf(await openScenario(context, context.session.pathOf(file, 'file'))),
};

export const loadSampleOperation: Operation<NoArgument, ChainSummary> = {
  fields: [],
  async run(context) {
    await startSandboxOperation.run(context, {});
    for (const name of SAMPLES) {
      const file = join(context.session.environment.assets.samples, `${name}.scenario.json`);
      const failed = (await runSteps(context, readScenario(file))).steps.find(({ passed }) => !passed);
      if (failed)
        throw new PalletscopeError(
          'runtime-failed',
          `The sample stopped in ${basename(file)}: ${failed.message}`,
        );
    }
    return context.chain.use(({ summary }) => summary);
  },
};

export function sandboxToSave({ sandbox }: RunningChain): Opened<SandboxSource> {
  if (sandbox) return sandbox;
  throw new PalletscopeError(
    'unsupported',
    'Only what was done in the sandbox can be saved. Start it, and submit a call.',
  );
}

/** It works for a sandbox whose worker has died too. */
export const saveScenarioOperation: Operation<FileArgument, { file: string; notes?: string[] }> = {
  fields: ['file'],
  async run({ session, chain }, argument) {
    await chain.settled();
    const { connection, source } = sandboxToSave(chain);
    const file = session.pathOf(argument.file, 'file');
    await source.recorder.catchUp();
    // The user's own names for accounts mean nothing on another machine.
    const devAccounts = connection.accounts.filter(({ isDev }) => isDev);
    const names = new Map(devAccounts.map(({ account, name }) => [connection.addressOf(account), name]));
    const { text, builds, notes } = scenarioFrom(source.history, file, (address) => names.get(address));
    for (const [path, bytes] of builds) await writeWhole(path, bytes);
    await writeWhole(file, text);
    return { file, ...(notes.length && { notes }) };
  },
};
