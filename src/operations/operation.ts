import { fieldsNamed, type Progress, type Unchecked } from '../base';
import { stoppingFetches, type Connection } from '../chain';
import type { RunningChain, Session } from '../session';

/** What an operation works on. */
export interface Context extends Progress {
  readonly session: Session;
  readonly chain: RunningChain;
  /** Set where it is a part of longer work, such as a scenario. See `RunningChain.use`. */
  readonly stay?: number;
}

/**
 * One thing that a user can do. It takes a complete argument and never prompts, so the editor, the library, the
 * command line and scenarios all run the same code. Its result is plain JSON.
 */
export interface Operation<Argument = Record<string, unknown>, Result = unknown> {
  readonly fields: readonly (keyof Argument & string)[];
  /** It is about whatever runs, and not about one chain of a network. So it takes no `chain`. */
  readonly isOfWhole?: boolean;
  run(context: Context, argument: Unchecked<Argument>): Promise<Result>;
}

export type NoArgument = Record<never, never>;

/** Runs an operation on an argument as a program gave it. */
export async function perform<Argument, Result>(
  operation: Operation<Argument, Result>,
  context: Context,
  given: unknown = {},
): Promise<Result> {
  const { chain, ...argument } = fieldsNamed(given, fieldsOfOperation(operation), 'the argument');
  const run = (own: Context): Promise<Result> => operation.run(own, argument as Unchecked<Argument>);
  const { host, schedule } = context.chain;
  if (operation.isOfWhole) return run({ ...context, chain: host });
  // Which chain is meant is known only once a start that is under way has ended.
  const isAboutNetwork = host.members.length > 0 || chain !== undefined;
  const coming = isAboutNetwork && context.stay === undefined ? schedule.comingStay : undefined;
  return run(contextFor(coming ? { ...context, stay: await coming } : context, chain));
}

export function fieldsOfOperation({
  fields,
  isOfWhole,
}: Pick<Operation<never>, 'isOfWhole'> & { fields: readonly string[] }): string[] {
  return [...fields, ...(isOfWhole ? [] : ['chain'])];
}

/** For the chain of a network that has this name. Without one, for the chain that is meant by default. */
export function contextFor(context: Context, name?: unknown): Context {
  return { ...context, chain: context.chain.named(name) };
}

/** Runs `work` in its turn, on the chain that it was asked of. Later changes to that chain wait for it. */
export function control<T>(context: Context, work: (connection: Connection) => Promise<T>): Promise<T> {
  const stoppable = (connection: Connection): Promise<T> =>
    stoppingFetches(connection, context.signal, () => work(connection));
  return context.chain.inTurn('control', (stay) => context.chain.use(stoppable, stay), context);
}
