import type { Hex } from '../base';
import { connect, readTypes, startSandbox, type Connection, type ConnectionOptions } from '../chain';
import type { SandboxSettings } from '../sandbox';
import { isChainsOwn, sourceOf, type LoadedBuild } from './build';
import { History, type SandboxStart } from './history';
import { startOffchain } from './offchain';
import { Recorder } from './recorder';

/** How a chain was reached, which is what it takes to reach it again. */
export type ChainSource = SandboxSource | NodeSource;

export interface SandboxSource {
  readonly kind: 'sandbox';
  readonly history: History;
  readonly recorder: Recorder;
}

export interface NodeSource {
  readonly kind: 'node';
  readonly url: string;
  /** The path of a types file. */
  readonly types?: string;
}

export interface Opened<Source extends ChainSource = ChainSource> {
  readonly connection: Connection;
  readonly source: Source;
}

export async function openNode(options: ConnectionOptions, source: NodeSource): Promise<Opened<NodeSource>> {
  const types = source.types === undefined ? undefined : readTypes(source.types);
  return { connection: await connect(source.url, options, types), source };
}

/** What a fresh sandbox starts from. */
export interface SandboxPlan extends Omit<SandboxStart, 'build' | 'fork'> {
  readonly build: LoadedBuild;
  readonly fork?: { readonly url: string; readonly at?: number | Hex };
}

/** The worker starts while `planning` is still under way. When `start.signal` aborts, it is closed at once. */
export async function openSandbox(
  options: ConnectionOptions,
  settings: SandboxSettings,
  planning: Promise<SandboxPlan>,
  start: Parameters<typeof startSandbox>[2],
): Promise<Opened<SandboxSource>> {
  const starting = planning.then(({ build, preset, time, fork }) => ({
    ...settings,
    ...(isChainsOwn(build) ? {} : sourceOf(build, options.assets)),
    fork,
    preset,
    time,
  }));
  const connection = await startSandbox(options, starting, start);
  const { build, fork, ...rest } = await planning;
  const point = connection.fork;
  const history = new History({
    ...rest,
    build: { file: build.file, hash: build.hash },
    ...(fork &&
      point && { fork: { url: fork.url, block: point.block, hash: point.hash, first: point.first } }),
  });
  history.keep(build);
  await startOffchain(connection, history).catch(async (error: unknown) => {
    await connection.close();
    throw error;
  });
  return { connection, source: { kind: 'sandbox', history, recorder: new Recorder(connection, history) } };
}
