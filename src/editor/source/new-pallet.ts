import { Position, Uri, window, workspace, WorkspaceEdit } from 'vscode';
import { PalletscopeError } from '../../base';
import { palletNameProblem, planPallet, type SourceIndex } from '../../rust';
import { unsavedText } from '../settings';
import { Cancelled } from '../ui/notify';
import { input } from '../ui/prompts';

export async function newPallet(
  index: SourceIndex,
  templateFolder: string,
  given: unknown,
  isInteractive: boolean,
): Promise<{ files: string[] }> {
  const parse = (text: string): string => {
    const problem = palletNameProblem(text);
    if (problem) throw new PalletscopeError('bad-input', problem);
    return text;
  };
  const name =
    typeof given === 'string'
      ? given
      : isInteractive
        ? await input(
            { title: 'New Pallet' },
            { prompt: "The pallet's name", placeholder: 'proof-of-existence', parse },
          )
        : '';
  const changes = await planPallet(index, name, templateFolder);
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
  return { files };
}
