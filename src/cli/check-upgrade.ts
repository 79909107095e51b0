/** `palletscope check-upgrade`: upgrades a chain spec's state to a new runtime, and reports the checks. */
import { basename, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from '../base';
import { panicFailure, type Failure } from '../errors';
import {
  FailedCheckError,
  startSandboxOperation,
  upgradedFrom,
  upgradeRuntime,
  upgradeSections,
} from '../operations';
import { MissingFeatureError } from '../protocol';
import type { Session } from '../session';
import { print, shownPath, warn } from './print';

export interface UpgradeFlags {
  readonly runtime?: string;
  readonly spec?: string;
  readonly preset?: string;
  readonly fork?: string;
  readonly json?: boolean;
}

const STATE = 'Give --spec FILE: a chain spec with the old runtime and the state to migrate';

/** Throws where the command line is wrong. */
function filesOf(
  { runtime, spec, fork }: UpgradeFlags,
  rest: readonly string[],
): { runtime: string; spec: string } {
  if (fork !== undefined) throw new InputError(`This release cannot fork a live chain. ${STATE}.`);
  if (rest.length)
    throw new InputError(`check-upgrade takes its files as --runtime and --spec, and not as ${rest[0]}.`);
  if (!runtime)
    throw new InputError('Give --runtime WASM: the new runtime, built with the feature "try-runtime".');
  if (!spec) throw new InputError(`${STATE}, such as one that "Export as Chain Spec" has written.`);
  return { runtime: resolve(runtime), spec: resolve(spec) };
}

/** Resolves to whether every check ran and passed. */
export async function checkUpgrade(
  session: Session,
  flags: UpgradeFlags,
  rest: readonly string[],
): Promise<boolean> {
  const { runtime, spec } = filesOf(flags, rest);
  const context = { session, chain: session.chain() };
  let panic: Failure | undefined;
  try {
    const old = await startSandboxOperation.run(context, { spec, preset: flags.preset });
    old.notes?.forEach(warn);
    context.chain.connection?.changes.on((change) => {
      if (change.kind === 'noBlock') panic = panicFailure(change.panic);
    });
    const report = await upgradeRuntime(context, runtime);
    const result = upgradedFrom(report);
    const { checks, notes = [], specName, specVersion } = result;
    const passed = checks.passed && checks.hasTryRuntime && !report.refusal;
    const headline = `${old.specName} ${old.specVersion} → ${specName} ${specVersion} (${basename(runtime)})`;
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
