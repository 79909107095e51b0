/** Connects the debug adapter to VS Code, and starts its sessions. */
import { basename, resolve } from 'node:path';
import {
  debug,
  DebugAdapterInlineImplementation,
  languages,
  SourceBreakpoint,
  window,
  workspace,
  type DebugConfiguration,
  type DebugSession,
  type Disposable,
  type TestRun,
  type WorkspaceFolder,
} from 'vscode';
import { isObject, PalletscopeError } from '../../base';
import type { Launcher } from '../../debug/adapter/adapter';
import { launchDebugger, loadScenario, type RunResult } from '../../scenario';
import { isInItsFile } from '../../session';
import { runAsUser, runBuiltIn, type Args } from '../commands';
import type { Editor } from '../editor';
import { findRuntimes } from '../runtime/choice';
import { SCENARIOS } from '../scenarios/checks';
import { requireTrust } from '../settings';
import { CALL_DOCUMENTS } from '../submit/call-document';
import { plain } from '../ui/text';

const TYPE = 'palletscope';

interface Started {
  readonly argument: Args;
  readonly onResult?: (result: RunResult) => void;
}

function hasRustBreakpoints(): boolean {
  return debug.breakpoints.some(
    (each) =>
      each.enabled &&
      each instanceof SourceBreakpoint &&
      !each.logMessage &&
      /\.rs$/i.test(each.location.uri.path),
  );
}

/** A path in a launch.json starts from that file's own workspace folder. */
function withPathsFrom(
  folder: WorkspaceFolder | undefined,
  configuration: DebugConfiguration,
): DebugConfiguration {
  for (const field of ['runtime', 'scenario']) {
    const path: unknown = configuration[field];
    if (folder && typeof path === 'string' && path.trim())
      configuration[field] = resolve(folder.uri.fsPath, path.trim());
  }
  return configuration;
}

function nameOf({ call, scenario, benchmark, block, worker }: Args): string {
  if (isObject(benchmark)) return `Benchmark ${String(benchmark.name)}`;
  if (typeof scenario === 'string') return basename(scenario);
  if (worker) return 'Offchain workers';
  return typeof call === 'string' ? call : block === undefined ? 'Extrinsic' : 'Block';
}

export class DebugSessions {
  /**
   * What the sessions that we start run, by a number in their configuration. VS Code would replace each `${…}` in
   * a call's arguments, and may run a command for it.
   */
  private readonly started: Started[] = [];

  constructor(private readonly editor: Editor) {
    editor.own(
      debug.registerDebugAdapterDescriptorFactory(TYPE, {
        createDebugAdapterDescriptor: async () => {
          const { DebugAdapter } = await import('../../debug/adapter/adapter');
          return new DebugAdapterInlineImplementation(new DebugAdapter(this.launcher));
        },
      }),
      debug.registerDebugConfigurationProvider(TYPE, {
        resolveDebugConfiguration: (_, configuration) =>
          configuration.type ? configuration : this.debugWhatIsOpen(),
        resolveDebugConfigurationWithSubstitutedVariables: withPathsFrom,
      }),
    );
  }

  /** Without breakpoints there would be nothing to see of a call that succeeds, so it then stops at its first line. */
  async start(
    argument: Args,
    testing?: { run: TestRun; onResult: (result: RunResult) => void },
  ): Promise<boolean> {
    requireTrust('debug');
    const stopOnEntry = argument.stopOnEntry ?? !hasRustBreakpoints();
    const request =
      this.started.push({ argument: { ...argument, stopOnEntry }, onResult: testing?.onResult }) - 1;
    const name = plain(nameOf(argument)).replaceAll('${', '$\u200b{');
    const configuration = { type: TYPE, request: 'launch', name, __request: request };
    const isStarted = await debug.startDebugging(workspace.workspaceFolders?.[0], configuration, {
      testRun: testing?.run,
    });
    if (isStarted) void runBuiltIn('workbench.view.debug');
    return isStarted;
  }

  /** Resolves to the scenario's result once its session has ended. VS Code's Stop cancels the test run, and no more. */
  async debugTest(scenario: string, run: TestRun, signal: AbortSignal): Promise<RunResult> {
    let result: RunResult | undefined;
    const request = this.started.length;
    const isOwn = ({ configuration }: DebugSession): boolean => configuration.__request === request;
    const listening: Disposable[] = [];
    const ended = new Promise<void>((end) => {
      const stopOnCancel = (session: DebugSession): void =>
        signal.aborted
          ? void debug.stopDebugging(session)
          : signal.addEventListener('abort', () => stopOnCancel(session));
      listening.push(
        debug.onDidStartDebugSession((session) => isOwn(session) && stopOnCancel(session)),
        debug.onDidTerminateDebugSession((session) => isOwn(session) && end()),
      );
    });
    try {
      if (await this.start({ scenario }, { run, onResult: (own) => (result = own) })) await ended;
    } finally {
      for (const each of listening) each.dispose();
    }
    if (result) return result;
    throw new PalletscopeError('cancelled', 'The debug session did not start.');
  }

  private get launcher(): Launcher {
    const startedAs = ({ __request: request }: Args): Started | undefined => this.started[Number(request)];
    return {
      complete: (configuration) => ({ ...configuration, ...startedAs(configuration)?.argument }),
      launch: async (configuration, signal) => {
        const runtime =
          configuration.runtime ??
          (configuration.preLaunchTask ? await this.justBuilt(configuration) : undefined);
        return launchDebugger(
          { ...this.editor.commands.context, signal },
          { ...configuration, runtime },
          startedAs(configuration)?.onResult,
        );
      },
      asText: plain,
    };
  }

  /** What a task has just built, where that is not what would run anyway. */
  private async justBuilt({ scenario, benchmark }: Args): Promise<string | undefined> {
    // The newest build with benchmarks is found anyway.
    if (benchmark !== undefined) return undefined;
    const { chain, session } = this.editor;
    await chain.settled();
    if (scenario !== undefined && loadScenario(session, session.pathOf(scenario, 'scenario')).chain)
      return undefined;
    const build = chain.sandbox?.source.history.builds.at(-1);
    // The reload that follows a build may not have begun yet, or is left to the user.
    if (build?.file) return (await isInItsFile(build, session.environment.assets)) ? undefined : build.file;
    if (chain.connection ? !chain.sandbox : session.runtimeInUse.file) return undefined;
    return (await findRuntimes()).find(({ kind }) => kind === 'runtime')?.file;
  }

  /** For F5 without a launch.json. The command starts a session of its own. */
  private debugWhatIsOpen(): DebugConfiguration | undefined {
    const document = window.activeTextEditor?.document;
    if (document && languages.match(CALL_DOCUMENTS, document)) void runAsUser('debugDocument');
    else if (document && languages.match(SCENARIOS, document))
      void runAsUser('debug', { scenario: document.uri.fsPath });
    else void runAsUser('debug');
    return undefined;
  }
}
