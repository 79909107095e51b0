/** From a launch configuration to a debug session. */
import { basename } from 'node:path';
import { InputError, optionalText } from '../base';
import { Debuggee, RunTrace } from '../debug';
import { failureTitle } from '../errors';
import { debugOptions, planRerun, startSandboxOperation, TRACE_FIELDS, type Context } from '../operations';
import { onNewRuns } from './observers';
import { loadScenario } from './operations';
import { runScenario, runtimeFor, type RunResult } from './run';

type Configuration = Record<string, unknown>;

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

/** The scenario runs to its end first, on a chain of its own. All that it ran is then the debugger's time line. */
function launchScenario(
  { session, signal }: Context,
  configuration: Configuration,
  onResult?: (result: RunResult) => void,
): Promise<Debuggee> {
  const stray = TRACE_FIELDS.find((field) => field !== 'runtime' && configuration[field] !== undefined);
  if (stray) throw new InputError('this does not go with "scenario". Leave one of the two out.', [stray]);
  const scenario = loadScenario(session, session.pathOf(configuration.scenario, 'scenario'));
  const { runtime: given } = configuration;
  const runtime =
    given === undefined
      ? undefined
      : runtimeFor({ ...scenario, chain: session.pathOf(given, 'runtime') }, {});
  let debuggee: Debuggee | undefined;
  const observe = onNewRuns(
    async (connection, targets) => {
      debuggee ??= await Debuggee.open(connection, await debugOptions(session, connection));
      await debuggee.add(targets);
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
      debuggee?.ending.push(failed ? `${name}:${failed.line}: ${failed.message}` : `${name} passed.`);
    },
  );
}

async function launchRerun(context: Context, configuration: Configuration): Promise<Debuggee> {
  const { session, chain } = context;
  const argument = Object.fromEntries(TRACE_FIELDS.map((field) => [field, configuration[field]]));
  await chain.settled();
  if (!chain.connection) {
    const { file, preset } =
      argument.runtime === undefined ? session.runtimeInUse : { file: argument.runtime, preset: undefined };
    await startSandboxOperation.run(context, {
      runtime: file,
      preset: optionalText(configuration.preset, 'preset') ?? preset,
    });
  }
  let debuggee: Debuggee | undefined;
  return closingOnError(
    () => debuggee,
    () =>
      chain.use(async (connection) => {
        const [target, options] = await planRerun(session, connection, argument);
        debuggee = await Debuggee.open(connection, options);
        await debuggee.add([target]);
        const outcome = await (await RunTrace.of(connection, target, options, true)).outcome();
        const errors = outcome?.errors.map(failureTitle).join(', ');
        const ending = !outcome
          ? 'The run has ended.'
          : errors
            ? `The call ended with ${errors}.`
            : 'The call succeeded.';
        debuggee.ending.push(`${ending} The chain is as it was.`);
      }),
  );
}

/** `onResult` is told how a scenario went. */
export async function launchDebugger(
  context: Context,
  configuration: Configuration,
  onResult?: (result: RunResult) => void,
): Promise<Debuggee> {
  return configuration.scenario === undefined
    ? launchRerun(context, configuration)
    : launchScenario(context, configuration, onResult);
}
