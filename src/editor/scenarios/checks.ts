/** Completion and checks while a scenario or a call document is being typed. */
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  Diagnostic,
  DiagnosticSeverity,
  languages,
  Position,
  Range,
  window,
  workspace,
  type TextDocument,
} from 'vscode';
import {
  Cache,
  fromHex,
  inBackground,
  InputError,
  JsonError,
  locator,
  megabytes,
  messageOf,
  throttled,
  type Span,
} from '../../base';
import { inspect, startSandbox, withFileSizesFrom, type Connection } from '../../chain';
import { loadMetadata, type Metadata } from '../../codec';
import {
  callSchema,
  checkScenario,
  MOST_MISTAKES,
  parseCallDocument,
  parseScenario,
  resolveCall,
  runtimeFor,
  ScenarioError,
  scenarioSchema,
  type ChainStart,
  type Scenario,
} from '../../scenario';
import type { Editor } from '../editor';
import { CALL_DOCUMENTS } from '../submit/call-document';

export const SCENARIOS = { pattern: '**/*.scenario.json' };

/** Parsing a longer text at every keystroke would hold up the editor. */
const LONGEST_CHECKED = 2 * 2 ** 20;

type Mistake = { span: Span; message: string; severity?: DiagnosticSeverity };

const AT_START: Span = { offset: 0, length: 1 };

function remark(message: string): Mistake {
  return { span: AT_START, message, severity: DiagnosticSeverity.Information };
}

function ageOf(file: string | undefined): number | undefined {
  return file ? statSync(file, { throwIfNoEntry: false })?.mtimeMs : undefined;
}

/** What checks need of a chain, which a closed connection still has. */
type KnownChain = Pick<Connection, 'metadata' | 'format' | 'accounts'>;

class Checks {
  /** Sandboxes that were started only to learn their metadata and token, and closed again. */
  private readonly known = new Cache<string, KnownChain>(4);

  private readonly upgrades = new Cache<string, Metadata>(4);

  constructor(private readonly editor: Editor) {}

  /** The chain that a scenario would run on. An untrusted workspace's own runtime is not run for this. */
  async chainFor(scenario: ChainStart): Promise<KnownChain | undefined> {
    const { session, chain } = this.editor;
    // Typing contacts no node.
    if (scenario.fork)
      return chain.all.find(({ sandbox }) => sandbox?.source.history.start.fork?.url === scenario.fork)
        ?.connection;
    if (!scenario.chain && chain.sandbox) return chain.sandbox.connection;
    if (scenario.chain && !workspace.isTrusted) return undefined;
    const runtime = runtimeFor(scenario, session.runtimeInUse);
    return this.known.get(JSON.stringify([runtime, ageOf(runtime.file)]), async () => {
      const started = await startSandbox(session.connectionOptions(), runtime);
      await started.close();
      return started;
    });
  }

  async scenarioMistakes(document: TextDocument, onParsed: (scenario: Scenario) => void): Promise<Mistake[]> {
    const { version } = document;
    let scenario: Scenario | undefined;
    try {
      onParsed((scenario = parseScenario(document.getText(), document.uri.fsPath)));
      const starts = [...(scenario.chains ?? [[undefined, scenario] as const])];
      const known = await Promise.all(starts.map(([, start]) => this.chainFor(start)));
      const network = known.flatMap((each) => each?.metadata ?? []);
      const errors: ScenarioError[] = [];
      // An expected error may be one of the chain that is not known.
      for (const [at, { metadata, format }] of known.every(Boolean) ? (known as KnownChain[]).entries() : [])
        errors.push(
          ...(await checkScenario(scenario, metadata, format, {
            chain: starts[at]?.[0],
            network,
            isOutdated: () => document.version !== version,
            metadataOf: async (file) => (workspace.isTrusted ? this.metadataOf(file) : undefined),
          })),
        );
      const mistakes = errors.map(({ place, reason }) => ({ span: place, message: reason }));
      return errors.length < MOST_MISTAKES
        ? mistakes
        : [...mistakes, remark(`Only the first ${MOST_MISTAKES} mistakes are marked.`)];
    } catch (error) {
      if (error instanceof ScenarioError) return [{ span: error.place, message: error.reason }];
      const field = scenario?.chains ? 'chains' : /"spec"/i.test(document.getText()) ? 'spec' : 'runtime';
      const span = scenario?.locate([field]) ?? AT_START;
      return [{ span, message: messageOf(error) }];
    }
  }

