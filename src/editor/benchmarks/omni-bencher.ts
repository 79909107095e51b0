/** Offers the SDK's own tool, whose times are a node's, as a task. */
import { existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { ProcessExecution, Task, tasks, TaskScope, Uri, workspace } from 'vscode';
import { PalletscopeError, quote } from '../../base';
import { cargoHome } from '../../rust';
import { requireTrust, taskEnvironment } from '../settings';
import { copyText, notify } from '../ui/notify';
import { pick, type Choice } from '../ui/prompts';
import { oneLine } from '../ui/text';

const PROGRAM = 'frame-omni-bencher';
const INSTALL = `cargo install --locked ${PROGRAM}`;

function installedProgram(): string | undefined {
  const env = taskEnvironment();
  const name = process.platform === 'win32' ? `${PROGRAM}.exe` : PROGRAM;
  const folders = [
    ...(env.PATH ?? env.Path ?? '').split(delimiter).filter(Boolean),
    join(cargoHome(env), 'bin'),
  ];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

/** For a POSIX shell, as on the machine that production figures are taken on. */
function commandLine(args: readonly string[]): string {
  const word = (text: string): string =>
    /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
  return [PROGRAM, ...args].map(word).join(' ');
}

/** `folder` is the one that it writes in. VS Code keeps the unsaved text of a file that is written over. */
async function runTask(
  pallet: string,
  runtime: string,
  args: readonly string[],
  folder?: string,
): Promise<void> {
  requireTrust(`run ${PROGRAM}`);
  const program = installedProgram();
  if (!program)
    return notify('warning', `${PROGRAM} is not installed. Install it with "${INSTALL}".`, {
      'Copy That Command': () => copyText(INSTALL, 'command'),
      'Copy the Benchmark Command': () => copyText(commandLine(args), 'command'),
    });
  const variable = args.find((arg) => arg.includes('${'));
  if (variable !== undefined)
    throw new PalletscopeError(
      'unsupported',
      `VS Code would take ${quote(variable)} for a variable in a task. Copy the command, and run it in a terminal.`,
    );
  if (folder) await workspace.fs.createDirectory(Uri.file(folder));
  const scope =
    workspace.getWorkspaceFolder(Uri.file(runtime)) ?? workspace.workspaceFolders?.[0] ?? TaskScope.Workspace;
  const name = `${PROGRAM} ${oneLine(pallet, 60).replaceAll('$', '')}`;
  await tasks.executeTask(
    new Task({ type: 'process' }, scope, name, 'Palletscope', new ProcessExecution(program, [...args]), []),
  );
}

/** The runtime's weights file, whose form is the one that the tool writes, or the folder of such files. */
interface Output {
  readonly path: string;
  readonly isFolder: boolean;
}

export async function offerOmniBencher(
  pallet: string,
  runtime: string,
  output: Output | undefined,
  argumentsFor: (output?: string) => string[],
): Promise<void> {
  const writing = ({ path, isFolder }: Output): Choice<() => Promise<void>> => ({
    label: `Run it, and write ${isFolder ? "each instance's file in " : ''}${workspace.asRelativePath(path)}`,
    description: existsSync(path) ? 'over what is there, with no diff' : '',
    icon: 'save',
    value: () => runTask(pallet, runtime, argumentsFor(path), isFolder ? path : dirname(path)),
  });
  const choices = [
    {
      label: 'Run it, and print the figures',
      icon: 'play',
      value: () => runTask(pallet, runtime, argumentsFor()),
    },
    ...(output ? [writing(output)] : []),
    {
      label: 'Copy the command',
      description: 'for your reference machine',
      icon: 'copy',
      value: () => copyText(commandLine(argumentsFor(output?.path)), 'command'),
    },
  ];
  const placeholder = `${PROGRAM} runs the benchmarks as a node does`;
  const chosen = await pick({ title: `Production Figures of ${pallet}` }, { placeholder, choices });
  await chosen();
}
