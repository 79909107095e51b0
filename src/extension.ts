import type { ExtensionContext } from 'vscode';
import { registerAccounts } from './editor/accounts/view';
import { registerActivity } from './editor/activity/view';
import { registerConnection } from './editor/connection/commands';
import { registerControl } from './editor/control/commands';
import { registerErrors } from './editor/errors/providers';
import { registerProblems } from './editor/problems/problems';
import { registerRuntime } from './editor/runtime/commands';
import { registerScenarios } from './editor/scenarios/commands';
import { registerSource } from './editor/source/commands';
import { registerState } from './editor/state/commands';
import { registerSubmit } from './editor/submit/commands';
import { Submitter } from './editor/submit/submitter';
import { Workbench } from './editor/workbench';

const FEATURES = [
  registerConnection,
  registerRuntime,
  registerControl,
  registerState,
  registerAccounts,
  registerSubmit,
  registerActivity,
  registerProblems,
  registerErrors,
  registerSource,
  registerScenarios,
];

let workbench: Workbench | undefined;

export function activate(context: ExtensionContext): void {
  workbench = new Workbench(context);
  for (const register of FEATURES) register(workbench);
}

export function deactivate(): Promise<void> | undefined {
  return workbench?.use(Submitter).save();
}
