/** Brings the offchain workers' runs into the journal. */
import { inBackground, turnTaker, type Disposable } from '../../base';
import type { BlockFeed, Connection, FeedUpdate } from '../../chain';
import type { Journal } from './journal';

export function followWorkers(connection: Connection, feed: BlockFeed, journal: Journal): Disposable {
  const inTurn = turnTaker();
  let isOver = false;
  const read = async ({ added }: FeedUpdate): Promise<void> => {
    const [first] = added;
    if (!first) return;
    // These blocks tell what became of the transactions of the run before them.
    const before = { hash: first.parentHash, number: first.number - 1, metadata: first.metadata };
    for (const block of [...(journal.hasWorkersOf(before.hash) ? [before] : []), ...added]) {
      const workers = await connection.dev('dev_workersOf', block.hash).catch((error: unknown) => {
        if (connection.rpc.isOpen) throw error;
      });
      if (workers && !isOver) journal.addWorkers(block, workers);
    }
  };
  feed.updates.on((update) => inBackground(inTurn(() => read(update))));
  return { dispose: () => void (isOver = true) };
}
