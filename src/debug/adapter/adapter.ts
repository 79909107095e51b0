/** The debug adapter. */
import { DebugSession, Event, Response } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { codeOf, InputError, isHex, messageOf, optionalFlag, PalletscopeError, type Hex } from '../../base';
import { storageKey } from '../../codec';
import { failureTitle } from '../../errors';
import type { Breakpoint, BreakpointRequest, DebugStop, Motion } from '../../sandbox';
import type { Debuggee } from '../debuggee';
import { sourceOf, Stop } from './stop';
import { keyValue, parseStorageReference } from './storage-names';

export interface Launcher {
  /** What a configuration from the editor stands for. */
  complete(configuration: Record<string, unknown>): Record<string, unknown>;
  launch(configuration: Record<string, unknown>, signal: AbortSignal): Promise<Debuggee>;
  /** Keeps a message from being read as markup where it is shown. */
  asText(message: string): string;
}

const THREAD = { id: 1, name: 'Runtime' };

const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
  supportsDataBreakpoints: true,
  supportsFunctionBreakpoints: true,
  supportsEvaluateForHovers: true,
  supportsExceptionInfoRequest: true,
  supportsStepBack: true,
};

const MOTIONS: Record<string, Motion> = {
  continue: 'continue',
  next: 'over',
  stepIn: 'in',
  stepOut: 'out',
  stepBack: 'back',
  reverseContinue: 'reverse',
};

const REASONS: Record<DebugStop['reason'], string> = {
  entry: 'entry',
  step: 'step',
  breakpoint: 'breakpoint',
  write: 'data breakpoint',
  failure: 'exception',
};

/** A breakpoint that is still without its id, or why it cannot be made. */
type Wanted = BreakpointRequest | string;

export class DebugAdapter extends DebugSession {
  private readonly launching = new AbortController();
  private debuggee?: Debuggee;
  private current?: Stop;
  private stops = { onFailure: true, onEntry: false, onBreakpoints: true };
  /** By their file, and those on storage by their kind. */
  private readonly breakpoints = new Map<string, Breakpoint[]>();
  private lastId = 0;
  /** Requests are answered in their order, so that none sees half of a motion. */
  private work = Promise.resolve();

  constructor(private readonly launcher: Launcher) {
    super();
  }

  override dispose(): void {
    this.launching.abort(new PalletscopeError('cancelled', 'The debug session was ended.'));
    void this.debuggee?.close();
    this.debuggee = undefined;
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const response: DebugProtocol.Response = new Response(request);
    const { command } = request;
    // These must not wait for a launch or a long motion.
    if (command === 'disconnect' || command === 'pause') {
      if (command === 'pause') void this.debuggee?.interrupt();
      else this.dispose();
      return this.sendResponse(response);
    }
    this.work = this.work.then(async () => {
      try {
        response.body = await this.answer(command, request.arguments ?? {});
      } catch (error) {
        const message = command === 'launch' ? this.launcher.asText(messageOf(error)) : messageOf(error);
        // In a format, braces name variables.
        const body = {
          error: {
            id: 1,
            format: '{_message}',
            variables: { _message: message },
            showUser: command === 'launch',
          },
        };
        return this.sendResponse({ ...response, success: false, message, body });
      }
      this.sendResponse(response);
      if (command === 'launch') this.sendEvent(new Event('initialized'));
      const motion =
        command === 'configurationDone' ? (this.stops.onEntry ? 'entry' : 'continue') : MOTIONS[command];
      if (typeof motion === 'string') await this.move(motion).catch((error: unknown) => this.giveUp(error));
    });
  }

  private get running(): Debuggee {
    if (this.debuggee) return this.debuggee;
    throw new PalletscopeError('cancelled', 'The debug session has ended.');
  }

  private get stopped(): Stop {
    if (this.current) return this.current;
    throw new PalletscopeError('unsupported', 'The debugger is not at a stop.');
  }

