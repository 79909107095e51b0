/** Changes the workers' options in a running sandbox, or in every chain of a network, from the next block on. */
import { isDeepStrictEqual } from 'node:util';
import { offchainFrom, runsWorkers, type OffchainStart } from './offchain';
import type { RunningChain } from './running-chain';

async function changeOptions(
  chain: RunningChain,
  change: (old: OffchainStart) => Partial<OffchainStart>,
): Promise<void> {
  const changing = chain.all.map(async ({ sandbox }) => {
    const old = sandbox?.source.history.start.offchain;
    if (!sandbox || !old) return;
    const { connection, source } = sandbox;
    const changed = Object.entries(change(old)).filter(
      ([field, value]) => !isDeepStrictEqual(old[field as keyof OffchainStart], value),
    );
    if (!changed.length) return;
    const offchain = { ...old, ...Object.fromEntries(changed) };
    source.history.start = { ...source.history.start, offchain };
    source.history.changes.fire();
    // One that has died gets them when it is reloaded.
    if (runsWorkers(connection) && connection.rpc.isOpen)
      await connection.dev('dev_setWorkerOptions', { hosts: offchain.hosts, responses: offchain.responses });
  });
  await Promise.all(changing);
}

/** `isInSetting` says that the setting has it too, and so may take it away again. */
export function allowWorkersHost(chain: RunningChain, host: string, isInSetting: boolean): Promise<void> {
  const withHost = (hosts: readonly string[]): string[] => [...new Set([...hosts, host])];
  return changeOptions(chain, ({ hosts, settingHosts }) => ({
    hosts: withHost(hosts),
    ...(isInSetting && settingHosts && { settingHosts: withHost(settingHosts) }),
  }));
}

/** For the chains that started from the setting. A restored one keeps the `responses` that its history ran on. */
export async function followOffchainSetting(
  chain: RunningChain,
  value: unknown,
  { keepsResponses = false } = {},
): Promise<void> {
  const follow = (hosts: readonly string[], responses?: OffchainStart['responses']): Promise<void> =>
    changeOptions(chain, (old) => {
      const { settingHosts } = old;
      if (!settingHosts) return {};
      const own = old.hosts.filter((host) => !settingHosts.includes(host));
      return {
        hosts: [...new Set([...own, ...hosts])],
        settingHosts: hosts,
        ...(responses && { responses }),
      };
    });
  let options: OffchainStart;
  try {
    options = offchainFrom(value) ?? { hosts: [], responses: [] };
  } catch (error) {
    // A setting that cannot be read allows no host.
    await follow([]);
    throw error;
  }
  await follow(options.hosts, keepsResponses ? undefined : options.responses);
}
