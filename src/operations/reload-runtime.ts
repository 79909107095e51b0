/** The three ways in which a history gets another runtime: by replay, by an upgrade, or from its file. */
import {
  codeOf,
  InputError,
  optionalText,
  PalletscopeError,
  plural,
  quote,
  suggest,
  type Hex,
  type Progress,
} from '../base';
import {
  requireSandbox,
  runMigration,
  type ChainSummary,
  type Connection,
  type MigrationRun,
} from '../chain';
import type { Failure } from '../errors';
import { hasFeature, TRY_RUNTIME_ERRORS } from '../protocol';
import type { ChainFileSource, UpgradeChecks } from '../sandbox';
import {
  metadataChanges,
  readBuild,
  reload,
  restore,
  sourceOf,
  type ChangedStep,
  type History,
  type Opened,
  type ReplayReport,
  type SandboxSource,
  type Session,
} from '../session';
import { checkText, withCheckLines } from './check-lines';
import { debugOptions } from './debug-options';
import { withInvariantStatus, type CheckedSummary } from './invariant-watch';
import { control, type Context, type Operation } from './operation';

export interface RuntimeArgument {
  /** A wasm or a chain spec. By default, the file that the sandbox started from. */
  runtime?: string;
}

export interface Reloaded extends CheckedSummary {
  metadataChanges: string[];
  /** The steps whose result is another, and those that could not be replayed, which are kept. */
  changedSteps: ChangedStep[];
  notes?: string[];
}

export interface Upgraded extends Reloaded {
  checks: UpgradeChecks;
}

export function reloadedFrom({
  metadataChanges: changes = [],
  connection,
  changedSteps,
  notes,
}: ReplayReport): Reloaded {
  return {
    ...connection.summary,
    metadataChanges: changes.map(({ text, isWarning }) => `${isWarning ? 'Warning: ' : ''}${text}.`),
    changedSteps,
    ...(notes.length && { notes }),
  };
}

function fileFrom(session: Session, runtime: unknown): string | undefined {
  return runtime === undefined ? undefined : session.pathOf(runtime, 'runtime');
}

export async function reloadRuntime(
  { session, chain, ...progress }: Context,
  runtime: unknown,
): Promise<ReplayReport> {
  return reload(chain, session.environment.sandboxSettings(), fileFrom(session, runtime), progress);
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
    const { apis } = await connection.rpc.request<{ apis: [Hex, number][] }>('state_getRuntimeVersion', []);
    if (!hasFeature(apis, 'try-runtime')) throw error;
    return { blocks: connection.head.number - first, ending: 'stuck' };
  }
}

type Version = Pick<ChainSummary, 'specName' | 'specVersion'>;

/** `System.set_code` checks these. The same version passes here without a word, since that is any rebuild. */
function upgradeRefusal(old: Version, now: Version): string | undefined {
  const warning = 'Warning: a chain would refuse this upgrade, because the';
  if (old.specName !== now.specName)
    return `${warning} spec name changes from ${quote(old.specName)} to ${quote(now.specName)} (System.InvalidSpecName).`;
  return now.specVersion < old.specVersion
    ? `${warning} spec version falls from ${old.specVersion} to ${now.specVersion} (System.SpecVersionNeedsToIncrease).`
    : undefined;
}

export function upgradeRuntime(context: Context, runtime: unknown): Promise<UpgradeReport> {
  const { session, chain } = context;
  return control(context, async (connection) => {
    requireSandbox(connection, 'be upgraded in place');
    const { history } = (chain.sandbox as Opened<SandboxSource>).source;
    const { assets } = session.environment;
    const before = connection.head.runtime;
    const build = await readBuild(fileFrom(session, runtime) ?? history.start.build.file, assets);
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

/** Without `id`, the newest history that is not the running sandbox's. */
export async function restoreSandbox(
  { session, chain, ...progress }: Context,
  given: unknown,
): Promise<ReplayReport> {
  const saved = session.environment.workspace?.savedHistories;
  const running = chain.sandbox?.source.history.id;
  const none = new PalletscopeError('unsupported', 'This workspace has no earlier sandbox to restore.');
  if (!saved) throw none;
  let id = optionalText(given, 'id') ?? '';
  const load = async (): Promise<History> => {
    const others = (await saved.ids()).filter((each) => each !== running);
    id ||= others[0] ?? '';
    if (!id) throw none;
    if (!others.includes(id))
      throw new InputError(`no earlier sandbox has this id. ${suggest(id, others)}`, ['id']);
    return saved.load(id);
  };
  const report = await restore(chain, session.environment.sandboxSettings(), load, progress);
  // It goes on under a new id, so that two windows never write one file.
  await saved.save(report.history, report.connection.head.runtime.specName, {
    wasRunning: true,
    owner: process.pid,
  });
  await saved.remove(id);
  return report;
}

export const reloadRuntimeOperation: Operation<RuntimeArgument, Reloaded> = {
  fields: ['runtime'],
  run: async (context, { runtime }) =>
    withInvariantStatus(context, reloadedFrom(await reloadRuntime(context, runtime))),
};

export const upgradeRuntimeOperation: Operation<RuntimeArgument, Upgraded> = {
  fields: ['runtime'],
  run: async (context, { runtime }) =>
    withInvariantStatus(context, upgradedFrom(await upgradeRuntime(context, runtime))),
};

export const restoreSandboxOperation: Operation<{ id?: string }, Reloaded> = {
  fields: ['id'],
  run: async (context, { id }) =>
    withInvariantStatus(context, reloadedFrom(await restoreSandbox(context, id))),
};
