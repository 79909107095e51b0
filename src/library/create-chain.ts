import { perform, type Operation } from '../operations';
import type { RunningChain, Session } from '../session';
import { apiOpener, type LoadApi } from './api';
import type { Chain } from './chain';
import { OPERATIONS } from './operations';

type Methods = {
  [Name in keyof typeof OPERATIONS]: (argument?: unknown) => ReturnType<(typeof OPERATIONS)[Name]['run']>;
};

/** The session's main chain, or a chain of its network, as programs see it. */
export function createChain(session: Session, loadApi: LoadApi, chain = session.chain()): Chain {
  const apis = new WeakMap<RunningChain, Chain['api']>();
  const api = async (): ReturnType<Chain['api']> => {
    await chain.settled();
    const own = chain.named();
    if (!apis.has(own)) apis.set(own, apiOpener(own, loadApi));
    return (apis.get(own) as Chain['api'])();
  };
  const methods = Object.entries(OPERATIONS).map(([name, operation]) => [
    name,
    (argument?: unknown) => perform(operation as Operation, { session, chain }, argument),
  ]);
  return {
    ...(Object.fromEntries(methods) as Methods),
    api,
    close: () => session.close(),
  };
}
