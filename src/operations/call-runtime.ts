import { callRuntime } from '../chain';
import type { Value } from '../codec';
import type { Operation } from './operation';

export interface RuntimeCallArgument {
  /** `Api.method`, or a pallet's view function. */
  method: string;
  args?: Record<string, unknown>;
  at?: number | string;
}

export const callRuntimeOperation: Operation<RuntimeCallArgument, Value> = {
  fields: ['method', 'args', 'at'],
  run: ({ chain }, { method, args, at }) =>
    chain.use(async (connection) => callRuntime(connection, await connection.blockAt(at), method, args)),
};
