import { rewind, type ChainSummary } from '../chain';
import type { Operation } from './operation';

export const rewindOperation: Operation<{ to: number | string }, ChainSummary> = {
  fields: ['to'],
  run: ({ chain }, { to }) => chain.use((connection) => rewind(connection, to)),
};
