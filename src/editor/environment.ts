/** What the session takes from VS Code. */
import { ConfigurationTarget, workspace, type ExtensionContext } from 'vscode';
import { within } from '../base';
import { assetsIn } from '../chain';
import {
  isSavedAccount,
  isSentCall,
  SavedHistories,
  sourceMapFrom,
  type Environment,
  type Workspace,
} from '../session';
import type { Documents } from './documents';
import { builtRuntimes } from './runtime/choice';
import type { FeatureBuilds } from './runtime/feature-builds';
import type { LastRuntime } from './runtime/last-runtime';
import { requireTrust, sandboxSettings, setting, unsavedText, workspaceFolders } from './settings';
import type { Sources } from './source/sources';
import type { ExtensionStorage } from './storage';
import { confirmSigning } from './submit/confirm';

interface Parts {
  readonly storage: ExtensionStorage;
  readonly documents: Documents;
  readonly sources: Sources;
  readonly lastRuntime: LastRuntime;
  readonly featureBuilds: FeatureBuilds;
}

export function editorEnvironment(
  context: ExtensionContext,
  { storage, documents, sources, lastRuntime, featureBuilds }: Parts,
): Environment & { workspace: Workspace } {
  return {
    assets: assetsIn(context.extensionPath),
    accounts: storage.list('user', 'accounts.json', isSavedAccount),
    secrets: context.secrets,
    sentCalls: storage.list('user', 'history.json', isSentCall),
    folder: () => workspaceFolders()[0],
    sandboxSettings,
    transactionExtensions: () => setting('transactionExtensions'),
    allowedOrigins: () => setting('serve.allowedOrigins'),
    async sourcePlaces() {
      const [folders, crates] = [workspaceFolders(), await sources.index.workspaceCrates()];
      return {
        folders,
        crates: crates.map(({ name, folder }) => [name, folder]),
        sourceMap: within('palletscope.debug', () =>
          sourceMapFrom(setting('debug.sourceMap'), folders[0] ?? ''),
        ),
      };
    },
    confirmSigning: (question) => confirmSigning(question, documents),
    workspace: {
      savedHistories: new SavedHistories(storage.path('workspace', 'sandboxes'), context.secrets),
      // The metadata's own bytes, which carry their version.
      lastChainFile: storage.path('workspace', 'last-chain.scale'),
      requireTrust,
      unsavedText,
      sources: () => sources.index,
      builtRuntimes,
      featureBuild: (feature, specName, choice) => featureBuilds.current({ feature, specName, ...choice }),
      lastRuntime: () => lastRuntime.get(),
      errorsRuntime: () => setting('errors.runtime').trim() || undefined,
      typesFile: () => setting('node.types') || undefined,
      useTypesFile: (file) =>
        workspace.getConfiguration('palletscope').update('node.types', file, ConfigurationTarget.Workspace),
    },
  };
}
