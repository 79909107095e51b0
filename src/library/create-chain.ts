import { perform, type Operation } from '../operations';
import type { Session } from '../session';
import { apiOpener, type LoadApi } from './api';
import type { Chain } from './chain';
import { OPERATIONS } from './operations';

type Methods = {
  [Name in keyof typeof OPERATIONS]: (argument?: unknown) => ReturnType<(typeof OPERATIONS)[Name]['run']>;
};

/** The session's main chain, as programs see it. */
export function createChain(session: Session, loadApi: LoadApi): Chain {
  const chain = session.chain();
  const methods = Object.entries(OPERATIONS).map(([name, operation]) => [
    name,
    (argument?: unknown) => perform(operation as Operation, { session, chain }, argument),
  ]);
  return {
    ...(Object.fromEntries(methods) as Methods),
    api: apiOpener(chain, loadApi),
    close: () => session.close(),
  };
}
