/** Benchmarks in VS Code's Testing view. Every run that a person starts goes through here, so the view has them all. */
import { isAbsolute } from 'node:path';
import {
  Position,
  TestMessage,
  TestMessageStackFrame,
  TestRunProfileKind,
  TestRunRequest,
  tests,
  Uri,
  window,
  type CancellationToken,
  type TestRun,
} from 'vscode';
import { codeOf, messageOf, Signal, type Progress } from '../../base';
import type { BenchmarkEnding, Failed } from '../../bench';
import type { BenchmarkRun } from '../../operations';
import { MissingFeatureError } from '../../protocol';
import type { Editor } from '../editor';
import { locationOf } from '../source/sources';
import { Cancelled, showError, whenSlow } from '../ui/notify';
import { terminalText } from '../ui/text';
import type { Catalog } from './catalog';
import { failurePlace, failureText } from './failure';
import { figuresText, SKIPPED } from './figures';
import { targetOf, type Target } from './pallets';
import { listedFor, type Prepared, type Runner, type Selection } from './runner';
import { DEBUGGABLE, TestItems } from './test-items';

/** It aborts when the progress or any of these is cancelled. */
function signalOf({ signal }: Progress, ...tokens: (CancellationToken | undefined)[]): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new Cancelled());
  for (const each of tokens) each?.onCancellationRequested(abort);
  signal?.addEventListener('abort', abort);
  if (signal?.aborted || tokens.some((each) => each?.isCancellationRequested)) abort();
  return controller.signal;
}

function titleOf({ targets = [], argument }: Selection): string {
  const [pallet, other] = new Set(targets.map((target) => target.pallet));
  const name = other === undefined ? (pallet ?? argument?.pallet) : undefined;
  return typeof name === 'string' ? `Benchmarking ${name}` : 'Benchmarking';
}

export class BenchmarkTests {
  /** Fires with the endings of each run that had any, also of one that was cancelled. */
  readonly runs = new Signal<readonly BenchmarkEnding[]>();
  private readonly controller = tests.createTestController('palletscope.benchmarks', 'Benchmarks');
  private readonly items = new TestItems(this.controller);

  constructor(
    private readonly editor: Editor,
    private readonly catalog: Catalog,
    private readonly runner: Runner,
    debug: (target: Target) => Promise<unknown>,
  ) {
    const { controller, items } = this;
    editor.own(controller);
    catalog.changes.on((known) => items.show(known));
    controller.resolveHandler = async () => void (await catalog.get());
    controller.refreshHandler = async () => void (await catalog.refresh());
    controller.createRunProfile(
      'Run',
      TestRunProfileKind.Run,
      (request, token) => this.runRequest(request, token),
      true,
    );
    const debugFirst = async ({ include = [] }: TestRunRequest): Promise<void> => {
      const [target, other] = items.targetsOf(include).filter(({ name }) => name !== undefined);
      if (!target || other) window.setStatusBarMessage('Benchmarks are debugged one at a time.', 5000);
      if (target) await editor.commands.withBuild({}, true, () => debug(target)).catch(showError);
    };
    controller.createRunProfile('Debug', TestRunProfileKind.Debug, debugFirst, true, DEBUGGABLE);
  }

  /** Resolves to nothing where the build has none of what was chosen. The tests then say why. */
  run(
    selection: Selection,
    request?: TestRunRequest,
    token?: CancellationToken,
  ): Promise<BenchmarkRun | undefined> {
    const work = async (progress: Progress): Promise<BenchmarkRun | undefined> => {
      const prepared = await this.runner.prepare(selection, {
        ...progress,
        signal: signalOf(progress, token),
      });
      this.items.show(prepared);
      const include = selection.targets?.flatMap((target) => this.items.itemOf(target) ?? []);
      const run = this.controller.createTestRun(
        request ?? new TestRunRequest(include, undefined, undefined, false, true),
      );
      try {
        return await this.runIn(run, prepared, { ...progress, signal: signalOf(progress, token, run.token) });
      } finally {
        run.end();
      }
    };
    return whenSlow(titleOf(selection), work, true);
  }

  private async runRequest(request: TestRunRequest, token: CancellationToken): Promise<void> {
    const { include, exclude = [] } = request;
    const excluded = this.items.targetsOf(exclude);
    if (!include) return this.runOwn(request, excluded, token).catch(showError);
    const selection = { targets: this.items.targetsOf(include), excluded };
    let isFirst = true;
    const run = (): Promise<unknown> => {
      // After a build, the request is long over.
      const wasFirst = isFirst;
      isFirst = false;
      return wasFirst ? this.run(selection, request, token) : this.run(selection);
    };
    await this.editor.commands.withBuild({}, true, run).catch(showError);
  }

