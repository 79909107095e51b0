import type { ExtensionContext } from 'vscode';
import { registerAccounts } from './editor/accounts';
import { registerActivity } from './editor/activity';
import { registerConnection } from './editor/connection';
import { registerControl } from './editor/control';
import { registerErrors } from './editor/errors';
import { registerProblems } from './editor/problems';
import { registerRuntime } from './editor/runtime';
import { registerScenarios } from './editor/scenarios';
import { registerSource } from './editor/source';
import { registerState } from './editor/state';
import { registerSubmit } from './editor/submit';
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
