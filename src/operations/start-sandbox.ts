import { blockFrom, InputError, optionalText, timeFrom, type Unchecked } from '../base';
import { parseUrl, readBalances, type Connection } from '../chain';
import {
  CHAINS_OWN_CODE,
  offchainFrom,
  openSandbox,
  readBuild,
  type OffchainArgument,
  type RunningChain,
  type SandboxPlan,
} from '../session';
import { withInvariantStatus, type CheckedSummary } from './invariant-watch';
import type { Context, Operation } from './operation';

export interface StartArgument {
  /** A runtime's wasm. Without it and without `spec`, the bundled runtime. With `fork`, it replaces the chain's code. */
  runtime?: string;
  /** The runtime's genesis preset; `development` by default. */
  preset?: string;
  /** A chain spec. */
  spec?: string;
  /** The address of a node whose chain to go on from. */
  fork?: string;
  /** The number or hash of the block to fork; the latest by default. */
  at?: number | string;
  /** Of the first block: milliseconds since 1970, or a time with its zone. */
  time?: number | string;
  /** Runs the offchain workers after each block. */
  offchain?: OffchainArgument;
}

const UNFUNDED = 'No dev account has funds here. Use "fund", or act as any account that has funds.';

function forkFrom({ fork, at, ...rest }: Unchecked<StartArgument>): SandboxPlan['fork'] {
  if (fork === undefined && at !== undefined)
    throw new InputError('this is the block to fork. Give the node\'s address as "fork" too.', ['at']);
  if (fork === undefined) return undefined;
  const stray = (['spec', 'preset'] as const).find((field) => rest[field] !== undefined);
  if (stray)
    throw new InputError(`a fork has its state from its node. Give "fork" or "${stray}", not both.`, [stray]);
  return { url: parseUrl(fork), at: at === undefined ? undefined : blockFrom(at, 'at') };
}

/** Checks the argument at once. What it returns reads the files. */
export function planStart(
  { session, chain }: Context,
  { runtime, spec, ...rest }: Unchecked<StartArgument>,
): { readonly file?: string; read(): Promise<SandboxPlan> } {
  if (runtime !== undefined && spec !== undefined)
    throw new InputError('Give either "runtime" or "spec", not both.');
  const [given, field] = spec === undefined ? [runtime, 'runtime'] : [spec, 'spec'];
  const file = given === undefined ? undefined : session.pathOf(given, field);
  const fork = forkFrom({ spec, ...rest });
  chain.refuseOwnServer(fork?.url);
  const preset = optionalText(rest.preset, 'preset');
  const time = rest.time === undefined ? undefined : timeFrom(rest.time, 'time');
  const offchain = offchainFrom(rest.offchain ?? session.environment.sandboxSettings().offchain);
  return {
    file,
    async read() {
      const build = fork && !file ? CHAINS_OWN_CODE : await readBuild(file, session.environment.assets);
      return { build, preset, time, offchain, fork };
    },
  };
}

/** Neither sandbox may hold the other up, as a client's long request would, a new build that loops, or a slow node. */
async function workerForRestart(
  { sandbox, clients }: RunningChain,
  file: string | undefined,
  planning: Promise<SandboxPlan>,
): ReturnType<Connection['workerToShare']> {
  const old = sandbox?.source.history.start.build;
  if (!old || old.file !== file || !clients.isEmpty) return undefined;
  const { build, fork } = await planning;
  return build.hash === old.hash && !fork ? sandbox.connection.workerToShare() : undefined;
}

/** It tries no transaction, whose hooks might have much to fetch. Where the balances cannot be read, it says no. */
async function lacksDevFunds(connection: Connection): Promise<boolean> {
  const balances = await readBalances(connection).catch(() => []);
  const own = balances.filter(({ known }) => known.isDev);
  return own.length > 0 && own.every((each) => each.problem === undefined && !each.free);
}

export async function startSummary(context: Context, connection: Connection): Promise<CheckedSummary> {
  const isUnfunded = connection.fork && (await lacksDevFunds(connection));
  const notes = [...connection.startNotes, ...(isUnfunded ? [UNFUNDED] : [])];
  return withInvariantStatus(context, { ...connection.summary, ...(notes.length && { notes }) });
}

export const startSandboxOperation: Operation<StartArgument, CheckedSummary> = {
  fields: ['runtime', 'preset', 'spec', 'fork', 'at', 'time', 'offchain'],
  isOfWhole: true,
  async run({ session, chain: { host: chain } }, argument) {
    const start = planStart({ session, chain }, argument);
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
