/** Gives an outcome's errors their stacks, where the chain runs a debug build. */
import { Cache, reportStray } from '../base';
import type { Connection, Outcome } from '../chain';
import { fieldsOf } from '../codec';
import { RunTrace, withStacks } from '../debug';
import type { Failure } from '../errors';
import type { RunTarget } from '../sandbox';
import type { Session } from '../session';
import { debugOptions } from './debug-options';

/** V8's words for the traps of a stack that runs out, and of a panic that has no message. */
const TRAP = /call stack size|out of bounds|unreachable/;

/**
 * A message failed on another chain, a pool's refusal ran no code, and any other panic without a place ran out of
 * time or memory, as it would again.
 */
export function isWorthRerun({ kind, detail, docs, chain }: Failure): boolean {
  return !chain && kind !== 'rpc' && (kind !== 'panic' || !!fieldsOf(detail).file || TRAP.test(docs));
}

const reports = new WeakMap<Connection, Cache<Outcome, RunTrace['report']>>();

/** With `outcome`, its stacks and its Problems share one run. */
export function failuresOfRun(
  session: Session,
  connection: Connection,
  target: RunTarget,
  outcome?: Outcome,
): Promise<RunTrace['report']> {
  const run = async (): Promise<RunTrace['report']> =>
    (await RunTrace.of(connection, target, await debugOptions(session, connection), true)).report;
  const cache = reports.get(connection) ?? new Cache<Outcome, RunTrace['report']>(4);
  reports.set(connection, cache);
  return outcome ? cache.get(outcome, run) : run();
}

/** A chain whose build has no debug information is not held up. */
export async function withErrorStacks(
  session: Session,
  connection: Connection | undefined,
  outcome: Outcome,
  target: (connection: Connection) => RunTarget | Promise<RunTarget>,
): Promise<Outcome> {
  if (!connection?.isSandbox || !outcome.errors.some(isWorthRerun)) return outcome;
  try {
    if (!(await connection.dev('dev_hasDebugInfo', connection.head.hash))) return outcome;
    return withStacks(
      outcome,
      (await failuresOfRun(session, connection, await target(connection), outcome)).failures,
    );
  } catch (error) {
    // The outcome is true without them, and a reload may have closed the chain meanwhile.
    if (connection.rpc.isOpen) reportStray(error);
    return outcome;
  }
}
