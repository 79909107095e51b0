import { fieldsNamed, foldName, InputError, isObject, quote, wholeNumber, within } from '../base';
import { MOST_CHAINS } from '../sandbox';
import { openNetwork, type SandboxPlan } from '../session';
import type { CheckedSummary } from './invariant-watch';
import type { Context, Operation } from './operation';
import { planStart, startSandboxOperation, startSummary, type StartArgument } from './start-sandbox';

export interface NetworkArgument {
  /** By their names. The first is the one that is meant where none is named. */
  chains: Record<string, StartArgument & { paraId?: number }>;
}

export interface NetworkSummary {
  chains: Record<string, CheckedSummary>;
}

const CHAIN_NAME = /^[\p{L}\p{N}][\p{L}\p{N} _.-]{0,39}$/u;

/** Checks the names, and reads each chain with `read`. */
export function chainsFrom<T>(given: unknown, read: (chain: unknown, name: string) => T): Map<string, T> {
  return within('chains', () => {
    const names = isObject(given) ? Object.keys(given) : [];
    if (!isObject(given) || !names.length)
      throw new InputError(
        'an object is needed, with a chain for each name, as in {"a": {"runtime": "a.wasm"}, "b": {"spec": "b.json"}}.',
      );
    if (names.length > MOST_CHAINS)
      throw new InputError(`these are ${names.length} chains, and a network has at most ${MOST_CHAINS}.`);
    const readOne = (name: string): T => {
      if (!CHAIN_NAME.test(name))
        throw new InputError(
          'a name has up to 40 letters, digits, spaces, dots and dashes, and starts with no sign.',
        );
      const twin = names.find((each) => foldName(each) === foldName(name));
      if (twin !== name) throw new InputError(`this is too like ${quote(twin ?? '')}. Choose another name.`);
      return read(given[name], name);
    };
    return new Map(names.map((name) => [name, within(name, () => readOne(name))]));
  });
}

function planMember(context: Context, given: unknown, name: string): () => Promise<SandboxPlan> {
  const { paraId: id, ...argument } = fieldsNamed(
    given,
    [...startSandboxOperation.fields, 'paraId'],
    'a chain',
  );
  const paraId = id === undefined ? undefined : wholeNumber(id, 'paraId', 1, 2 ** 32 - 1);
  const start = planStart(context, argument);
  return async () => ({ ...(await start.read()), member: { name, paraId } });
}

export const startNetworkOperation: Operation<NetworkArgument, NetworkSummary> = {
  fields: ['chains'],
  isOfWhole: true,
  async run({ session, chain: { host } }, argument) {
    const readers = chainsFrom(argument.chains, (given, name) =>
      planMember({ session, chain: host }, given, name),
    );
    const members = await host.replace(async (signal) => {
      const plans = new Map([...readers].map(([name, read]) => [name, read()]));
      const settings = session.environment.sandboxSettings();
      const opened = await openNetwork(session.connectionOptions(), settings, plans, { signal });
      await host.adoptAll(opened, 'new', signal);
      return opened.map(({ connection }) => [host.named(connection.member?.name), connection] as const);
    });
    const chains: NetworkSummary['chains'] = {};
    for (const [chain, connection] of members)
      chains[chain.name as string] = await startSummary({ session, chain }, connection);
    return { chains };
  },
};

/** Makes a chain the one that is meant where none is named. */
export const showChainOperation: Operation<{ name: string }, CheckedSummary> = {
  fields: ['name'],
  isOfWhole: true,
  async run({ chain: { host } }, { name }) {
    await host.settled();
    if (name === undefined) throw new InputError("a chain's name is needed.", ['name']);
    host.show(host.named(name, 'name'));
    return host.require().summary;
  },
};
