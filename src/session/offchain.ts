/** The options for a sandbox's offchain workers. */
import type { Connection } from '../chain';
import type { History } from './history';

export type OffchainArgument =
  boolean | { hosts?: string[]; responses?: { url: string; status?: number; body: unknown }[] };

/** What a history keeps of its workers. */
export type OffchainStart = Exclude<OffchainArgument, boolean>;

/** Undefined where they are off. */
export function offchainFrom(given: unknown): OffchainStart | undefined {
  return given ? (given === true ? {} : given) : undefined;
}

/** What `startSandbox` takes to run the same workers. */
export function offchainArgument(start: OffchainStart): OffchainArgument {
  return start;
}

/** For each new sandbox, before anything is done on it. */
export const startOffchain: (connection: Connection, history: History) => Promise<void> = () =>
  Promise.resolve();