  callMistakes(document: TextDocument): Mistake[] {
    const { connection } = this.editor.chain;
    if (!connection) return [];
    try {
      const format = withFileSizesFrom(dirname(document.uri.fsPath), connection.format);
      resolveCall(parseCallDocument(document.getText(), document.uri.fsPath), connection.metadata, format);
      return [];
    } catch (error) {
      const span =
        error instanceof JsonError
          ? error.span
          : locator(document.getText())(error instanceof InputError ? error.path : []);
      return [{ span, message: messageOf(error) }];
    }
  }

  private metadataOf(file: string): Promise<Metadata> {
    const { assets } = this.editor.session.environment;
    return this.upgrades.get(`${ageOf(file)} ${file}`, async () =>
      loadMetadata(fromHex((await inspect(assets, file)).metadata)),
    );
  }
}

export function registerChecks(editor: Editor): void {
  const { chain, documents } = editor;
  const checks = new Checks(editor);
  const collection = languages.createDiagnosticCollection('palletscope-documents');
  const namesOn = (known: KnownChain | undefined): string[] => known?.accounts.map(({ name }) => name) ?? [];

  /** All scenarios share one schema, so it is that of the one being edited. */
  let named: ChainStart & { readonly chainNames: string[] } = { chainNames: [] };
  const publishSchemas = (): void => {
    documents.put('schemas', 'call.json', () =>
      JSON.stringify(callSchema(chain.connection?.metadata, namesOn(chain.connection))),
    );
    documents.put('schemas', 'scenario.json', async () => {
      const known = await checks.chainFor(named).catch(() => undefined);
      return JSON.stringify(scenarioSchema(known?.metadata, namesOn(known), named.chainNames));
    });
  };
  const mistakesIn = async (document: TextDocument, isScenario: boolean): Promise<Mistake[]> => {
    if (document.offsetAt(new Position(document.lineCount, 0)) > LONGEST_CHECKED)
      return [
        remark(
          `A file of more than ${megabytes(LONGEST_CHECKED)} is checked when it is run, and not as it is typed.`,
        ),
      ];
    if (!isScenario) return checks.callMistakes(document);
    return checks.scenarioMistakes(document, (scenario) => {
      const [{ chain: file, preset, fork } = scenario] = scenario.chains?.values() ?? [];
      const own = { chain: file, preset, fork, chainNames: [...(scenario.chains?.keys() ?? [])] };
      if (document !== window.activeTextEditor?.document || JSON.stringify(own) === JSON.stringify(named))
        return;
      named = own;
      publishSchemas();
    });
  };

  const check = async (document: TextDocument): Promise<void> => {
    const isScenario = languages.match(SCENARIOS, document) > 0;
    if (!isScenario && !languages.match(CALL_DOCUMENTS, document)) return;
    const { version } = document;
    const mistakes = await mistakesIn(document, isScenario);
    if (document.version !== version || document.isClosed) return;
    const diagnostic = ({ span: { offset, length }, message, severity }: Mistake): Diagnostic =>
      Object.assign(
        new Diagnostic(
          new Range(document.positionAt(offset), document.positionAt(offset + length)),
          message,
          severity,
        ),
        { source: 'Palletscope' },
      );
    collection.set(document.uri, mistakes.map(diagnostic));
  };
  const checkVisible = throttled(200, () =>
    window.visibleTextEditors.forEach(({ document }) => inBackground(check(document))),
  );
  const chainChanged = (): void => {
    publishSchemas();
    checkVisible();
  };

  publishSchemas();
  setTimeout(checkVisible);
  chain.changes.on(chainChanged);
  chain.follow((connection) => [connection.upgrades.on(chainChanged)]);
  editor.own(
    collection,
    window.onDidChangeVisibleTextEditors(checkVisible),
    window.onDidChangeActiveTextEditor(checkVisible),
    workspace.onDidChangeTextDocument(
      ({ document }) => document.uri.path.endsWith('.json') && checkVisible(),
    ),
    workspace.onDidCloseTextDocument(({ uri }) => collection.delete(uri)),
  );
}
