import { ConfigurationTarget, workspace, type WorkspaceFolder } from 'vscode';
import { PalletscopeError } from '../base';
import type { LogLevel } from '../sandbox';
import { OffchainSetting, type SessionSandboxSettings } from '../session';

/** The manifest has the defaults, and says which of these an untrusted workspace cannot set. */
export interface Settings {
  'node.url': string;
  'node.types': string;
  'sandbox.startOnOpen': boolean;
  'sandbox.resumeOnOpen': boolean;
  'sandbox.onRebuild': 'replay' | 'upgrade' | 'ask' | 'nothing';
  'sandbox.logLevel': LogLevel;
  'sandbox.timeLimit': number;
  'sandbox.invariants': boolean;
  'sandbox.offchain': unknown;
  'serve.allowedOrigins': string[];
  'build.command': string[];
  'build.package': string;
  'build.features': string[];
  'debug.sourceMap': unknown;
  'errors.runtime': string;
  'errors.inlayHints': boolean;
  codeLens: boolean;
  transactionExtensions: Record<string, unknown>;
}

export function setting<Name extends keyof Settings>(name: Name, folder?: WorkspaceFolder): Settings[Name] {
  return workspace.getConfiguration('palletscope', folder).get(name) as Settings[Name];
}

/** Whether the user has given a value, though it be the default. */
export function isSet(name: keyof Settings, folder: WorkspaceFolder): boolean {
  const values = workspace.getConfiguration('palletscope', folder).inspect(name);
  return (values?.workspaceFolderValue ?? values?.workspaceValue ?? values?.globalValue) !== undefined;
}

export async function saveSetting<Name extends keyof Settings>(
  name: Name,
  value: Settings[Name] | undefined,
  folder: WorkspaceFolder,
): Promise<void> {
  await workspace
    .getConfiguration('palletscope', folder)
    .update(name, value, ConfigurationTarget.WorkspaceFolder);
}

export function sandboxSettings(): SessionSandboxSettings {
  return {
    logLevel: setting('sandbox.logLevel'),
    timeLimit: Math.max(0.1, Number(setting('sandbox.timeLimit')) || 10),
    invariants: setting('sandbox.invariants') === true,
    // VS Code gives an object as a proxy, which cannot be sent to a worker.
    offchain: new OffchainSetting(JSON.parse(JSON.stringify(setting('sandbox.offchain') ?? false))),
  };
}

export function workspaceFolders(): string[] {
  return workspace.workspaceFolders?.map(({ uri }) => uri.fsPath) ?? [];
}

/** None in an untrusted workspace. */
export function trustedFolders(): readonly WorkspaceFolder[] {
  return workspace.isTrusted ? (workspace.workspaceFolders ?? []) : [];
}

/** The variables that a task starts with in this folder. */
export function taskEnvironment(folder = workspace.workspaceFolders?.[0]): NodeJS.ProcessEnv {
  const system = process.platform === 'win32' ? 'windows' : process.platform === 'darwin' ? 'osx' : 'linux';
  const given =
    workspace.getConfiguration('terminal.integrated.env').get<Record<string, unknown>>(system) ?? {};
  const expand = (text: string): string =>
    text.replace(
      /\$\{(?:workspaceFolder|env:(\w+))\}/g,
      (_, name?: string) => (name ? process.env[name] : folder?.uri.fsPath) ?? '',
    );
  const env = { ...process.env };
  for (const [name, value] of Object.entries(given))
    env[name] = typeof value === 'string' ? expand(value) : undefined;
  return env;
}

export function requireTrust(action: string): void {
  if (!workspace.isTrusted)
    throw new PalletscopeError(
      'not-allowed',
      `Palletscope does not ${action} in an untrusted workspace. Run "Manage Workspace Trust" first.`,
    );
}

/** The text of a file that is open with unsaved changes. */
export function unsavedText(file: string): string | undefined {
  return workspace.textDocuments.find(({ uri, isDirty }) => isDirty && uri.fsPath === file)?.getText();
}
