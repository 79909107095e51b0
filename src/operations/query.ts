import { query, type Query, type QueryResult } from '../chain';
import type { Operation } from './operation';

export const queryOperation: Operation<Query, QueryResult> = {
  fields: ['storage', 'keys', 'at', 'limit', 'after'],
  run: ({ chain }, argument) => chain.use((connection) => query(connection, argument)),
};
