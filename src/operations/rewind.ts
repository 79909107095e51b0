import { rewind, type ChainSummary } from '../chain';
import { control, type Operation } from './operation';

export const rewindOperation: Operation<{ to: number | string }, ChainSummary & { notes?: string[] }> = {
  fields: ['to'],
  run: (context, { to }) => control(context, (connection) => rewind(connection, to)),
};
