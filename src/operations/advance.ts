import { PalletscopeError, plural, wholeNumber } from '../base';
import { advance, type ChainSummary } from '../chain';
import type { Operation } from './operation';

export const MOST_BLOCKS = 1_000_000;
/** About how long one stretch of a long advance takes, and so how soon it can be cancelled or a reload can start. */
const STRETCH_MS = 400;

/** When cancelled, it stays at the block that it has reached. */
export const advanceOperation: Operation<{ blocks: number }, ChainSummary> = {
  fields: ['blocks'],
  async run({ chain, signal, report }, { blocks }) {
    const count = wholeNumber(blocks, 'blocks', 0, MOST_BLOCKS);
    let hasLeft = false;
    let stretch = await chain.use(({ isSandbox }) => (isSandbox ? 200 : 1));
    const following = chain.onLeave(() => (hasLeft = true));
    try {
      for (let done = 0; ;) {
        const [size, started] = [Math.min(stretch, count - done), performance.now()];
        const summary = await chain.use((connection) => {
          if (hasLeft)
            throw new PalletscopeError(
              'superseded',
              `Another chain took this one's place after ${plural(done, 'block')}.`,
            );
          return advance(connection, size);
        });
        done += size;
        report?.(done / (count || 1));
        if (done === count || signal?.aborted) return summary;
        stretch = Math.max(1, Math.floor((size * STRETCH_MS) / (performance.now() - started + 1)));
      }
    } finally {
      following.dispose();
    }
  },
};
