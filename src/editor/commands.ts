/** Turns operations into commands. For a person, a command asks for what is missing and shows how it went. */
import { commands } from 'vscode';
import { codeOf, fieldsNamed, isObject, messageOf, optionalFlag, type Progress } from '../base';
import type { Connection } from '../chain';
import { contextFor, fieldsOfOperation, perform, type Context, type Operation } from '../operations';
import { MissingFeatureError } from '../protocol';
import type { Session } from '../session';
import type { Own } from './editor';
import type { Log } from './log';
import { Cancelled, showError, whenSlow } from './ui/notify';

export type Args = Record<string, unknown>;

/** One use of a command. */
export interface Invocation {
  readonly args: Args;
  /** A person ran it, or a program gave `prompt: true`. */
  readonly isInteractive: boolean;
  /** What a menu or a lens passed: a row, or a Uri. */
  readonly target?: unknown;
}

/** The editor's part in an operation. */
export interface Prompting<Result> {
  /** Where there is no chain, a person is first offered one. */
  readonly needsChain?: boolean;
  /** Completes a person's argument. */
  readonly ask?: (args: Args, target: unknown) => Promise<Args>;
  /** Shown once the work has turned out to be slow. */
  readonly title?: (args: Args) => string;
  readonly isCancellable?: boolean;
  /** Tells a person the result. */
  readonly tell?: (result: Result) => unknown;
}

/** Offers the build that is lacking, and returns at once. `goOn` gets its wasm when it is made. */
export type BuildOffer = (error: MissingFeatureError, goOn: (file: string) => unknown) => void;

/** Menus pass a row or a Uri, and only a program passes a plain object. */
function isPlain(value: unknown): value is Args {
  const prototype: unknown = isObject(value) ? Object.getPrototypeOf(value) : Array.prototype;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** No menu passes such a value, so it is a program's mistake. */
function isStray(value: unknown): boolean {
  return value !== undefined && value !== null && !isObject(value);
}

export class Commands {
  /** Set by the feature that builds. */
  offerBuild: BuildOffer = showError;

  constructor(
    private readonly session: Session,
    private readonly log: Log,
    private readonly own: Own,
  ) {}

  /** For an operation on the chain in the views. */
  get context(): Context {
    return { session: this.session, chain: this.session.chain().named() };
  }

  /** For work on the chain that an argument names. */
  contextFor({ chain }: Args): Context {
    return contextFor(this.context, chain);
  }

  /** Turns the views to the chain that an argument names, and gives the rest of it. */
  async show({ chain, ...rest }: Args): Promise<Args> {
    if (chain === undefined) return rest;
    const host = this.session.chain();
    await host.settled();
    host.show(host.named(chain));
    return rest;
  }

  /** For a command that works in the views, whoever runs it. */
  registerInViews(name: string, fields: readonly string[], run: (invocation: Invocation) => unknown): void {
    this.register(name, [...fields, 'chain'], async (invocation) =>
      run({ ...invocation, args: await this.show(invocation.args) }),
    );
  }

  /**
   * Registers a public command. A program gets a failure as a rejection, and a person as a notification.
   * A person's prompts are about the views, so for one the views turn to the `chain` that is named.
   */
  register(name: string, fields: readonly string[], run: (invocation: Invocation) => unknown): void {
    const handle = async (given: unknown): Promise<unknown> => {
      const isProgram = isPlain(given) || isStray(given);
      let isInteractive = !isProgram || (isPlain(given) && given.prompt === true);
      try {
        const { prompt, ...args } = fieldsNamed(
          isProgram ? given : {},
          [...fields, 'prompt'],
          'the argument',
        );
        isInteractive ||= optionalFlag(prompt, 'prompt') ?? false;
        const target = isProgram ? undefined : given;
        return await this.withBuild(isInteractive ? await this.show(args) : args, isInteractive, (own) =>
          run({ args: own, isInteractive, target }),
        );
      } catch (error) {
        if (codeOf(error) !== 'cancelled') this.log.warn(`${name}: ${messageOf(error)}`);
        if (!isInteractive) throw error;
        return showError(error);
      }
    };
    this.own(commands.registerCommand(`palletscope.${name}`, handle));
  }

  operation<Argument, Result>(
    name: string,
    operation: Operation<Argument, Result>,
    { needsChain, ask, title, isCancellable, tell }: Prompting<Result> = {},
  ): void {
    this.register(name, fieldsOfOperation(operation), async ({ args: given, isInteractive, target }) => {
      if (isInteractive && needsChain) await this.offerChain();
      const args = isInteractive && ask ? await ask(given, target) : given;
      // After a build it goes on from here, so nothing is asked twice.
      return this.withBuild(args, isInteractive, async (own) => {
        const run = (progress: Progress): Promise<Result> =>
          perform(operation, { session: this.session, chain: this.session.chain(), ...progress }, own);
        const result = await (title ? whenSlow(title(own), run, isCancellable) : run({}));
        if (isInteractive) await tell?.(result);
        return result;
      });
    });
  }

  /** Where `work` lacks a build with a feature, a person is offered it, and `work` runs again once it is made. */
  async withBuild(args: Args, isInteractive: boolean, work: (args: Args) => unknown): Promise<unknown> {
    try {
      return await work(args);
    } catch (error) {
      if (!isInteractive || !(error instanceof MissingFeatureError)) throw error;
      this.log.warn(error.message);
      return this.offerBuild(error, (runtime) =>
        work(args.runtime === undefined ? args : { ...args, runtime }),
      );
    }
  }

  /** Registers a command of a row, a lens or a link, whose argument is no contract. */
  action<T>(name: string, run: (target: T) => unknown): void {
    this.own(
      commands.registerCommand(`palletscope.${name}`, (target: T) =>
        this.withBuild({}, true, () => run(target)).catch(showError),
      ),
    );
  }

  /** The chain in the views, for prompts to read from. Where there is none, a person is offered one. */
  async connection(isInteractive = true): Promise<Connection> {
    if (isInteractive) await this.offerChain();
    return this.session.chain().use((connection) => connection);
  }

  private async offerChain(): Promise<void> {
    const chain = this.session.chain();
    await chain.settled();
    if (chain.connection) return;
    await commands.executeCommand('palletscope.chooseChain');
    if (!chain.connection) throw new Cancelled();
  }
}

/** Runs one of our commands as the user would: it asks for what is missing, and shows its own errors. */
export function runAsUser(name: string, args: Args = {}): Thenable<unknown> {
  return commands.executeCommand(`palletscope.${name}`, { ...args, prompt: true });
}

export function setContext(key: string, value: boolean): void {
  void commands.executeCommand('setContext', `palletscope.${key}`, value);
}

/** Runs one of VS Code's own commands. */
export function runBuiltIn(id: string, ...args: unknown[]): Thenable<unknown> {
  return commands.executeCommand(id, ...args);
}
