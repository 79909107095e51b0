/** Scenarios in VS Code's Testing view. */
import { basename } from 'node:path';
import {
  Location,
  Position,
  Range,
  TestMessage,
  TestRunProfileKind,
  TestRunRequest,
  tests,
  Uri,
  workspace,
  type CancellationToken,
  type TestItem,
  type TestRun,
} from 'vscode';
import { messageOf, oneAtATime, watchSettled } from '../../base';
import { Coverage } from '../../debug';
import { findScenarioFiles } from '../../rust';
import {
  covering,
  loadScenario,
  runScenario,
  ScenarioError,
  stepTitle,
  type RunOptions,
  type RunResult,
  type Scenario,
  type StepVerdict,
} from '../../scenario';
import type { DebugSessions } from '../debug/sessions';
import type { Editor } from '../editor';
import { workspaceFolders } from '../settings';
import { oneLine, terminalText } from '../ui/text';
import { SCENARIOS } from './checks';
import { linesOf, showCoverage } from './coverage';

function messageFor({ message = '', expected, actual, line = 1 }: StepVerdict, uri: Uri): TestMessage {
  const text = (value: unknown): string => JSON.stringify(value, null, 2);
  const own =
    expected === undefined
      ? new TestMessage(message)
      : TestMessage.diff(message, text(expected), text(actual));
  return Object.assign(own, { location: new Location(uri, new Position(line - 1, 0)) });
}

export class ScenarioTests {
  private readonly controller = tests.createTestController('palletscope', 'Scenarios');

  constructor(
    private readonly editor: Editor,
    private readonly debugSessions: DebugSessions,
  ) {
    const { controller } = this;
    editor.own(controller);
    controller.resolveHandler = async (item) => {
      if (item) return void this.tryLoad(item);
      const watcher = workspace.createFileSystemWatcher(SCENARIOS.pattern);
      const update = (uri: Uri): void => void this.tryLoad(this.itemFor(uri.fsPath));
      editor.own(
        watcher,
        watcher.onDidCreate(update),
        watcher.onDidChange(update),
        watcher.onDidDelete(({ fsPath }) => controller.items.delete(fsPath)),
      );
      for (const file of await findScenarioFiles(workspaceFolders())) this.itemFor(file);
    };
    controller.createRunProfile(
      'Run',
      TestRunProfileKind.Run,
      (request, token) =>
        request.continuous ? this.runOnChanges(request, token) : this.runAll(request, token),
      true,
      undefined,
      true,
    );
    controller.createRunProfile(
      'Debug',
      TestRunProfileKind.Debug,
      (request, token) => this.debugAll(request, token),
      true,
    );
    controller.createRunProfile(
      'Coverage',
      TestRunProfileKind.Coverage,
      (request, token) => this.runAll(request, token, new Coverage()),
      true,
    ).loadDetailedCoverage = (_, file) => Promise.resolve(linesOf(file));
  }

  /** Runs one file, and shows the result in the Testing view. It rejects where the file cannot be run. */
  async runFile(file: string): Promise<RunResult> {
    const item = this.itemFor(file);
    const run = this.controller.createTestRun(new TestRunRequest([item], undefined, undefined, false, true));
    try {
      return await this.runItem(item, run);
    } finally {
      run.end();
    }
  }

  private itemFor(file: string): TestItem {
    const item =
      this.controller.items.get(file) ??
      this.controller.createTestItem(
        file,
        oneLine(basename(file).replace(/\.scenario\.json$/i, '')),
        Uri.file(file),
      );
    this.controller.items.add(Object.assign(item, { canResolveChildren: true }));
    return item;
  }

  private load(item: TestItem): { scenario: Scenario; steps: TestItem[] } {
    const scenario = loadScenario(this.editor.session, item.id);
    const steps = scenario.steps.slice(0, 1000).map((step, at) => {
      const line = scenario.locate(['steps', at]).line - 1;
      return Object.assign(this.controller.createTestItem(String(at), oneLine(stepTitle(step)), item.uri), {
        range: new Range(line, 0, line, 0),
        sortText: String(at).padStart(6, '0'),
      });
    });
    item.children.replace(steps);
    item.error = undefined;
    return { scenario, steps };
  }

