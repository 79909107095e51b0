/** The setting `sandbox.offchain`, and what a change of it does to the running sandbox. */
import { isDeepStrictEqual } from 'node:util';
import { ConfigurationTarget, workspace } from 'vscode';
import { isObject, messageOf } from '../../base';
import { offchainFrom, runsWorkers, setWorkerOptions } from '../../session';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import { requireTrust, setting } from '../settings';
import { mention, notify } from '../ui/notify';

const NAME = 'sandbox.offchain';

async function save(value: unknown): Promise<void> {
  const target = workspace.workspaceFolders ? ConfigurationTarget.Workspace : ConfigurationTarget.Global;
  await workspace.getConfiguration('palletscope').update(NAME, value, target);
}

/** A running sandbox is reloaded, so that its workers have run from the first block. */
export async function turnWorkersOn({ chain }: Editor): Promise<void> {
  requireTrust('change its settings');
  if (!setting(NAME)) await save(true);
  const { sandbox } = chain;
  if (!sandbox || runsWorkers(sandbox.connection)) return;
  const { history } = sandbox.source;
  history.start = { ...history.start, offchain: offchainFrom(setting(NAME)) };
  await runAsUser('reloadRuntime');
  if (chain.connection === sandbox.connection) history.start = { ...history.start, offchain: undefined };
}

/** For the running sandbox, and where the setting has the workers on, for later ones. */
export async function allowHost({ chain }: Editor, host: string): Promise<void> {
  requireTrust('let a worker reach a host');
  const { sandbox } = chain;
  const options = sandbox?.source.history.start.offchain;
  if (!sandbox || !options) return;
  await setWorkerOptions(sandbox.connection, sandbox.source.history, {
    ...options,
    hosts: [...new Set([...options.hosts, host])],
  });
  const value = setting(NAME);
  const { hosts, ...rest } = isObject(value) ? value : {};
  const known: unknown[] = Array.isArray(hosts) ? hosts : [];
  if (value && !known.includes(host)) await save({ hosts: [...known, host], ...rest });
  mention(`Offchain workers may reach ${host} from the next block on.`);
}

/** A sandbox whose hosts and responses are the setting's goes on following it. */
export function followSetting({ chain, own }: Editor): void {
  const read = (): ReturnType<typeof offchainFrom> => offchainFrom(setting(NAME));
  let last: ReturnType<typeof read>;
  try {
    last = read();
  } catch {
    // A start tells what is wrong with it.
  }
  const apply = async (): Promise<void> => {
    const before = last;
    const now = (last = read());
    const { sandbox } = chain;
    if (!sandbox || !runsWorkers(sandbox.connection)) return;
    const { hosts, responses } = sandbox.source.history.start.offchain ?? {};
    if (isDeepStrictEqual({ hosts, responses }, before))
      await setWorkerOptions(sandbox.connection, sandbox.source.history, now ?? { hosts: [], responses: [] });
  };
  own(
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(`palletscope.${NAME}`))
        apply().catch((error: unknown) =>
          notify('warning', `The setting palletscope.sandbox.${messageOf(error)}`),
        );
    }),
  );
}
