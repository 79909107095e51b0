import { join } from 'node:path';
import { commands, window, type Disposable, type ExtensionContext } from 'vscode';
import { isObject, matchKeys, messageOf, PalletscopeError, Store } from '../base';
import { assetsIn, type Assets, type Connection, type ConnectionOptions } from '../chain';
import { Keychain } from './accounts/keychain';
import { Documents } from './documents';
import { Session } from './session';
import { setting, workspaceFolders } from './settings';
import { Cancelled, notify, showError } from './ui/notify';

export type Args = Record<string, unknown>;

/** Menus pass a row or a Uri, and only a program passes a plain object. */
function isPlain(value: unknown): value is Args {
  const prototype: unknown = isObject(value) ? Object.getPrototypeOf(value) : Array.prototype;
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** What every feature is handed. */
export class Workbench {
  readonly assets: Assets;
  readonly log = window.createOutputChannel('Palletscope', { log: true });
  readonly session = new Session(() => this.connectionOptions());
  readonly documents = new Documents();
  private readonly services = new Map<unknown, unknown>();

  constructor(readonly context: ExtensionContext) {
    this.assets = assetsIn(context.extensionPath);
    this.own(this.log, this.session, this.documents);
  }

  own(...disposables: Disposable[]): void {
    this.context.subscriptions.push(...disposables);
  }

  /** The one instance of a service that several features share. */
  use<T>(Service: new (workbench: Workbench) => T): T {
    if (!this.services.has(Service)) this.services.set(Service, new Service(this));
    return this.services.get(Service) as T;
  }

  connectionOptions(): ConnectionOptions {
    return {
      assets: this.assets,
      folder: workspaceFolders()[0],
      accounts: () => this.use(Keychain).accounts(),
      extensions: () => setting('transactionExtensions'),
    };
  }

  /** A path in the user's storage, or in this workspace's. */
  storagePath(scope: 'user' | 'workspace', name: string): string {
    const { storageUri, globalStorageUri } = this.context;
    return join(((scope === 'workspace' && storageUri) || globalStorageUri).fsPath, name);
  }

  store<T>(scope: 'user' | 'workspace', name: string, isItem: (item: Args) => boolean): Store<T> {
    const store = new Store<T>(
      this.storagePath(scope, name),
      (item) => isObject(item) && isItem(item),
      (problem) => notify('warning', problem),
    );
    this.own(store);
    return store;
  }

  /**
   * Registers a public command. Given an object with these `fields`, it does not prompt, and it rejects on
   * failure. Otherwise `ask` is true, failures are shown, and `target` is what a menu passed.
   */
  command(
    name: string,
    fields: readonly string[],
    run: (args: Args, ask: boolean, target: unknown) => unknown,
  ): void {
    const handle = async (given: unknown): Promise<unknown> => {
      const ask = !isPlain(given) || given.prompt === true;
      try {
        const object = isPlain(given) ? given : {};
        const args = Object.fromEntries(
          [...matchKeys(object, [...fields, 'prompt'])].map(([field, key]) => [field, object[key]]),
        );
        return await run(args, ask, isPlain(given) ? undefined : given);
      } catch (error) {
        if (!(error instanceof Cancelled)) this.log.warn(`${name}: ${messageOf(error)}`);
        if (!ask) throw new PalletscopeError('bad-input', messageOf(error), { cause: error });
        return showError(error);
      }
    };
    this.own(commands.registerCommand(`palletscope.${name}`, handle));
  }

  /** Registers a command of a row, a lens or a link, whose argument is no contract. */
  action<T>(name: string, run: (target: T) => unknown): void {
    this.own(
      commands.registerCommand(`palletscope.${name}`, (target: T) =>
        Promise.resolve()
          .then(() => run(target))
          .catch(showError),
      ),
    );
  }

  /** The chain in use. Where there is none and the user can be asked, they are offered one. */
  async chain(ask: boolean): Promise<Connection> {
    if (ask && !this.session.connection) {
      await commands.executeCommand('palletscope.chooseChain');
      if (!this.session.connection) throw new Cancelled();
    }
    return this.session.require();
  }

  /** For work that nobody waits for. */
  inBackground(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.log.warn(messageOf(error)));
  }
}

/** Runs one of our commands as the user would: it asks for what is missing, and shows its own errors. */
export function runAsUser(name: string, args: Args = {}): Thenable<unknown> {
  return commands.executeCommand(`palletscope.${name}`, { ...args, prompt: true });
}