  /**
   * "Run All Tests" comes to every extension, in any workspace, and is mostly meant for other tests. So it asks
   * for no build, and leaves out the SDK's pallets, which would take many minutes.
   */
  private async runOwn(request: TestRunRequest, excluded: Target[], token: CancellationToken): Promise<void> {
    if (!(await this.catalog.index.inWorkspace()).suites.length) return;
    const known = await this.catalog.refresh();
    const own = known.pallets.filter(({ suites }) => suites.length);
    const targets = own.map((pallet) => targetOf(pallet)).filter((target) => listedFor(target, known).length);
    let reason = 'No build has these benchmarks. Run one of them, or "Build for Benchmarks".';
    try {
      if (targets.length) return void (await this.run({ targets, excluded }, request, token));
    } catch (error) {
      if (!(error instanceof MissingFeatureError)) throw error;
      reason = error.message;
    }
    const run = this.controller.createTestRun(request);
    run.appendOutput(terminalText([reason]));
    const skipped = own.flatMap((pallet) => pallet.benchmarks.map(({ name }) => targetOf(pallet, name)));
    for (const item of skipped.flatMap((target) => this.items.itemOf(target) ?? [])) run.skipped(item);
    run.end();
  }

  private async runIn(
    run: TestRun,
    prepared: Prepared,
    progress: Progress,
  ): Promise<BenchmarkRun | undefined> {
    const { items } = this;
    const waiting = new Set(prepared.chosen?.flatMap((listed) => items.itemOf(listed) ?? []));
    for (const item of waiting) run.enqueued(item);
    for (const { target, reason } of prepared.missing) {
      const item = items.itemOf(target);
      if (item) run.errored(item, new TestMessage(reason));
      if (!item || !prepared.chosen?.length) showError(reason);
    }
    if (prepared.chosen?.length === 0) return undefined;
    const [endings, reports] = [[] as BenchmarkEnding[], [] as Promise<void>[]];
    let startedAt = 0;
    try {
      return await this.runner.run(prepared, progress, {
        onStart(listed) {
          const item = items.itemOf(listed);
          startedAt = performance.now();
          if (item) waiting.add(item);
          if (item) run.started(item);
        },
        onEnd: (ending) => {
          const item = items.itemOf(ending.benchmark);
          if (item) waiting.delete(item);
          endings.push(ending);
          reports.push(this.report(run, prepared, ending, performance.now() - startedAt));
        },
      });
    } catch (error) {
      const isCancelled = progress.signal?.aborted || codeOf(error) === 'cancelled';
      for (const item of waiting)
        if (isCancelled) run.skipped(item);
        else run.errored(item, new TestMessage(messageOf(error)));
      throw isCancelled ? new Cancelled() : error;
    } finally {
      await Promise.all(reports);
      if (endings.length) this.runs.fire(endings);
    }
  }

  private async report(
    run: TestRun,
    prepared: Prepared,
    ending: BenchmarkEnding,
    duration: number,
  ): Promise<void> {
    const { pallet, name } = ending.benchmark;
    const item = this.items.itemOf(ending.benchmark);
    const print = (text: string, more: readonly string[] = []): void =>
      run.appendOutput(terminalText([...`${pallet}.${name}: ${text}`.split('\n'), ...more]), undefined, item);
    if (!item) return;
    if (ending.status === 'measured') {
      print(
        figuresText(ending.benchmark),
        ending.benchmark.warnings.map((warning) => `  Warning: ${warning}`),
      );
      run.passed(item, duration);
    } else if (ending.status === 'skipped') {
      print(SKIPPED);
      run.skipped(item);
    } else {
      print(failureText(ending.benchmark));
      run.failed(item, await this.messageFor(ending.benchmark, prepared), duration);
    }
  }

  private async messageFor(failed: Failed, { pallets }: Prepared): Promise<TestMessage> {
    const suites =
      pallets.find(({ pallet, suites: own }) => pallet === failed.pallet && own.length)?.suites ??
      (await this.catalog.index.suitesOf(failed, [], 'all').catch(() => []));
    const own = suites.flatMap(({ benchmarks }) => benchmarks).find(({ name }) => name === failed.name);
    const place = failurePlace(failed, own?.place);
    const stackTrace = failed.error.stack?.map(({ function: label, file, line = 1 }) =>
      file && isAbsolute(file)
        ? new TestMessageStackFrame(label, Uri.file(file), new Position(Math.max(0, line - 1), 0))
        : new TestMessageStackFrame(label),
    );
    return Object.assign(new TestMessage(failureText(failed)), {
      location: place && locationOf(place),
      stackTrace,
    });
  }
}