  private async answer(command: string, given: unknown): Promise<unknown> {
    switch (command) {
      case 'initialize':
        return CAPABILITIES;
      case 'launch':
        return this.begin(this.launcher.complete(given as Record<string, unknown>));
      case 'setBreakpoints': {
        const { source, breakpoints = [] } = given as DebugProtocol.SetBreakpointsArguments;
        const file = source.path ?? '';
        return this.setBreakpoints(
          file,
          breakpoints.map(({ line, condition, hitCondition, logMessage }) => ({
            kind: 'line',
            file,
            line,
            condition,
            hitCondition,
            logMessage,
          })),
        );
      }
      case 'setDataBreakpoints':
        return this.setBreakpoints(
          'data',
          (given as DebugProtocol.SetDataBreakpointsArguments).breakpoints.map(({ dataId, ...rest }) =>
            isHex(dataId) ? onWrite(dataId, rest) : 'This is no storage key.',
          ),
        );
      case 'setFunctionBreakpoints': {
        const { breakpoints } = given as DebugProtocol.SetFunctionBreakpointsArguments;
        const wanted = breakpoints.map(({ name, ...rest }) =>
          this.prefixOf(name).then((prefix) => onWrite(prefix, rest), messageOf),
        );
        return this.setBreakpoints('named', await Promise.all(wanted));
      }
      case 'dataBreakpointInfo':
        return this.writeInfo(given as DebugProtocol.DataBreakpointInfoArguments);
      case 'threads':
        return { threads: [THREAD] };
      case 'stackTrace': {
        const { startFrame = 0, levels } = given as DebugProtocol.StackTraceArguments;
        const { frames } = this.stopped;
        return {
          stackFrames: frames.slice(startFrame, levels ? startFrame + levels : undefined),
          totalFrames: frames.length,
        };
      }
      case 'scopes':
        return { scopes: this.stopped.scopes((given as DebugProtocol.ScopesArguments).frameId) };
      case 'variables': {
        const { variablesReference, start, count } = given as DebugProtocol.VariablesArguments;
        return { variables: await this.stopped.variables(variablesReference, start, count) };
      }
      case 'evaluate': {
        const { expression, frameId } = given as DebugProtocol.EvaluateArguments;
        const {
          value: result,
          type,
          variablesReference,
          indexedVariables,
        } = await this.stopped.evaluate(expression, frameId);
        return { result, type, variablesReference, indexedVariables };
      }
      case 'exceptionInfo': {
        const { failure } = this.stopped.stop;
        return {
          exceptionId: failure ? failureTitle(failure) : '',
          description: failure?.docs,
          breakMode: 'always',
        };
      }
      case 'source':
        throw new PalletscopeError(
          'unsupported',
          'This source is not on this machine. For the SDK\'s, run "cargo fetch" in the workspace.',
        );
      case 'configurationDone':
      case 'setExceptionBreakpoints':
        return {};
    }
    if (Object.hasOwn(MOTIONS, command)) return {};
    throw new PalletscopeError('unsupported', `Palletscope's debugger cannot do "${command}".`);
  }

  private async begin(configuration: Record<string, unknown>): Promise<void> {
    const { signal } = this.launching;
    const isDebugging = configuration.noDebug !== true;
    this.stops = {
      onFailure: isDebugging && (optionalFlag(configuration.stopOnFailure, 'stopOnFailure') ?? true),
      onEntry: isDebugging && (optionalFlag(configuration.stopOnEntry, 'stopOnEntry') ?? false),
      onBreakpoints: isDebugging,
    };
    const debuggee = await this.launcher.launch(configuration, signal);
    if (signal.aborted) await debuggee.close();
    signal.throwIfAborted();
    this.debuggee = debuggee;
    void debuggee.ended.then((reason) => this.debuggee && this.end([reason], 'stderr'));
    for (const note of debuggee.notes) this.say(note, 'important');
    await this.setBreakpoints('data', []);
  }

  private async setBreakpoints(
    group: string,
    wanted: readonly Wanted[],
  ): Promise<{ breakpoints: DebugProtocol.Breakpoint[] }> {
    const { dev, session } = this.running;
    const own = wanted.map((each) => ({ id: ++this.lastId, each }));
    this.breakpoints.set(
      group,
      own.flatMap(({ id, each }) => (typeof each === 'string' ? [] : { ...each, id })),
    );
    const all = this.stops.onBreakpoints ? [...this.breakpoints.values()].flat() : [];
    const states = await dev('dev_debugBreakpoints', session, all, this.stops.onFailure);
    const breakpoints = own.map(({ id, each }): DebugProtocol.Breakpoint => {
      const { line, problem } =
        typeof each === 'string'
          ? { line: undefined, problem: each }
          : (states.find((state) => state.id === id) ?? {});
      return { id, verified: !problem, line, message: problem };
    });
    return { breakpoints };
  }

