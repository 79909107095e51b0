/** An upgrade in place: the new code takes over the storage, and its migrations are run and checked. */
import { codeOf, InputError, PalletscopeError, plural, type Hex, type Progress } from '../base';
import { requireSandbox, runMigration, type Connection, type MigrationRun } from '../chain';
import type { Failure } from '../errors';
import { hasFeature, TRY_RUNTIME_ERRORS, upgradeRefusal } from '../protocol';
import type { ChainFileSource, UpgradeChecks } from '../sandbox';
import {
  metadataChanges,
  readBuild,
  sourceOf,
  type Opened,
  type ReplayReport,
  type SandboxSource,
  type Session,
} from '../session';
import { checkText, withCheckLines } from './check-lines';
import { debugOptions } from './debug-options';
import { runningVersion } from './feature-build';
import { withInvariantStatus } from './invariant-watch';
import { control, type Context, type Operation } from './operation';
import { fileFrom, reloadedFrom, type Reloaded, type RuntimeArgument } from './reload-runtime';

export interface Upgraded extends Reloaded {
  checks: UpgradeChecks;
}

/** `before` is the block before the upgrade. */
function migrationNotes({ blocks, ending }: MigrationRun, before: number): string[] {
  const after = plural(blocks, 'more block');
  if (ending === 'done') return blocks ? [`A multi-block migration ran to its end, in ${after}.`] : [];
  return [
    ending === 'stuck'
      ? `A multi-block migration failed, and the chain takes no transaction while it is stuck. Rewind to block ${before}.`
      : `A multi-block migration is still running after ${after}. Transactions wait until it has ended: advance to go on.`,
  ];
}

export interface UpgradeReport extends ReplayReport {
  /** The block that the new code made first. */
  readonly upgradedIn: number;
  /** A migration has failed, and keeps transactions out. */
  readonly isStuck: boolean;
  /** The warning, also among the notes, that a chain would not take this upgrade. */
  readonly refusal?: string;
  readonly checks: UpgradeChecks;
}

export function upgradedFrom(report: UpgradeReport): Upgraded {
  return { ...reloadedFrom(report), checks: report.checks };
}

/** A check has kept the new code from making its first block, so nothing has changed. */
export class FailedCheckError extends PalletscopeError {
  constructor(readonly failure: Failure) {
    super(
      'runtime-failed',
      `A multi-block migration stopped the upgrade in its first block. ${checkText(failure)}`,
    );
  }
}

async function makeFirstBlock(
  session: Session,
  connection: Connection,
  source: ChainFileSource,
  id: string,
): Promise<void> {
  let stopped: Hex | undefined;
  const listening = connection.changes.on((change) => {
    if (change.kind === 'noBlock' && TRY_RUNTIME_ERRORS.steppedCheck.test(change.panic.message))
      stopped = change.hash;
  });
  try {
    await connection.dev('dev_upgradeRuntime', source, id).finally(() => connection.sync());
  } catch (error) {
    const found =
      stopped &&
      (await connection.dev(
        'dev_failedCheck',
        stopped,
        await debugOptions(session, connection, source.file),
      ));
    const [failure] = found ? await withCheckLines(session, connection.metadata, [found]) : [];
    throw failure ? new FailedCheckError(failure) : error;
  } finally {
    listening.dispose();
  }
}

/** With `try-runtime`, a multi-block migration that fails makes no block, and the checks say why. */
async function migrate(connection: Connection, progress: Progress): Promise<MigrationRun> {
  const first = connection.head.number;
  try {
    return await runMigration(connection, progress);
  } catch (error) {
    if (codeOf(error) !== 'runtime-failed') throw error;
    const { apis } = await runningVersion(connection);
    if (!hasFeature(apis, 'try-runtime')) throw error;
    return { blocks: connection.head.number - first, ending: 'stuck' };
  }
}

export function upgradeRuntime(context: Context, runtime: unknown): Promise<UpgradeReport> {
  const { session, chain } = context;
  return control(context, async (connection) => {
    requireSandbox(connection, 'be upgraded in place');
    const { history } = (chain.sandbox as Opened<SandboxSource>).source;
    const { assets } = session.environment;
    const before = connection.head.runtime;
    const [first] = history.builds;
    if (runtime === undefined && !first)
      throw new InputError("this fork runs its chain's own code. Give the wasm to upgrade it to.", [
        'runtime',
      ]);
    const build = await readBuild(fileFrom(session, runtime) ?? first?.file, assets);
    const source = sourceOf(build, assets);
    await makeFirstBlock(session, connection, source, history.keep(build).hash);
    const upgradedIn = connection.head.number;
    const refusal = upgradeRefusal(before, connection.head.runtime);
    const migration = await migrate(connection, context);
    const checks = await connection.dev(
      'dev_checkUpgrade',
      await debugOptions(session, connection, source.file),
    );
    return {
      metadataChanges: await metadataChanges(before.metadata, connection.metadata),
      connection,
      history,
      changedSteps: [],
      notes: [...(refusal ? [refusal] : []), ...migrationNotes(migration, upgradedIn - 1)],
      refusal,
      upgradedIn,
      isStuck: migration.ending === 'stuck',
      checks: { ...checks, errors: await withCheckLines(session, connection.metadata, checks.errors) },
    };
  });
}

export const upgradeRuntimeOperation: Operation<RuntimeArgument, Upgraded> = {
  fields: ['runtime'],
  run: async (context, { runtime }) =>
    withInvariantStatus(context, upgradedFrom(await upgradeRuntime(context, runtime))),
};
