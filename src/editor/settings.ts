import { workspace } from 'vscode';
import { PalletscopeError } from '../base';
import type { LogLevel, SandboxSettings } from '../sandbox';

/** The manifest has the defaults, and says which of these an untrusted workspace cannot set. */
export interface Settings {
  'node.url': string;
  'node.types': string;
  'sandbox.startOnOpen': boolean;
  'sandbox.onRebuild': 'replay' | 'upgrade' | 'ask' | 'nothing';
  'sandbox.logLevel': LogLevel;
  'sandbox.timeLimit': number;
  'serve.allowedOrigins': string[];
  'build.command': string[];
  'debug.sourceMap': unknown;
  'errors.runtime': string;
  'errors.inlayHints': boolean;
  codeLens: boolean;
  transactionExtensions: Record<string, unknown>;
}

export function setting<Name extends keyof Settings>(name: Name): Settings[Name] {
  return workspace.getConfiguration('palletscope').get(name) as Settings[Name];
}

export function sandboxSettings(): SandboxSettings {
  return {
    logLevel: setting('sandbox.logLevel'),
    timeLimit: Math.max(0.1, Number(setting('sandbox.timeLimit')) || 10),
  };
}

export function workspaceFolders(): string[] {
  return workspace.workspaceFolders?.map(({ uri }) => uri.fsPath) ?? [];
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