  /** Of a storage item that is named with values as its keys. */
  private async prefixOf(name: string): Promise<Hex> {
    const { metadata, format } = this.running.connection;
    const { item, keys } = parseStorageReference(this.current?.metadata ?? metadata, name);
    return storageKey(
      item,
      await Promise.all(keys.map((key) => keyValue(key, () => Promise.resolve()))),
      format,
    );
  }

  private async writeInfo({
    variablesReference,
    name,
  }: DebugProtocol.DataBreakpointInfoArguments): Promise<DebugProtocol.DataBreakpointInfoResponse['body']> {
    try {
      const rows = variablesReference ? await this.stopped.variables(variablesReference) : undefined;
      const dataId = rows ? rows.find((row) => row.name === name)?.prefix : await this.prefixOf(name);
      if (!dataId) throw new InputError('Only a storage item or one of its entries can be watched.');
      return { dataId, description: name, accessTypes: ['write'], canPersist: true };
    } catch (error) {
      return { dataId: null, description: messageOf(error) };
    }
  }

  private async move(motion: Motion): Promise<void> {
    const debuggee = this.running;
    const { stop, output, failures = [] } = await debuggee.dev('dev_debugMove', debuggee.session, motion);
    for (const { text, place } of output)
      this.say(
        text,
        'stdout',
        place?.file === undefined ? {} : { source: sourceOf(place.file), line: place.line },
      );
    const ending = failures.length
      ? `ended with ${[...new Set(failures.map(failureTitle))].join(', ')}`
      : 'has ended';
    if (!stop) return this.end([debuggee.verdict ?? `The run ${ending}. The chain is as it was.`], 'console');
    const { runtime, reason, failure, breakpoints } = stop;
    const metadata = await debuggee.connection.runtimes.metadataOf(
      runtime,
      runtime.codeHash,
      runtime.metadata,
    );
    this.current = new Stop(debuggee, stop, metadata, this.current?.nextReference ?? 1);
    const description = failure
      ? `Failed with ${failureTitle(failure)}`
      : this.current.writtenLabel && `Wrote ${this.current.writtenLabel}`;
    this.sendEvent(
      new Event('stopped', {
        reason: REASONS[reason],
        description,
        text: failure && failureTitle(failure),
        threadId: THREAD.id,
        allThreadsStopped: true,
        hitBreakpointIds: breakpoints,
      }),
    );
  }

  /** A motion has no places in between, so one that is paused goes back to where it started. */
  private giveUp(error: unknown): void {
    if (codeOf(error) !== 'cancelled' || !this.current || !this.debuggee)
      return this.end([messageOf(error)], 'stderr');
    this.say('Paused. The debugger is back at its last stop.', 'console');
    this.sendEvent(new Event('stopped', { reason: 'pause', threadId: THREAD.id, allThreadsStopped: true }));
  }

  private say(text: string, category: string, where: object = {}): void {
    // The console would act on a terminal's control codes, and 'important' is shown as a notification.
    const output = `${(category === 'important' ? this.launcher.asText(text) : text).replace(/[^\P{Cc}\n\t]/gu, '\ufffd')}\n`;
    this.sendEvent(new Event('output', { category, output, ...where }));
  }

  private end(lines: readonly string[], category: string): void {
    if (!this.debuggee) return;
    for (const line of lines) this.say(line, category);
    this.dispose();
    this.sendEvent(new Event('terminated'));
  }
}

function onWrite(
  prefix: Hex,
  { condition, hitCondition }: { condition?: string; hitCondition?: string },
): Wanted {
  return condition?.trim()
    ? 'A breakpoint on a write takes a hit count, and no condition.'
    : { kind: 'write', prefix, hitCondition };
}
