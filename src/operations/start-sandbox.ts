import { InputError, optionalText, timeFrom, type Unchecked } from '../base';
import type { Connection } from '../chain';
import {
  offchainFrom,
  openSandbox,
  readBuild,
  type Build,
  type OffchainArgument,
  type RunningChain,
  type SandboxPlan,
  type Session,
} from '../session';
import { withInvariantStatus, type CheckedSummary } from './invariant-watch';
import type { Context, Operation } from './operation';

export interface StartArgument {
  /** A runtime's wasm. Without it and without `spec`, the bundled runtime. */
  runtime?: string;
  /** The runtime's genesis preset; `development` by default. */
  preset?: string;
  /** A chain spec. */
  spec?: string;
  /** Of the first block: milliseconds since 1970, or a time with its zone. */
  time?: number | string;
  /** Runs the offchain workers after each block. */
  offchain?: OffchainArgument;
}

/** Checks the argument at once. What it returns reads the files. */
export function planStart(
  session: Session,
  { runtime, spec, ...rest }: Unchecked<StartArgument>,
): { readonly file?: string; read(): Promise<SandboxPlan> } {
  if (runtime !== undefined && spec !== undefined)
    throw new InputError('Give either "runtime" or "spec", not both.');
  const [given, field] = spec === undefined ? [runtime, 'runtime'] : [spec, 'spec'];
  const file = given === undefined ? undefined : session.pathOf(given, field);
  const preset = optionalText(rest.preset, 'preset');
  const time = rest.time === undefined ? undefined : timeFrom(rest.time, 'time');
  const offchain = offchainFrom(rest.offchain ?? session.environment.sandboxSettings().offchain);
  return {
    file,
    read: async () => ({ build: await readBuild(file, session.environment.assets), preset, time, offchain }),
  };
}

/** Neither sandbox may hold the other up, as a client's long request would, or a new build that loops. */
async function workerForRestart(
  { sandbox, clients }: RunningChain,
  file: string | undefined,
  planning: Promise<{ build: Build }>,
): ReturnType<Connection['workerToShare']> {
  const old = sandbox?.source.history.start.build;
  if (!old || old.file !== file || (await planning).build.hash !== old.hash || !clients.isEmpty)
    return undefined;
  return sandbox.connection.workerToShare();
}

export function startSummary(context: Context, { summary, startNotes }: Connection): Promise<CheckedSummary> {
  return withInvariantStatus(context, { ...summary, ...(startNotes.length && { notes: [...startNotes] }) });
}

export const startSandboxOperation: Operation<StartArgument, CheckedSummary> = {
  fields: ['runtime', 'preset', 'spec', 'time', 'offchain'],
  isOfWhole: true,
  async run({ session, chain: { host: chain } }, argument) {
    const start = planStart(session, argument);
    const { environment } = session;
    const connection = await chain.replace(async (signal) => {
      const planning = start.read();
      const worker = await workerForRestart(chain, start.file, planning);
      const opened = await openSandbox(session.connectionOptions(), environment.sandboxSettings(), planning, {
        signal,
        worker,
      });
      return chain.adopt(opened, 'new', signal);
    });
    return startSummary({ session, chain }, connection);
  },
};
