/** What happens when a workspace opens: a sandbox starts, comes back, or is offered. */
import { StatusBarAlignment, window, workspace, type ExtensionContext } from 'vscode';
import { inBackground } from '../../base';
import type { SavedHistories } from '../../session';
import { runAsUser, runBuiltIn } from '../commands';
import type { Editor } from '../editor';
import { setting } from '../settings';
import { showError } from '../ui/notify';
import { showViews } from './commands';
import { lastRunning, offerToRestore } from './restore';
import { showSampleSource } from './sample-source';

/** Set once the views have been laid out. From then on the layout is the user's. */
const IS_LAID_OUT = 'isLaidOut';

function startOnLastRuntime({ session }: Editor): Thenable<unknown> {
  const { file: runtime, preset } = session.runtimeInUse;
  return runAsUser('startSandbox', { runtime, preset });
}

/** Chain State gets the sidebar, and Activity lies under the source. */
async function layOut(): Promise<void> {
  await showViews();
  // What the editor gives up goes to the sidebar.
  for (let step = 0; step < 2; step++) await runBuiltIn('workbench.action.decreaseViewWidth');
  await runAsUser('showActivityInPanel');
}

async function resume(
  editor: Editor,
  saved: SavedHistories,
  { workspaceState }: ExtensionContext,
): Promise<void> {
  const { chain, session } = editor;
  if (!workspaceState.get(IS_LAID_OUT)) await workspaceState.update(IS_LAID_OUT, true).then(layOut);
  const last = await lastRunning(saved, chain);
  if (chain.connection || chain.schedule.isBeingReplaced) return;
  // One that does not come back says why, and stays saved.
  if (last) await runAsUser('restoreSandbox', { id: last.id });
  else if (session.runtimeInUse.file) await startOnLastRuntime(editor);
  else await runBuiltIn('palletscope.loadSample', {});
  await showViews();
  const hasTabs = window.tabGroups.all.some(({ tabs }) => tabs.length);
  if (!hasTabs && !session.runtimeInUse.file) await showSampleSource(session.environment.assets);
}

/** While the bundled runtime runs, the walkthrough is one click away. */
function registerWalkthrough({ chain, commands, own }: Editor, { extension }: ExtensionContext): void {
  const item = window.createStatusBarItem('palletscope.walkthrough', StatusBarAlignment.Left, -2);
  Object.assign(item, {
    name: 'Palletscope Walkthrough',
    text: '$(book) Get Started',
    tooltip: "Open Palletscope's walkthrough",
    command: 'palletscope.openWalkthrough',
  });
  own(item);
  chain.changes.on(() =>
    chain.sandbox && !chain.connection?.fork && !chain.sandbox.source.history.start.build.file
      ? item.show()
      : item.hide(),
  );
  commands.register('openWalkthrough', [], async () => {
    await runBuiltIn('workbench.action.openWalkthrough', `${extension.id}#start`);
  });
}

export function registerOpening(editor: Editor, saved: SavedHistories, context: ExtensionContext): void {
  registerWalkthrough(editor, context);
  // It is no part of activation.
  const later = setTimeout(() => {
    const { chain } = editor;
    if (workspace.isTrusted && setting('sandbox.resumeOnOpen'))
      return void resume(editor, saved, context).catch(showError);
    if (workspace.isTrusted && setting('sandbox.startOnOpen') && !chain.connection)
      void startOnLastRuntime(editor);
    inBackground(offerToRestore(saved, chain));
  });
  editor.own({ dispose: () => clearTimeout(later) });
}
