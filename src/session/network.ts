/** Starts sandboxes that send each other messages. They share a worker, which delivers without asking. */
import { InputError, messageOf, PalletscopeError } from '../base';
import { NodeError, SandboxWorker, type ConnectionOptions } from '../chain';
import type { SandboxSettings } from '../sandbox';
import { openSandbox, type Opened, type SandboxPlan, type SandboxSource } from './source';

/** Says which of the chains it is about. */
function aboutChain(name: string, error: unknown): unknown {
  if (error instanceof InputError) return new InputError(error.reason, ['chains', name, ...error.path]);
  if (!(error instanceof PalletscopeError) || ['superseded', 'cancelled'].includes(error.code)) return error;
  const code = error instanceof NodeError && error.code === 'node-error' ? 'runtime-failed' : error.code;
  return new PalletscopeError(code, `chains.${name}: ${messageOf(error)}`, { cause: error });
}

async function link(sandboxes: readonly Opened<SandboxSource>[], firstTurn: number): Promise<void> {
  const id = crypto.randomUUID();
  const histories = sandboxes.map(({ source }) => source.history);
  for (const { connection, source } of sandboxes) {
    const { name = '', paraId } = source.history.start.member ?? {};
    const own = await connection
      .dev('dev_joinNetwork', id, { name, paraId, ss58Prefix: connection.format.ss58Prefix })
      .catch((error: unknown) => Promise.reject(aboutChain(name, error) as Error));
    connection.member = { name, paraId: own ?? undefined };
    Object.assign(source.history, { network: histories, id });
  }
  await sandboxes[0]?.connection.dev('dev_openNetwork', id, firstTurn);
}

export function closeAll(sandboxes: readonly Opened[]): Promise<unknown> {
  return Promise.all(sandboxes.map(({ connection }) => connection.close()));
}

/** Each plan has its `member`. If one chain does not start, none is left. */
export async function openNetwork(
  options: ConnectionOptions,
  settings: SandboxSettings,
  plans: ReadonlyMap<string, Promise<SandboxPlan>>,
  { signal, worker, firstTurn = 0 }: { signal?: AbortSignal; worker?: SandboxWorker; firstTurn?: number },
): Promise<Opened<SandboxSource>[]> {
  const held = (worker?.isRunning ? worker : new SandboxWorker(options.assets)).openPort();
  const results = await Promise.allSettled(
    [...plans].map(([name, plan]) =>
      openSandbox(options, settings, plan, { signal, worker: held.worker }).catch((error: unknown) =>
        Promise.reject(aboutChain(name, error) as Error),
      ),
    ),
  );
  const sandboxes = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  try {
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    await link(sandboxes, firstTurn);
    return sandboxes;
  } catch (error) {
    await closeAll(sandboxes);
    throw error;
  } finally {
    await held.rpc.close('The chains have their own ports now.');
  }
}
