/** The failures that no extrinsic has: those that a block's hooks report, and the panics that keep a block from being made. */
import { inBackground, type Disposable } from '../../base';
import { BlockFeed, readBlock, type BlockReport, type Connection } from '../../chain';
import type { Metadata } from '../../codec';
import type { ChainEvent } from '../../display';
import { failuresIn, panicFailure, type Failure } from '../../errors';
import type { RunTarget } from '../../sandbox';

export interface HookFailures {
  readonly block: number;
  readonly isMade: boolean;
  readonly errors: Failure[];
  readonly events: readonly ChainEvent[];
  readonly metadata: Metadata;
  readonly target: RunTarget;
}

export function watchHookFailures(
  connection: Connection,
  tell: (failures: HookFailures) => void,
): Disposable[] {
  // On a live chain they are other people's.
  if (connection.identity.isLive && !connection.isSandbox) return [];
  const look = ({ hash, number, events, metadata }: BlockReport): void => {
    const errors = events.flatMap((event) => failuresIn(metadata, event));
    if (errors.length)
      tell({ block: number, isMade: true, errors, events, metadata, target: { block: hash } });
  };
  // The feed passes over most blocks of a long advance, and the sandbox knows which of them may hold a failure.
  const lookBetween = async (from: number, to: number): Promise<void> => {
    const hashes = await connection.dev('dev_rolledBackBlocks', from, to);
    for (const hash of hashes) look(await readBlock(connection, hash));
  };
  const feed = new BlockFeed(connection);
  feed.updates.on(({ added, gap }) => {
    if (gap && connection.isSandbox) inBackground(lookBetween(gap.from, gap.to));
    added.forEach(look);
  });
  const panics = connection.changes.on((change) => {
    if (change.kind !== 'noBlock') return;
    const { block, hash, panic } = change;
    tell({
      block,
      isMade: false,
      errors: [panicFailure(panic)],
      events: [],
      metadata: connection.metadata,
      target: { hash },
    });
  });
  return [feed, panics];
}
