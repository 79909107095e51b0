import { Position, Uri, window, workspace, WorkspaceEdit } from 'vscode';
import { PalletscopeError } from '../../base';
import {
  palletNameProblem,
  palletTargets,
  planPallet,
  targetNamed,
  type PalletTarget,
  type SourceIndex,
} from '../../rust';
import { setting, unsavedText } from '../settings';
import { Cancelled, notify, whenSlow } from '../ui/notify';
import { input, inSteps, pick, type Frame } from '../ui/prompts';

/** The runtime that the user has said is the one to build. */
function builtTarget(targets: readonly PalletTarget[]): PalletTarget | undefined {
  const built = targets.filter(
    ({ name, folder }) => name === setting('build.package', workspace.getWorkspaceFolder(Uri.file(folder))),
  );
  return built.length === 1 ? built[0] : undefined;
}

function askTarget(
  frame: Frame,
  targets: readonly PalletTarget[],
  likely?: PalletTarget,
): Promise<PalletTarget> {
  return pick(frame, {
    placeholder: 'The runtime to add it to',
    choices: targets.map((value) => ({
      label: value.name,
      description: workspace.asRelativePath(value.folder),
      value,
    })),
    active: (value) => value === likely,
  });
}

function askName(frame: Frame, value: string): Promise<string> {
  const parse = (text: string): string => {
    const problem = palletNameProblem(text);
    if (problem) throw new PalletscopeError('bad-input', problem);
    return text;
  };
  return input(frame, { prompt: "The pallet's name", placeholder: 'proof-of-existence', value, parse });
}

export async function newPallet(
  index: SourceIndex,
  templateFolder: string,
  givenName: unknown,
  isInteractive: boolean,
  givenRuntime?: unknown,
): Promise<{ files: string[]; notes: string[] }> {
  const targets = await whenSlow('Looking for runtimes', () => palletTargets(index));
  let name = typeof givenName === 'string' ? givenName : '';
  let target = givenRuntime === undefined ? builtTarget(targets) : targetNamed(targets, givenRuntime);
  const steps: ((frame: Frame) => Promise<unknown>)[] = [];
  if (typeof givenName !== 'string') steps.push(async (frame) => (name = await askName(frame, name)));
  if (givenRuntime === undefined && targets.length > 1)
    steps.push(async (frame) => (target = await askTarget(frame, targets, target)));
  if (isInteractive) await inSteps({ title: 'New Pallet' }, steps);
  const { changes, notes } = await planPallet(
    index,
    name,
    templateFolder,
    target ?? targetNamed(targets, undefined),
  );
  const edit = new WorkspaceEdit();
  for (const change of changes) {
    const uri = Uri.file(change.file);
    // VS Code shows its preview if any edit needs confirming, and leaves those unticked, so only an empty one does.
    if (change.kind === 'create')
      edit.createFile(
        uri,
        { contents: Buffer.from(change.text) },
        { label: 'The new pallet', needsConfirmation: false },
      );
    else
      edit.insert(uri, new Position(change.line, change.column), change.text, {
        label: 'Wire it into the runtime',
        needsConfirmation: false,
      });
  }
  const files = [...new Set(changes.map(({ file }) => file))];
  if (isInteractive)
    edit.insert(Uri.file(files.at(-1) as string), new Position(0, 0), '', {
      label: 'Review the edits, and then choose Apply',
      needsConfirmation: true,
    });
  // What the user has typed and not saved is theirs to save. VS Code would save all of a refactoring, so this is none.
  const toSave = files.filter((file) => unsavedText(file) === undefined);
  if (!(await workspace.applyEdit(edit)))
    throw isInteractive
      ? new Cancelled()
      : new PalletscopeError('cancelled', 'VS Code did not apply the edits.');
  await Promise.all(
    toSave.map((file) => workspace.openTextDocument(file).then((document) => document.save())),
  );
  if (isInteractive)
    await window.showTextDocument(Uri.file(files.find((file) => file.endsWith('lib.rs')) as string));
  if (isInteractive && notes.length) notify('warning', notes.join(' '));
  return { files, notes };
}
