/** The tasks "Build Runtime" and "Build for Debugging", and those with a feature. */
import {
  CustomExecution,
  EventEmitter,
  ProcessExecution,
  Task,
  TaskGroup,
  tasks,
  type Pseudoterminal,
  type TaskDefinition,
  type WorkspaceFolder,
} from 'vscode';
import { messageOf } from '../../base';
import { showError } from '../ui/notify';
import { completed, titleOf } from './build-prompts';
import { lacksFeatures, planOf, type BuildKind, type BuildRequest } from './build-request';

export const TASK_TYPE = 'palletscope';

export function definitionOf({ isDebug, feature }: BuildKind): TaskDefinition {
  return { type: TASK_TYPE, ...(isDebug && { debug: true }), ...(feature && { feature }) };
}

/** A task's scope is a folder, or a number that stands for the whole workspace. */
export function folderOf({ scope }: Task): WorkspaceFolder | undefined {
  return typeof scope === 'object' ? scope : undefined;
}

function taskOf(
  request: BuildRequest,
  definition: TaskDefinition,
  execution: ProcessExecution | CustomExecution,
): Task {
  const task = new Task(
    definition,
    request.folder,
    titleOf(request),
    'Palletscope',
    execution,
    '$palletscope-rustc',
  );
  return Object.assign(task, { group: TaskGroup.Build });
}

/** Throws unless it is known what to build. */
export function processTask(request: BuildRequest, definition = definitionOf(request)): Task {
  const { command, cwd, env } = planOf(request);
  const [program = '', ...args] = command;
  return taskOf(request, definition, new ProcessExecution(program, args, { cwd, env }));
}

/** Its definition says all, so it is not taken for the task that asked. */
export function explicitTask(request: BuildRequest): Task {
  const { runtime, features = [] } = request;
  return processTask(request, { ...definitionOf(request), package: runtime?.name, features });
}

/** Asks, runs the build as a task of its own, and ends as that does. So whatever waits for it waits for the build. */
function askingTerminal(request: BuildRequest, canAsk: boolean): Pseudoterminal {
  const [written, closed] = [new EventEmitter<string>(), new EventEmitter<number>()];
  let stop = (): void => undefined;
  let isClosed = false;
  const run = async (): Promise<number> => {
    const task = explicitTask(canAsk ? await completed(request) : request);
    if (isClosed) return 1;
    const execution = await tasks.executeTask(task);
    stop = () => execution.terminate();
    return new Promise((resolve) => {
      const listening = tasks.onDidEndTaskProcess((event) => {
        if (event.execution !== execution) return;
        listening.dispose();
        stop = () => undefined;
        resolve(event.exitCode ?? 1);
      });
    });
  };
  const fail = (error: unknown): number => {
    written.fire(`${messageOf(error).replace(/\p{Cc}/gu, ' ')}\r\n`);
    showError(error);
    return 1;
  };
  return {
    onDidWrite: written.event,
    onDidClose: closed.event,
    open: () =>
      void run()
        .catch(fail)
        .then((code) => closed.fire(code)),
    close() {
      isClosed = true;
      stop();
    },
  };
}

/** In the place of a task of tasks.json that cannot be read. It says why when it is run. */
export function refusedTask({ definition, name }: Task, folder: WorkspaceFolder, error: unknown): Task {
  const closed = new EventEmitter<number>();
  const terminal: Pseudoterminal = {
    onDidWrite: new EventEmitter<string>().event,
    onDidClose: closed.event,
    open() {
      showError(error);
      closed.fire(1);
    },
    close: () => undefined,
  };
  return new Task(
    definition,
    folder,
    name,
    'Palletscope',
    new CustomExecution(() => Promise.resolve(terminal)),
  );
}

/** VS Code lists tasks unasked, so a question or an error waits until the task is run. */
export function listedTask(request: BuildRequest, definition = definitionOf(request)): Task {
  // No answer mends a wrong name in tasks.json.
  const canAsk = !!request.runtime || definition.package === undefined;
  const asking = (): Task =>
    taskOf(request, definition, new CustomExecution(() => Promise.resolve(askingTerminal(request, canAsk))));
  try {
    return lacksFeatures(request) ? asking() : processTask(request, definition);
  } catch {
    return asking();
  }
}
