import { rewind, type ChainSummary } from '../chain';
import type { Operation } from './operation';

export const rewindOperation: Operation<{ to: number | string }, ChainSummary> = {
  fields: ['to'],
  async run({ chain }, { to }) {
    await chain.earlierCalls();
    return chain.use((connection) => rewind(connection, to));
  },
};
