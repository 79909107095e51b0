/** The two ways in which a history is replayed: on another runtime, or from its file. */
import { InputError, optionalText, PalletscopeError, suggest } from '../base';
import { reload, restore, type ChangedStep, type History, type ReplayReport, type Session } from '../session';
import { withInvariantStatus, type CheckedSummary } from './invariant-watch';
import type { Context, Operation } from './operation';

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

export function fileFrom(session: Session, runtime: unknown): string | undefined {
  return runtime === undefined ? undefined : session.pathOf(runtime, 'runtime');
}

export async function reloadRuntime(
  { session, chain, ...progress }: Context,
  runtime: unknown,
): Promise<ReplayReport> {
  return reload(chain, session.environment.sandboxSettings(), fileFrom(session, runtime), progress);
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

export const restoreSandboxOperation: Operation<{ id?: string }, Reloaded> = {
  fields: ['id'],
  isOfWhole: true,
  run: async (context, { id }) =>
    withInvariantStatus(context, reloadedFrom(await restoreSandbox(context, id))),
};