  private tryLoad(item: TestItem): Scenario | undefined {
    try {
      return this.load(item).scenario;
    } catch (error) {
      item.error = messageOf(error);
      return undefined;
    }
  }

  private runTraced(scenario: Scenario, options: RunOptions): Promise<RunResult> {
    return runScenario(this.editor.session, scenario, {
      ...options,
      pathOf: (file) => workspace.asRelativePath(file),
    });
  }

  /** `perform` runs it. */
  private async runItem(
    item: TestItem,
    run: TestRun,
    signal?: AbortSignal,
    perform = (scenario: Scenario) => this.runTraced(scenario, { signal }),
  ): Promise<RunResult> {
    const uri = Uri.file(item.id);
    const started = performance.now();
    run.started(item);
    try {
      const { scenario, steps } = this.load(item);
      const result = await perform(scenario);
      result.steps.forEach((step, at) => {
        const own = steps[at];
        if (step.line !== undefined && !signal?.aborted) run.failed(own ?? item, messageFor(step, uri));
        else if (own) run[step.passed ? 'passed' : 'skipped'](own);
        if (step.trace)
          run.appendOutput(
            terminalText([`${item.label}, line ${step.line}:`, ...step.trace]),
            undefined,
            own,
          );
      });
      if (result.passed) run.passed(item, performance.now() - started);
      else run.skipped(item);
      return result;
    } catch (error) {
      run.errored(
        item,
        messageFor(
          {
            passed: false,
            message: messageOf(error),
            line: error instanceof ScenarioError ? error.place.line : 1,
          },
          uri,
        ),
      );
      throw error;
    }
  }

  /** A step cannot run without those before it, so asking for one runs its file. */
  private filesOf({ include, exclude = [] }: TestRunRequest): TestItem[] {
    const all = include ?? [...this.controller.items].map(([, item]) => item);
    return [...new Set(all.map((item) => item.parent ?? item))].filter((item) => !exclude.includes(item));
  }

  /** Gives `work` each of the request's files, one after another. */
  private async inRun(
    request: TestRunRequest,
    token: CancellationToken,
    work: (item: TestItem, run: TestRun, signal: AbortSignal) => Promise<unknown>,
    finish?: (run: TestRun) => void,
  ): Promise<void> {
    const run = this.controller.createTestRun(request);
    const controller = new AbortController();
    const cancelling = [token, run.token].map((each) =>
      each.onCancellationRequested(() => controller.abort()),
    );
    // What went wrong is on the item.
    for (const item of this.filesOf(request))
      if (!controller.signal.aborted) await work(item, run, controller.signal).catch(() => undefined);
    for (const each of cancelling) each.dispose();
    if (!controller.signal.aborted) finish?.(run);
    run.end();
  }

  private runAll(request: TestRunRequest, token: CancellationToken, coverage?: Coverage): Promise<void> {
    const work = (item: TestItem, run: TestRun, signal: AbortSignal): Promise<RunResult> =>
      this.runItem(item, run, signal, (scenario) =>
        this.runTraced(scenario, { signal, observe: coverage && covering(this.editor.session, coverage) }),
      );
    return this.inRun(request, token, work, coverage && ((run) => showCoverage(run, coverage)));
  }

  private debugAll(request: TestRunRequest, token: CancellationToken): Promise<void> {
    return this.inRun(request, token, (item, run, signal) =>
      this.runItem(item, run, signal, ({ file }) => this.debugSessions.debugTest(file, run, signal)),
    );
  }

  private runOnChanges(request: TestRunRequest, token: CancellationToken): void {
    const run = oneAtATime(() =>
      this.runAll(new TestRunRequest(request.include, request.exclude, request.profile, true), token),
    );
    const fallback = this.editor.session.runtimeInUse.file;
    const filesOfScenario = (item: TestItem): string[] => {
      const { chain = fallback, steps = [] } = this.tryLoad(item) ?? {};
      return [
        item.id,
        chain ?? item.id,
        ...steps.flatMap((step) => (step.kind === 'upgrade' ? step.file : [])),
      ];
    };
    const files = new Set(this.filesOf(request).flatMap(filesOfScenario));
    const watches = [...files].map((file) => watchSettled(file, () => void run()));
    token.onCancellationRequested(() => watches.forEach((each) => each.dispose()));
  }
}
