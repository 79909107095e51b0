/** The commands that run, open and save scenarios. */
import { basename, dirname } from 'node:path';
import { languages, Uri, window, workspace } from 'vscode';
import { isObject, PalletscopeError } from '../../base';
import { perform, type NoArgument, type Operation } from '../../operations';
import { findScenarioFiles } from '../../rust';
import {
  loadNetworkSampleOperation,
  loadSampleOperation,
  openScenario,
  runScenarioOperation,
  sandboxToSave,
  saveScenarioOperation,
  scenarioResultOf,
  type RunResult,
} from '../../scenario';
import { runBuiltIn } from '../commands';
import type { DebugSessions } from '../debug/sessions';
import type { Editor } from '../editor';
import { showViews } from '../runtime/commands';
import { showSampleSource } from '../runtime/sample-source';
import { workspaceFolders } from '../settings';
import type { Lenses } from '../ui/lenses';
import { mention, notify, whenSlow } from '../ui/notify';
import { pick } from '../ui/prompts';
import { askSaveFile } from '../ui/value-prompts';
import { registerChecks, SCENARIOS } from './checks';
import { ScenarioTests } from './testing';

const LENSES = {
  runScenario: '$(play) Run Scenario',
  debugScenario: '$(debug-alt) Debug',
  openScenario: 'Run and Open in the Views',
};

async function askScenario(given: unknown, target: unknown): Promise<unknown> {
  // The Testing view passes its item.
  const uri = isObject(target) && target.uri instanceof Uri ? target.uri : target;
  if (uri instanceof Uri) return uri.fsPath;
  if (given !== undefined) return given;
  const document = window.activeTextEditor?.document;
  if (document && languages.match(SCENARIOS, document)) return document.uri.fsPath;
  const choices = (await findScenarioFiles(workspaceFolders())).map((file) => ({
    label: basename(file),
    description: workspace.asRelativePath(dirname(file)),
    value: file,
  }));
  if (!choices.length)
    throw new PalletscopeError(
      'bad-file',
      'The workspace has no *.scenario.json. Make one with "Palletscope: Save as Scenario".',
    );
  return pick({ title: 'Run Scenario' }, { placeholder: 'Which scenario?', choices });
}

function tellResult({ passed, steps }: RunResult, file: string): void {
  const failed = steps.find(({ line }) => line !== undefined);
  if (failed) notify('error', `${basename(file)}:${failed.line}: ${failed.message}`);
  else if (passed) mention(`${basename(file)} passed.`);
}

export function registerScenarios(editor: Editor, lenses: Lenses, debugSessions: DebugSessions): void {
  const { session, chain, commands } = editor;
  const tests = new ScenarioTests(editor, debugSessions);
  registerChecks(editor);
  const running = (
    name: 'runScenario' | 'openScenario',
    run: (file: string, isInteractive: boolean) => Promise<RunResult>,
  ): void =>
    commands.register(name, runScenarioOperation.fields, async ({ args, isInteractive, target }) => {
      const file = session.pathOf(isInteractive ? await askScenario(args.file, target) : args.file, 'file');
      const result = await run(file, isInteractive);
      if (isInteractive) tellResult(result, file);
      return scenarioResultOf(result);
    });
  running('runScenario', (file) => tests.runFile(file));
  running('openScenario', async (file, isInteractive) => {
    const result = await whenSlow(
      `Running ${basename(file)}`,
      (progress) => openScenario({ ...commands.context, ...progress }, file),
      true,
    );
    if (isInteractive) await showViews();
    return result;
  });
  commands.action<Uri>('debugScenario', ({ fsPath }) => debugSessions.start({ scenario: fsPath }));
  const sample = (name: string, operation: Operation<NoArgument>, show?: () => unknown): void =>
    commands.register(name, [], async ({ isInteractive }) => {
      const summary = await whenSlow('Loading the sample', () => perform(operation, commands.context));
      // The samples fail on purpose, which is no problem of the user's.
      await runBuiltIn('palletscope.clearProblems', {});
      if (isInteractive) await showViews().then(show);
      return summary;
    });
  sample('loadSample', loadSampleOperation, () => showSampleSource(session.environment.assets));
  sample('loadNetworkSample', loadNetworkSampleOperation);
  commands.operation('saveScenario', saveScenarioOperation, {
    async ask({ file }) {
      sandboxToSave(chain);
      return { file: file ?? (await askSaveFile('Save as Scenario', 'new.scenario.json')) };
    },
    async tell({ file, notes }) {
      if (notes) notify('warning', notes.join(' '));
      await window.showTextDocument(Uri.file(file));
    },
  });
  lenses.atTop(SCENARIOS, LENSES);
}
