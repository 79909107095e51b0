/** The commands that run, open and save scenarios. */
import { writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { commands, languages, Uri, window, workspace } from 'vscode';
import { isObject, PalletscopeError } from '../../base';
import type { Fields } from '../../codec';
import { findScenarioFiles } from '../../rust';
import { readScenario, runSteps, type RunResult } from '../../scenario';
import { startSandbox } from '../runtime/commands';
import { pathOf, workspaceFolders } from '../settings';
import { Lenses } from '../ui/lenses';
import { Cancelled, mention, notify } from '../ui/notify';
import { pick } from '../ui/prompts';
import type { Workbench } from '../workbench';
import { registerChecks, SCENARIOS } from './checks';
import { ScenarioTests } from './testing';

/** The treasury's counts on starting at block 0. */
const SAMPLES = ['treasury', 'erc20', 'tips', 'recovery'];
const LENSES = { runScenario: '$(play) Run Scenario', openScenario: 'Run and Open in the Views' };

async function fileOf(given: unknown, ask: boolean, target: unknown): Promise<string> {
  // The Testing view passes its item.
  const uri = isObject(target) && target.uri instanceof Uri ? target.uri : target;
  if (uri instanceof Uri) return uri.fsPath;
  if (given !== undefined || !ask) return pathOf(given, 'file');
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

/** The result as the commands give it. */
function told({ passed, steps }: RunResult, file: string, tell: boolean): RunResult {
  const failed = steps.find((step) => !step.passed);
  if (tell && failed) notify('error', `${basename(file)}:${failed.line}: ${failed.message}`);
  else if (tell) mention(`${basename(file)} passed.`);
  return {
    passed,
    steps: steps.map((step) =>
      step.passed
        ? step
        : { passed: false, message: step.line ? `Line ${step.line}: ${step.message}` : step.message },
    ),
  };
}

async function save(workbench: Workbench, given: unknown, ask: boolean): Promise<{ file: string }> {
  const { connection, origin } = workbench.session;
  if (!connection || origin?.kind !== 'sandbox')
    throw new PalletscopeError(
      'unsupported',
      'Only what was done in the sandbox can be saved. Start it, and submit a call.',
    );
  const defaultUri = Uri.file(join(workspaceFolders()[0] ?? '', 'new.scenario.json'));
  const chosen =
    given ?? (ask ? (await window.showSaveDialog({ title: 'Save as Scenario', defaultUri }))?.fsPath : null);
  if (chosen === undefined) throw new Cancelled();
  const file = pathOf(chosen, 'file');
  const { file: chain, preset } = origin.options;
  const header: Fields = {
    ...(chain && {
      [/\.json$/i.test(chain) ? 'spec' : 'runtime']: relative(dirname(file), chain).replaceAll(sep, '/'),
    }),
    ...(preset && { preset }),
  };
  // The user's own names for accounts mean nothing on another machine.
  const devNames = new Map(
    connection.accounts
      .filter(({ isDev }) => isDev)
      .map((known) => [connection.addressOf(known.account), known.name]),
  );
  writeFileSync(
    file,
    origin.history.toScenario(header, (address) => devNames.get(address)),
  );
  if (ask) await window.showTextDocument(Uri.file(file));
  return { file };
}

export function registerScenarios(workbench: Workbench): void {
  const tests = workbench.use(ScenarioTests);
  registerChecks(workbench);
  workbench.command('runScenario', ['file'], async (args, ask, target) => {
    const file = await fileOf(args.file, ask, target);
    return told(await tests.runFile(file), file, ask);
  });
  workbench.command('openScenario', ['file'], async (args, ask, target) => {
    const file = await fileOf(args.file, ask, target);
    const scenario = tests.read(file);
    return told(
      await runSteps(scenario, await startSandbox(workbench, tests.chainFor(scenario), ask)),
      file,
      ask,
    );
  });
  workbench.command('loadSample', [], async (_, ask) => {
    const connection = await startSandbox(workbench, {}, ask);
    for (const name of SAMPLES) {
      const file = join(workbench.context.extensionPath, 'runtime', 'scenarios', `${name}.scenario.json`);
      const result = await runSteps(readScenario(file), connection);
      told(result, file, !result.passed);
    }
    // The samples fail on purpose, which is no problem of the user's.
    await commands.executeCommand('palletscope.clearProblems', {});
    return connection.summary;
  });
  workbench.command('saveScenario', ['file'], ({ file }, ask) => save(workbench, file, ask));
  workbench.use(Lenses).atTop(SCENARIOS, LENSES);
}
