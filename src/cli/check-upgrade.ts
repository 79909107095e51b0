/** `palletscope check-upgrade`: upgrades the state of a chain spec or of a node to a new runtime, and reports the checks. */
import { basename, resolve } from 'node:path';
import { blockFrom, codeOf, InputError, messageOf } from '../base';
import { isNodeUrl, parseUrl } from '../chain';
import { panicFailure, type Failure } from '../errors';
import {
  FailedCheckError,
  startSandboxOperation,
  upgradedFrom,
  upgradeRuntime,
  upgradeSections,
  type StartArgument,
} from '../operations';
import { MissingFeatureError } from '../protocol';
import type { Session } from '../session';
import { print, shownPath, warn } from './print';

export interface UpgradeFlags {
  readonly runtime?: string;
  readonly spec?: string;
  readonly preset?: string;
  readonly fork?: string;
  readonly at?: string;
  readonly json?: boolean;
}

/** Throws where the command line is wrong. */
function sourcesOf(
  { runtime, spec, preset, fork, at }: UpgradeFlags,
  rest: readonly string[],
): { runtime: string; state: StartArgument } {
  if (rest.length)
    throw new InputError(
      `check-upgrade takes only flags, such as --runtime, --spec and --fork, and not ${isNodeUrl(rest[0] ?? '') ? 'a bare address' : rest[0]}.`,
    );
  if (!runtime)
    throw new InputError('Give --runtime WASM: the new runtime, built with the feature "try-runtime".');
  if (fork === undefined && at !== undefined)
    throw new InputError('--at is the block to fork. Give --fork URL too.');
  if (fork !== undefined && (spec ?? preset) !== undefined)
    throw new InputError(`Give --fork or --${spec === undefined ? 'preset' : 'spec'}, not both.`);
  if (fork !== undefined)
    return { runtime: resolve(runtime), state: { fork: parseUrl(fork), at: at && blockFrom(at, 'at') } };
  if (spec) return { runtime: resolve(runtime), state: { spec: resolve(spec), preset } };
  throw new InputError(
    'Give --spec FILE or --fork URL: a chain spec or a node, with the old runtime and the state to migrate.',
  );
}

/** Resolves to whether every check ran and passed. */
export async function checkUpgrade(
  session: Session,
  flags: UpgradeFlags,
  rest: readonly string[],
): Promise<boolean> {
  const { runtime, state } = sourcesOf(flags, rest);
  const context = { session, chain: session.chain() };
  let panic: Failure | undefined;
  try {
    const old = await startSandboxOperation.run(context, state);
    context.chain.connection?.startNotes.forEach(warn);
    context.chain.connection?.changes.on((change) => {
      if (change.kind === 'noBlock') panic = panicFailure(change.panic);
    });
    const report = await upgradeRuntime(context, runtime);
    const result = upgradedFrom(report);
    const { checks, notes = [], specName, specVersion } = result;
    const passed = checks.passed && checks.hasTryRuntime && !report.refusal;
    const headline = `${old.specName} ${old.specVersion} → ${specName} ${specVersion} (${basename(runtime)})${state.fork ? `, on block ${old.block}` : ''}`;
    const parts = [[headline, ...notes], ...upgradeSections(checks, shownPath)];
    if (flags.json) print(JSON.stringify({ passed, ...result }, null, 2));
    else print([...parts.map((part) => part.join('\n')), passed ? 'Passed.' : 'Failed.'].join('\n\n'));
    if (specName === old.specName && specVersion === old.specVersion)
      warn(`The spec version is still ${specVersion}. Raise it, or a chain will refuse this upgrade.`);
    if (!checks.hasTryRuntime) warn(new MissingFeatureError('try-runtime', runtime).message);
    return passed;
  } catch (error) {
    if (!codeOf(error)) throw error;
    const message = `${panic ? 'The new runtime makes no block. ' : ''}${messageOf(error)}`;
    const failure = error instanceof FailedCheckError ? error.failure : panic;
    if (flags.json)
      print(JSON.stringify({ passed: false, error: message, errors: failure ? [failure] : [] }, null, 2));
    else print(`FAIL ${message}`);
    return false;
  } finally {
    await session.close();
  }
}
