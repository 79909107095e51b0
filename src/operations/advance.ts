import { wholeNumber } from '../base';
import { advanceStretch, hookMessageNotes, stoppingFetches, type ChainSummary } from '../chain';
import { workerProblems } from '../session';
import { withInvariants, type CheckedSummary } from './invariant-watch';
import type { Operation } from './operation';

export const MOST_BLOCKS = 1_000_000;

/** When cancelled, it stays at the block that it has reached. A reload can come between two stretches. */
export const advanceOperation: Operation<{ blocks: number }, CheckedSummary> = {
  fields: ['blocks'],
  async run(context, { blocks }) {
    const { chain, signal, report, stay: given } = context;
    const count = wholeNumber(blocks, 'blocks', 0, MOST_BLOCKS);
    const advance = async (stay: number): Promise<ChainSummary> => {
      for (let done = 0; ;) {
        const summary = await chain.use(async (connection) => {
          const stretch = (): Promise<number> => advanceStretch(connection, count - done);
          done += await stoppingFetches(connection, signal, stretch).catch((error: unknown) => {
            if (error !== signal?.reason) throw error;
            return 0;
          });
          const { summary } = connection;
          const isLast = done >= count || signal?.aborted;
          const sources = isLast ? [workerProblems, hookMessageNotes] : [];
          const notes = (await Promise.all(sources.map((of) => of(connection, summary.block - done)))).flat();
          return { ...summary, ...(notes.length && { notes }) };
        }, stay);
        report?.(done / (count || 1));
        if (done >= count || signal?.aborted) return summary;
      }
    };
    return chain.inTurn('control', (stay) => withInvariants(context, () => advance(stay)), {
      stay: given,
      signal,
    });
  },
};
