/** What follows a scenario's run: its coverage, and the traces of the steps that fail. */
import { messageOf, plural } from '../base';
import type { Connection } from '../chain';
import { RunTrace, traceEnding, type Coverage } from '../debug';
import { debugOptions, type Context } from '../operations';
import type { RunCursor, RunTarget } from '../sandbox';
import type { Session } from '../session';
import type { StepVerdict } from './judge';

/** It is told of the chain after its start, and after each step. */
export type RunObserver = (connection: Connection) => Promise<void>;

/** Gives `take` each block and each refused call once, while the sandbox still has them. `lost` is told of those that it has not. */
export function onNewRuns(
  take: (connection: Connection, targets: RunTarget[]) => Promise<void>,
  lost: (note: string) => void,
): RunObserver {
  const cursors = new WeakMap<Connection, RunCursor>();
  return async (connection) => {
    const found = await connection.dev('dev_runsSince', cursors.get(connection));
    cursors.set(connection, found.cursor);
    if (found.lost)
      lost(
        `One step made more blocks than the sandbox keeps, so its first ${plural(found.lost, 'block')} are left out.`,
      );
    if (found.targets.length) await take(connection, found.targets);
  };
}

/** For one scenario. */
export function covering(session: Session, coverage: Coverage): RunObserver {
  return onNewRuns(
    async (connection, targets) =>
      coverage.add(await connection.dev('dev_cover', targets, await debugOptions(session, connection))),
    (note) => coverage.notes.add(note),
  );
}

/** The end of the trace of a step that failed, as lines of text. */
export async function failedStepTrace(
  { session, chain, stay }: Context,
  { hash }: StepVerdict,
  pathOf: (file: string) => string,
): Promise<string[] | undefined> {
  if (!hash) return undefined;
  try {
    const trace = (connection: Connection): Promise<RunTrace> =>
      debugOptions(session, connection).then((options) => RunTrace.of(connection, { hash }, options));
    return traceEnding(await chain.use(trace, stay), pathOf);
  } catch (error) {
    return [`It could not be traced. ${messageOf(error)}`];
  }
}
