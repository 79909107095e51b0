/** Completion and checks while a scenario or a call document is being typed. */
import { statSync } from 'node:fs';
import { Diagnostic, languages, Range, window, workspace, type TextDocument } from 'vscode';
import { Cache, InputError, JsonError, locator, messageOf, throttled, type Span } from '../../base';
import { startSandbox, type Connection } from '../../chain';
import {
  callSchema,
  chainOf,
  checkScenario,
  parseScenario,
  ScenarioError,
  scenarioSchema,
  type Scenario,
} from '../../scenario';
import { RuntimeChoice } from '../runtime/choice';
import { CALL_DOCUMENTS, readCallDocument } from '../submit/call-document';
import type { Workbench } from '../workbench';

export const SCENARIOS = { pattern: '**/*.scenario.json' };

type Mistake = { span: Span; message: string };

class Checks {
  /** Sandboxes that were started only to learn their metadata and token, and closed again. */
  private readonly known = new Cache<string, Connection>(4);

  constructor(private readonly workbench: Workbench) {}

  /** The chain that a scenario would run on. An untrusted workspace's own runtime is not run for this. */
  async chainFor(scenario: Pick<Scenario, 'chain' | 'preset'>): Promise<Connection | undefined> {
    const { workbench } = this;
    const { connection } = workbench.session;
    if (!scenario.chain && connection?.isSandbox) return connection;
    if (scenario.chain && !workspace.isTrusted) return undefined;
    const options = chainOf(scenario, workbench.use(RuntimeChoice).current);
    const age = options.file && statSync(options.file, { throwIfNoEntry: false })?.mtimeMs;
    return this.known.get(JSON.stringify([options, age]), async () => {
      const started = await startSandbox(workbench.connectionOptions(), options);
      await started.close();
      return started;
    });
  }

  async scenarioMistakes(document: TextDocument): Promise<Mistake[]> {
    let scenario: Scenario | undefined;
    try {
      scenario = parseScenario(document.getText(), document.uri.fsPath);
      const chain = await this.chainFor(scenario);
      return chain
        ? checkScenario(scenario, chain.metadata, chain.format).map(({ place, reason }) => ({
            span: place,
            message: reason,
          }))
        : [];
    } catch (error) {
      if (error instanceof ScenarioError) return [{ span: error.place, message: error.reason }];
      return [
        {
          span: scenario?.locate([/"spec"/i.test(document.getText()) ? 'spec' : 'runtime']) ?? {
            offset: 0,
            length: 1,
          },
          message: messageOf(error),
        },
      ];
    }
  }

  callMistakes(document: TextDocument): Mistake[] {
    const { connection } = this.workbench.session;
    try {
      if (connection) readCallDocument(document, connection.metadata, connection.format);
      return [];
    } catch (error) {
      const span =
        error instanceof JsonError
          ? error.span
          : locator(document.getText())(error instanceof InputError ? error.path : []);
      return [{ span, message: messageOf(error) }];
    }
  }
}

export function registerChecks(workbench: Workbench): void {
  const { session, documents } = workbench;
  const checks = new Checks(workbench);
  const collection = languages.createDiagnosticCollection('palletscope-documents');
  const namesOn = (chain: Connection | undefined): string[] => chain?.accounts.map(({ name }) => name) ?? [];

  /** All scenarios share one schema, so it is that of the one being edited. */
  let named: Pick<Scenario, 'chain' | 'preset'> = {};
  const publishSchemas = (): void => {
    documents.put('schemas', 'call.json', () =>
      JSON.stringify(callSchema(session.connection?.metadata, namesOn(session.connection))),
    );
    documents.put('schemas', 'scenario.json', async () => {
      const chain = await checks.chainFor(named).catch(() => undefined);
      return JSON.stringify(scenarioSchema(chain?.metadata, namesOn(chain)));
    });
  };
  const followScenario = (document: TextDocument): void => {
    try {
      const { chain, preset } = parseScenario(document.getText(), document.uri.fsPath);
      if (chain === named.chain) return;
      named = { chain, preset };
      publishSchemas();
    } catch {
      // It is being typed, and the last schema serves until it parses again.
    }
  };

  const check = async (document: TextDocument): Promise<void> => {
    const isScenario = languages.match(SCENARIOS, document) > 0;
    if (!isScenario && !languages.match(CALL_DOCUMENTS, document)) return;
    if (isScenario && document === window.activeTextEditor?.document) followScenario(document);
    const { version } = document;
    const mistakes = isScenario ? await checks.scenarioMistakes(document) : checks.callMistakes(document);
    if (document.version !== version || document.isClosed) return;
    const diagnostic = ({ span: { offset, length }, message }: Mistake): Diagnostic =>
      Object.assign(
        new Diagnostic(new Range(document.positionAt(offset), document.positionAt(offset + length)), message),
        { source: 'Palletscope' },
      );
    collection.set(document.uri, mistakes.map(diagnostic));
  };
  const checkVisible = throttled(200, () =>
    window.visibleTextEditors.forEach(({ document }) => workbench.inBackground(check(document))),
  );
  const chainChanged = (): void => {
    publishSchemas();
    checkVisible();
  };

  publishSchemas();
  setTimeout(checkVisible);
  session.changes.on(chainChanged);
  session.follow((connection) => [connection.upgrades.on(chainChanged)]);
  workbench.own(
    collection,
    window.onDidChangeVisibleTextEditors(checkVisible),
    window.onDidChangeActiveTextEditor(checkVisible),
    workspace.onDidChangeTextDocument(
      ({ document }) => document.uri.path.endsWith('.json') && checkVisible(),
    ),
    workspace.onDidCloseTextDocument(({ uri }) => collection.delete(uri)),
  );
}
