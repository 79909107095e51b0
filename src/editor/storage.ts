import { join } from 'node:path';
import type { ExtensionContext } from 'vscode';
import { isObject, Store } from '../base';
import { notify } from './ui/notify';

type Scope = 'user' | 'workspace';

/** The extension's files: those of the user, and those of this workspace. */
export class ExtensionStorage {
  constructor(private readonly context: ExtensionContext) {}

  path(scope: Scope, name: string): string {
    const { storageUri, globalStorageUri } = this.context;
    return join(((scope === 'workspace' && storageUri) || globalStorageUri).fsPath, name);
  }

  list<T>(scope: Scope, name: string, isItem: (item: Record<string, unknown>) => boolean): Store<T> {
    const store = new Store<T>(
      this.path(scope, name),
      (item) => isObject(item) && isItem(item),
      (problem) => notify('warning', problem),
    );
    this.context.subscriptions.push(store);
    return store;
  }
}
