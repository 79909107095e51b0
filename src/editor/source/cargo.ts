import { workspace, type WorkspaceFolder } from 'vscode';
import { reportStray } from '../../base';
import { Cargo } from '../../rust';
import { taskEnvironment } from '../settings';

/** Cargo as a task would run it. An untrusted workspace has no program run on it. */
export function trustedCargo(folder?: WorkspaceFolder): Cargo | undefined {
  // Each chunk of the bundle lies beside the worker.
  const options = { workerFolder: __dirname, env: taskEnvironment(folder), report: reportStray };
  return workspace.isTrusted ? new Cargo(options) : undefined;
}
