import { codeOf, messageOf, oneAtATime, Signal, type Disposable, type Hex } from '../base';
import type { Connection } from './connection';
import { readBlock, type BlockReport } from './extrinsics/block';

/** How far back blocks are read that the node did not announce. */
const CATCH_UP = 32;
const REMEMBERED = 1024;

export interface FeedUpdate {
  /** Oldest first. */
  readonly added: readonly BlockReport[];
  /** Blocks that were announced and are no longer on the best chain. */
  readonly dropped: readonly Hex[];
  /** Blocks before `added` that were not read. */
  readonly gap?: { readonly from: number; readonly to: number; readonly reason?: string };
}

/** Follows the best chain block by block, through skipped announcements, forks and rewinds. */
export class BlockFeed implements Disposable {
  readonly updates = new Signal<FeedUpdate>();
  private readonly following: Disposable;

  /** `known` is the best chain as far as it has been seen, by number. The feed keeps it current. */
  constructor(
    private readonly connection: Connection,
    private readonly known = new Map([[connection.head.number, connection.head.hash]]),
  ) {
    this.following = connection.heads.on(() => void this.catchUp());
  }

  dispose(): void {
    this.following.dispose();
    this.updates.dispose();
  }

  /** Resolves once the head has been read. */
  readonly catchUp = oneAtATime(async () => {
    const { connection, known } = this;
    const added: BlockReport[] = [];
    let { hash, number } = connection.head;
    let reason: string | undefined;
    const oldest = Math.min(...known.keys());
    try {
      for (
        ;
        known.get(number) !== hash && number >= Math.max(oldest, 1) && added.length < CATCH_UP;
        number--
      ) {
        added.unshift(await readBlock(connection, hash));
        hash = (added[0] as BlockReport).parentHash;
      }
    } catch (error) {
      if (!connection.rpc.isOpen) return;
      // Those errors name a block by a hash that the user has never seen.
      const isGone = codeOf(error) === 'bad-input' || codeOf(error) === 'pruned';
      reason = isGone ? 'The chain no longer keeps them.' : messageOf(error);
    }

    const stale = [...known].filter(([at, own]) => at > number || (at === number && own !== hash));
    for (const [at] of stale) known.delete(at);
    const last = Math.max(-1, ...known.keys());
    const gap =
      last >= 0 && last < number && (added.length || reason)
        ? { from: last + 1, to: number, reason }
        : undefined;
    known.set(number, hash);
    for (const report of added) known.set(report.number, report.hash);
    for (const at of [...known.keys()].slice(0, -REMEMBERED)) known.delete(at);
    if (added.length || stale.length || gap)
      this.updates.fire({ added, dropped: stale.map(([, own]) => own), gap });
  });
}
