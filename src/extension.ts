/** Wires the features. */
import type { ExtensionContext } from 'vscode';
import { messageOf, reportStrayErrors } from './base';
import { registerAccounts } from './editor/accounts/commands';
import { registerActivity } from './editor/activity/view';
import { registerBenchmarks } from './editor/benchmarks/commands';
import { Checks } from './editor/checks/checks';
import { Commands } from './editor/commands';
import { showBuildStatus } from './editor/connection/build-status';
import { registerConnection } from './editor/connection/commands';
import { showStatus } from './editor/connection/status';
import { registerControl } from './editor/control/commands';
import { registerDebugging } from './editor/debug/commands';
import { DebugSessions } from './editor/debug/sessions';
import { Documents } from './editor/documents';
import type { Editor, Own } from './editor/editor';
import { editorEnvironment } from './editor/environment';
import { registerErrors } from './editor/errors/providers';
import { Log } from './editor/log';
import { noticeWorkers } from './editor/offchain/notice';
import { followSetting } from './editor/offchain/setting';
import { registerProblems } from './editor/problems/problems';
import { registerRuntime } from './editor/runtime/commands';
import { FeatureBuilds } from './editor/runtime/feature-builds';
import { LastRuntime } from './editor/runtime/last-runtime';
import { NewerSource } from './editor/runtime/newer-source';
import { registerOpening } from './editor/runtime/opening';
import { registerRestore, warnUnsaved } from './editor/runtime/restore';
import { RunningFile } from './editor/runtime/running-file';
import { registerScenarios } from './editor/scenarios/commands';
import { registerSource } from './editor/source/commands';
import { Sources } from './editor/source/sources';
import { registerState } from './editor/state/commands';
import { Pins } from './editor/state/pins';
import { ExtensionStorage } from './editor/storage';
import { CallDocuments } from './editor/submit/call-document';
import { registerSubmit } from './editor/submit/commands';
import { CallSender } from './editor/submit/sender';
import { Lenses } from './editor/ui/lenses';
import { createChain, type Chain } from './library';
import { keepSaved, Session } from './session';

/** What other extensions get from `exports`. */
export interface PalletscopeExports {
  /** The chain in the views. Signing on a live chain asks the user first. */
  readonly chain: Chain;
}

let finish: (() => Promise<unknown>) | undefined;

export function activate(context: ExtensionContext): PalletscopeExports {
  const { extensionPath, extensionUri, workspaceState } = context;
  const own: Own = (...disposables) => void context.subscriptions.push(...disposables);
  const log = new Log();
  reportStrayErrors((error) => log.warn(messageOf(error)));

  const storage = new ExtensionStorage(context);
  const documents = new Documents();
  const sources = new Sources(extensionPath, own);
  const lastRuntime = new LastRuntime(storage);
  const featureBuilds = new FeatureBuilds(extensionPath, sources);
  const environment = editorEnvironment(context, { storage, documents, sources, lastRuntime, featureBuilds });
  const { savedHistories, lastChainFile } = environment.workspace;
  const session = new Session(environment);
  const editor: Editor = {
    session,
    chain: session.chain(),
    commands: new Commands(session, log, own),
    documents,
    own,
  };
  const lenses = new Lenses(own);
  const drafts = new CallDocuments(storage.path('user', 'drafts'));
  const sender = new CallSender(editor, drafts);
  const debugSessions = new DebugSessions(editor);
  const runningFile = new RunningFile(editor.chain);
  const checks = new Checks(editor, sources);
  own(log, documents);

  showStatus(editor, runningFile);
  showBuildStatus(editor, runningFile, new NewerSource(editor, sources, runningFile));
  registerConnection(editor, log);
  registerRuntime(editor, lastRuntime, featureBuilds, checks);
  registerRestore(editor, savedHistories);
  registerOpening(editor, savedHistories, context);
  registerControl(editor);
  registerState(editor, new Pins(storage), sender);
  registerAccounts(editor, sender);
  registerSubmit(editor, sender, drafts, lenses);
  registerActivity(editor, { sender, drafts, extensionUri, workspaceState });
  registerProblems(editor, sources, checks);
  registerErrors(editor, lastChainFile);
  registerSource(editor, sources, lenses, extensionPath);
  noticeWorkers(editor, sources, workspaceState);
  followSetting(editor);
  registerScenarios(editor, lenses, debugSessions);
  registerDebugging(editor, debugSessions, sender, extensionUri);
  registerBenchmarks(editor, {
    sources,
    featureBuilds,
    running: runningFile,
    storage,
    lenses,
    debugSessions,
    extensionPath,
    extensionUri,
  });

  const saveSandbox = keepSaved(editor.chain, savedHistories, warnUnsaved);
  finish = () => Promise.allSettled([saveSandbox(), session.sentCalls.save()]).then(() => session.close());
  return { chain: createChain(session, () => import('@polkadot/api')) };
}

export function deactivate(): Promise<unknown> | undefined {
  return finish?.();
}
