/** Starting the sandbox, on any runtime. */
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Uri } from 'vscode';
import { inBackground } from '../../base';
import { parseUrl, shownUrl } from '../../chain';
import { perform, startSandboxOperation } from '../../operations';
import type { Checks } from '../checks/checks';
import { runBuiltIn, type Args } from '../commands';
import type { Editor } from '../editor';
import { workspaceFolders } from '../settings';
import { notify, whenSlow } from '../ui/notify';
import { registerBuild } from './build';
import { askPreset, askRuntimeFile, findRuntimes } from './choice';
import type { FeatureBuilds } from './feature-builds';
import type { LastRuntime } from './last-runtime';
import { registerLogs } from './logs';
import { registerReload } from './reload';

export function showViews(): Thenable<unknown> {
  // The container's own command would move the focus to the editor where the sidebar has it.
  return runBuiltIn('palletscope.state.focus');
}

export function registerRuntime(
  editor: Editor,
  lastRuntime: LastRuntime,
  featureBuilds: FeatureBuilds,
  checks: Checks,
): void {
  const { session, chain, commands } = editor;
  registerLogs(editor);
  registerBuild(editor, featureBuilds);
  registerReload(editor, checks);
  chain.follow((connection, arrival) => {
    const notes = chain.all.flatMap(({ name, connection: own }) =>
      (own?.startNotes ?? []).map((note) => (name === undefined ? note : `${name}: ${note}`)),
    );
    if (arrival === 'new' && notes.length) notify('info', notes.join(' '));
    const { build, preset } = chain.sandbox?.source.history.start ?? {};
    if (build?.file && !connection.member) inBackground(lastRuntime.set(build.file, preset));
    return [];
  });

  const title = ({ runtime, spec, fork }: Args): string => {
    if (fork !== undefined) return `Forking ${shownUrl(parseUrl(fork))}`;
    const file = runtime ?? spec;
    return `Starting ${typeof file === 'string' ? basename(file) : 'the sandbox'}`;
  };
  commands.operation('startSandbox', startSandboxOperation, { title, tell: showViews });
  commands.register('chooseRuntime', [], async ({ target }) => {
    const last = lastRuntime.get();
    const runtime = target instanceof Uri ? target.fsPath : await askRuntimeFile(last?.file);
    const args = { runtime, preset: await askPreset(session.environment.assets, runtime, last) };
    const summary = await whenSlow(title(args), () => perform(startSandboxOperation, commands.context, args));
    await showViews();
    return summary;
  });
  commands.action<Uri>('runFile', (uri) => runBuiltIn('palletscope.chooseRuntime', uri));

  // It is no part of activation.
  const later = setTimeout(() => {
    if (workspaceFolders().some((folder) => existsSync(join(folder, 'Cargo.toml'))))
      inBackground(findRuntimes());
  });
  editor.own({ dispose: () => clearTimeout(later) });
}
