/** Connects the debug adapter to VS Code, and starts its sessions. */
import { basename } from 'node:path';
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
} from 'vscode';
import { PalletscopeError } from '../../base';
import type { Launcher } from '../../debug/adapter/adapter';
import { reloadRuntime, upgradeRuntime } from '../../operations';
import { launchDebugger, type RunResult } from '../../scenario';
import { isInItsFile } from '../../session';
import { runAsUser, runBuiltIn, type Args } from '../commands';
import type { Editor } from '../editor';
import { SCENARIOS } from '../scenarios/checks';
import { requireTrust, setting } from '../settings';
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

function nameOf({ call, scenario, block }: Args): string {
  if (typeof scenario === 'string') return basename(scenario);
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
    const ended = new Promise<void>((resolve) => {
      const stopOnCancel = (session: DebugSession): void =>
        signal.aborted
          ? void debug.stopDebugging(session)
          : signal.addEventListener('abort', () => stopOnCancel(session));
      listening.push(
        debug.onDidStartDebugSession((session) => isOwn(session) && stopOnCancel(session)),
        debug.onDidTerminateDebugSession((session) => isOwn(session) && resolve()),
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
        if (configuration.preLaunchTask) await this.takeUpBuild();
        return launchDebugger(
          { ...this.editor.commands.context, signal },
          configuration,
          startedAs(configuration)?.onResult,
        );
      },
      asText: plain,
    };
  }

  /** A task has just ended, and the reload that follows its build has not begun yet. */
  private async takeUpBuild(): Promise<void> {
    const { chain, session, commands } = this.editor;
    await chain.settled();
    const build = chain.sandbox?.source.history.builds.at(-1);
    if (!build?.file || (await isInItsFile(build, session.environment.assets))) return;
    if (setting('sandbox.onRebuild') === 'replay') await reloadRuntime(commands.context, undefined);
    if (setting('sandbox.onRebuild') === 'upgrade') await upgradeRuntime(commands.context, build.file);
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
