import { parseUrl, type ChainSummary } from '../chain';
import { openNode } from '../session';
import type { NoArgument, Operation } from './operation';

export interface ConnectArgument {
  /** Starts with `ws://` or `wss://`. */
  url: string;
  /** A types file, for a chain before metadata v14. */
  types?: string;
}

export const connectOperation: Operation<ConnectArgument, ChainSummary> = {
  fields: ['url', 'types'],
  isOfWhole: true,
  async run({ session, chain }, { url, types = session.environment.workspace?.typesFile() }) {
    const source = {
      kind: 'node',
      url: parseUrl(url),
      types: types === undefined ? undefined : session.pathOf(types, 'types'),
    } as const;
    const connection = await chain.replace(async (signal) =>
      chain.adopt(await openNode(session.connectionOptions(), source), 'new', signal),
    );
    return connection.summary;
  },
};

export const disconnectOperation: Operation<NoArgument, void> = {
  fields: [],
  isOfWhole: true,
  run: ({ chain }) => chain.disconnect(),
};
