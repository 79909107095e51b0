/** The blocks that an upgrade needs before the chain takes transactions again. */
import { codeOf, messageOf, PalletscopeError, type Progress } from '../base';
import type { Metadata } from '../codec';
import type { Connection } from './connection';
import { orNothing } from './runtimes';

/** How long the sandbox migrates before it answers, and so how soon that can be cancelled. */
const STRETCH_MS = 250;
const LONGEST_MIGRATION = 100_000;

export interface MigrationRun {
  readonly blocks: number;
  readonly ending: 'done' | 'stuck' | 'stopped';
}

/** Makes blocks in the sandbox until a multi-block migration has ended. Its length is not known before. */
export async function runMigration(
  connection: Connection,
  { signal, say }: Progress = {},
): Promise<MigrationRun> {
  let blocks = 0;
  try {
    while (!signal?.aborted && blocks < LONGEST_MIGRATION) {
      const { stage, blocks: made } = await connection.dev('dev_migrate', STRETCH_MS);
      blocks += made;
      if (stage !== 'running') return { blocks, ending: stage };
      say?.(`migrating, ${blocks} blocks so far`);
    }
    return { blocks, ending: 'stopped' };
  } finally {
    await connection.sync();
  }
}

/** Of the runtime that makes the sandbox's next block. */
export async function nextMetadata(connection: Connection): Promise<Metadata> {
  const { hasPendingCode, runtime } = await connection.currentHead();
  if (!hasPendingCode) return runtime.metadata;
  const next = await connection.dev('dev_nextRuntime');
  return connection.runtimes.metadataOf(next, next.codeHash, next.metadata);
}

function nextHead({ heads, lost, timeouts }: Connection): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      for (const each of held) each.dispose();
      resolve();
    };
    const timer = setTimeout(end, timeouts.block);
    const held = [heads.on(end), lost.on(end)];
  });
}

/**
 * While there is `:pending_code`, the pool checks a transaction with the old runtime and the next block with the
 * new one, so that it can pass only one of them. This lets that block go by. Where blocks are made by hand, it is
 * left to whoever makes them.
 */
export async function passPendingCode(connection: Connection): Promise<void> {
  const { hasPendingCode, number } = await connection.currentHead();
  if (!hasPendingCode || (connection.isSandbox && connection.blockMode === 'manual')) return;
  if (connection.supports('dev_newBlock'))
    await connection.dev('dev_newBlock', { count: 1 }).catch((error: unknown) => {
      if (codeOf(error) !== 'runtime-failed') throw error;
      throw new PalletscopeError(
        'runtime-failed',
        `The new code makes no block. ${messageOf(error)} Rewind to block ${number - 1}.`,
      );
    });
  else if (connection.supports('engine_createBlock'))
    await connection.rpc.request('engine_createBlock', [true, false, null]).catch(orNothing);
  else await nextHead(connection);
  await connection.sync();
}
