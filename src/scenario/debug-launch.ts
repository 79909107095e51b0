/** From a launch configuration to a debug session. */
import { basename } from 'node:path';
import { InputError, optionalText, quote, suggest } from '../base';
import type { Connection } from '../chain';
import { Debuggee } from '../debug';
import {
  contextFor,
  debugOptions,
  OtherRuntimeError,
  planBenchmarkRerun,
  planRerun,
  startSandboxOperation,
  TRACE_FIELDS,
  traceFormOf,
  type Context,
} from '../operations';
import { openSandbox } from '../session';
import { onNewRuns } from './observers';
import { loadScenario } from './operations';
import { runScenario, type RunResult } from './run';

type Configuration = Record<string, unknown>;

const FIELDS: readonly string[] = [
  ...TRACE_FIELDS,
  'scenario',
  'benchmark',
  'preset',
  'chain',
  'stopOnFailure',
  'stopOnEntry',
];
const EDITOR_FIELDS =
  /^(name|type|request|noDebug|(preLaunch|postDebug|preRestart|postRestart)Task|presentation|internalConsoleOptions|serverReadyAction|debugServer|suppress\w+|windows|osx|linux)$/;

async function closingOnError(
  debuggee: () => Debuggee | undefined,
  work: () => Promise<void>,
): Promise<Debuggee> {
  try {
    await work();
    return debuggee() as Debuggee;
  } catch (error) {
    await debuggee()?.close();
    throw error;
  }
}

function refuseOthers(configuration: Configuration, own: 'scenario' | 'benchmark'): void {
  const stray = [...TRACE_FIELDS, 'scenario', 'benchmark'].find(
    (field) => field !== 'runtime' && field !== own && configuration[field] !== undefined,
  );
  if (stray) throw new InputError(`this does not go with "${own}". Leave one of the two out.`, [stray]);
}

/** It runs on a chain of its own, of which only genesis is used. */
async function launchBenchmark(context: Context, configuration: Configuration): Promise<Debuggee> {
  refuseOthers(configuration, 'benchmark');
  const { session } = context;
  const { target, plan, notes } = await planBenchmarkRerun(context, configuration);
  const { connection } = await openSandbox(
    session.connectionOptions(),
    session.environment.sandboxSettings(),
    Promise.resolve(plan),
    context,
  );
  let debuggee: Debuggee | undefined;
  return closingOnError(
    () => debuggee,
    async () => {
      debuggee = await Debuggee.open(connection, await debugOptions(session, connection));
      for (const note of notes) debuggee.notes.add(note);
      await debuggee.add([target]);
    },
  ).finally(() => connection.close());
}

/** The scenario runs to its end first, on a chain of its own. All that it ran is then the debugger's time line. */
function launchScenario(
  { session, signal }: Context,
  configuration: Configuration,
  onResult?: (result: RunResult) => void,
): Promise<Debuggee> {
  refuseOthers(configuration, 'scenario');
  const loaded = loadScenario(session, session.pathOf(configuration.scenario, 'scenario'));
  const scenario = { ...loaded, preset: optionalText(configuration.preset, 'preset') ?? loaded.preset };
  const { runtime: given } = configuration;
  const runtime =
    given === undefined ? undefined : { file: session.pathOf(given, 'runtime'), preset: scenario.preset };
  let debuggee: Debuggee | undefined;
  const observe = onNewRuns(
    async (connection, targets) => {
      debuggee ??= await Debuggee.open(connection, await debugOptions(session, connection));
      await debuggee.add(targets, connection);
    },
    (note) => debuggee?.notes.add(note),
  );
  return closingOnError(
    () => debuggee,
    async () => {
      const result = await runScenario(session, scenario, { runtime, signal, observe });
      signal?.throwIfAborted();
      onResult?.(result);
      const failed = result.steps.find(({ line }) => line !== undefined);
      const name = basename(scenario.file);
      if (debuggee)
        debuggee.verdict = failed ? `${name}:${failed.line}: ${failed.message}` : `${name} passed.`;
    },
  );
}

function debugOn({ session, chain }: Context, argument: Configuration): Promise<Debuggee> {
  let debuggee: Debuggee | undefined;
  const open = async (connection: Connection): Promise<void> => {
    const [target, options] = await planRerun(session, connection, argument);
    debuggee = await Debuggee.open(connection, options);
    await debuggee.add([target]);
  };
  return closingOnError(
    () => debuggee,
    () => chain.use(open),
  );
}

async function launchRerun(context: Context, configuration: Configuration): Promise<Debuggee> {
  const { session, chain } = context;
  const argument = Object.fromEntries(TRACE_FIELDS.map((field) => [field, configuration[field]]));
  if (['block', 'hash', 'call'].every((field) => argument[field] === undefined))
    throw new InputError(
      'Give a "call" with its "args" and its "signer", a "scenario", a "benchmark", a "block", or an extrinsic\'s "hash".',
    );
  traceFormOf(argument);
  const start = (own: Context): Promise<unknown> => {
    const { file, preset } =
      argument.runtime === undefined ? session.runtimeInUse : { file: argument.runtime, preset: undefined };
    return startSandboxOperation.run(own, { runtime: file, preset: configuration.preset ?? preset });
  };
  await chain.settled();
  if (!chain.connection) await start(context);
  try {
    return await debugOn(context, argument);
  } catch (error) {
    if (!(error instanceof OtherRuntimeError)) throw error;
    // The chain in the views is not given up for it.
    const debuggee = await session.withTemporaryChain(async (own) => {
      await start({ ...context, chain: own });
      return debugOn({ ...context, chain: own }, argument);
    });
    debuggee.notes.add(
      'The chain in the views has another runtime, so this call runs on a fresh chain of its own.',
    );
    return debuggee;
  }
}

/** `onResult` is told how a scenario went. */
export async function launchDebugger(
  context: Context,
  configuration: Configuration,
  onResult?: (result: RunResult) => void,
): Promise<Debuggee> {
  const launch =
    configuration.scenario !== undefined
      ? launchScenario
      : configuration.benchmark !== undefined
        ? launchBenchmark
        : launchRerun;
  const debuggee = await launch(contextFor(context, configuration.chain), configuration, onResult);
  // VS Code and other extensions add fields of their own, so one that we do not know is no error.
  for (const field of Object.keys(configuration))
    if (!field.startsWith('_') && !FIELDS.includes(field) && !EDITOR_FIELDS.test(field))
      debuggee.notes.add(
        `The configuration's ${quote(field)} means nothing to Palletscope. ${suggest(field, FIELDS)}`,
      );
  return debuggee;
}
