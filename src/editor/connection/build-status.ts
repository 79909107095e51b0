/** Says in the status bar that the source is newer than the running wasm, and builds on a click. */
import { StatusBarAlignment, tasks, ThemeColor, window, workspace, type TaskExecution } from 'vscode';
import { inBackground, plural } from '../../base';
import { runAsUser } from '../commands';
import type { Editor } from '../editor';
import { planOf, readRequest } from '../runtime/build-request';
import { folderOf, TASK_TYPE } from '../runtime/build-tasks';
import type { NewerSource } from '../runtime/newer-source';
import { rebuild, writes } from '../runtime/rebuild';
import type { RunningFile } from '../runtime/running-file';
import { setting } from '../settings';
import { plain } from '../ui/text';

const NAMED_FILES = 5;

function tooltipOf(files: readonly string[]): string {
  const more = files.length - NAMED_FILES;
  return [
    'Changed since the running wasm was built:',
    ...files.slice(0, NAMED_FILES).map((file) => workspace.asRelativePath(file)),
    ...(more > 0 ? [`and ${plural(more, 'more file')}`] : []),
  ].join('\n');
}

export function showBuildStatus(editor: Editor, running: RunningFile, newer: NewerSource): void {
  const { chain, commands, own } = editor;
  const item = window.createStatusBarItem('palletscope.build', StatusBarAlignment.Left, -1);
  item.name = 'Palletscope Build';
  /** The builds under way, with when each began. */
  const builds = new Map<TaskExecution, number>();
  const asked = new WeakSet<TaskExecution>();

  const render = (): void => {
    if (!newer.files.length) return item.hide();
    item.text = builds.size ? '$(sync~spin) Building' : '$(tools) Source is newer: Build';
    item.command = builds.size ? 'workbench.action.tasks.showTasks' : 'palletscope.buildRunningFile';
    item.tooltip = plain(tooltipOf(newer.files));
    item.backgroundColor = builds.size ? undefined : new ThemeColor('statusBarItem.warningBackground');
    item.show();
  };
  const noteSuccess = async (execution: TaskExecution, startedAt: number): Promise<void> => {
    const [file, folder] = [running.build?.file, folderOf(execution.task)];
    if (!file || !folder) return;
    const isOfFile =
      asked.has(execution) ||
      (await readRequest(folder, execution.task.definition, chain)
        .then((request) => writes(planOf(request), file))
        .catch(() => false));
    if (isOfFile) await newer.noteBuild(startedAt);
  };

  commands.action('buildRunningFile', async () => {
    const file = running.build?.file;
    // The bundled runtime is never written over. The build offers its own file when it has ended.
    if (!file) return runAsUser('buildRuntime');
    if (await newer.isBuilt())
      return setting('sandbox.onRebuild') === 'upgrade'
        ? runAsUser('upgradeRuntime', { runtime: file })
        : runAsUser('reloadRuntime');
    const startedAt = Date.now();
    const execution = await rebuild(chain, file);
    if (!execution || !tasks.taskExecutions.includes(execution)) return undefined;
    builds.set(execution, builds.get(execution) ?? startedAt);
    if (execution.task.definition.type !== TASK_TYPE) asked.add(execution);
    return render();
  });
  own(
    item,
    newer.changes.on(render),
    tasks.onDidStartTask(({ execution }) => {
      const { type, feature } = execution.task.definition;
      // A build with a feature leaves the running file alone.
      if (type === TASK_TYPE && !feature) builds.set(execution, Date.now());
      render();
    }),
    tasks.onDidEndTaskProcess(({ execution, exitCode }) => {
      const startedAt = builds.get(execution);
      if (startedAt && exitCode === 0) inBackground(noteSuccess(execution, startedAt));
    }),
    tasks.onDidEndTask(({ execution }) => builds.delete(execution) && render()),
  );
}
