/** The setting `sandbox.offchain`, and what a change of it does to the running sandbox. */
import { ConfigurationTarget, workspace } from 'vscode';
import { isObject, messageOf } from '../../base';
import { allowWorkersHost, followOffchainSetting, offchainFrom, runsWorkers } from '../../session';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import { requireTrust, sandboxSettings, setting } from '../settings';
import { mention, notify } from '../ui/notify';

const NAME = 'sandbox.offchain';
const { Global, Workspace } = ConfigurationTarget;

async function save(value: unknown, target: ConfigurationTarget): Promise<void> {
  await workspace.getConfiguration('palletscope').update(NAME, value, target);
}

/** A running sandbox is reloaded, so that its workers have run from the first block. */
export async function turnWorkersOn({ chain }: Editor): Promise<void> {
  requireTrust('change its settings');
  if (!setting(NAME)) await save(true, workspace.workspaceFolders ? Workspace : Global);
  const off = chain.all.flatMap(({ sandbox }) =>
    sandbox && !runsWorkers(sandbox.connection) ? sandbox : [],
  );
  if (!off.length) return;
  const offchain = offchainFrom(sandboxSettings().offchain);
  for (const { source } of off) source.history.start = { ...source.history.start, offchain };
  await runAsUser('reloadRuntime');
  for (const { connection, source } of off)
    if (chain.all.some((each) => each.connection === connection))
      source.history.start = { ...source.history.start, offchain: undefined };
}

/** Adds it where the setting's hosts come from, so that nothing of the user's settings gets into the workspace's. */
async function addToSetting(host: string): Promise<string> {
  const { workspaceValue, globalValue } = workspace.getConfiguration('palletscope').inspect(NAME) ?? {};
  const hasHosts = (value: unknown): boolean => isObject(value) && value.hosts !== undefined;
  const isUsers =
    workspaceValue === undefined ||
    (isObject(workspaceValue) && !hasHosts(workspaceValue) && hasHosts(globalValue));
  const value = isUsers ? globalValue : workspaceValue;
  const { hosts, ...rest } = isObject(value) ? value : {};
  const known: unknown[] = Array.isArray(hosts) ? hosts : [];
  if (!known.includes(host)) await save({ hosts: [...known, host], ...rest }, isUsers ? Global : Workspace);
  return ` It is in ${isUsers ? 'your user' : "the workspace's"} settings.`;
}

/** For the running sandbox or network, and where the setting has the workers on, for later ones. */
export async function allowHost({ chain }: Editor, host: string): Promise<void> {
  requireTrust('let a worker reach a host');
  if (!chain.sandbox?.source.history.start.offchain) return;
  const isOn = !!setting(NAME);
  await allowWorkersHost(chain, host, isOn);
  const saved = isOn ? await addToSetting(host) : '';
  mention(`Offchain workers may reach ${host} from the next block on.${saved}`);
}

/** A sandbox that started from the setting goes on following it, also when it is restored. */
export function followSetting({ chain, own }: Editor): void {
  const apply = (keepsResponses: boolean): void => {
    if (!chain.all.some(({ sandbox }) => sandbox?.source.history.start.offchain?.settingHosts)) return;
    followOffchainSetting(chain, sandboxSettings().offchain, { keepsResponses }).catch((error: unknown) =>
      notify('warning', `The setting palletscope.sandbox.${messageOf(error)}`),
    );
  };
  chain.follow((_, arrival) => {
    if (arrival === 'new' || arrival === 'reloaded') apply(true);
    return [];
  });
  own(
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(`palletscope.${NAME}`)) apply(false);
    }),
  );
}
