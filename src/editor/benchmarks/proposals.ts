/** Shows a file's new text as a diff, and writes it only when the person says so. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { Range, TabInputTextDiff, Uri, window, workspace, WorkspaceEdit, type Tab } from 'vscode';
import { PalletscopeError } from '../../base';
import { runBuiltIn } from '../commands';
import type { Editor } from '../editor';
import { unsavedText } from '../settings';
import { mention, notify } from '../ui/notify';

interface Proposal {
  readonly file: string;
  readonly text: string;
  /** What the diff was made against. Undefined for a new file. */
  readonly before: string | undefined;
  /** Makes the proposal anew, from the file as it is then. */
  readonly again: () => unknown;
}

/** The title button's `when` in the manifest names it too. */
const FOLDER = 'proposed';

async function textOf(file: string): Promise<string | undefined> {
  return existsSync(file) ? (await workspace.openTextDocument(Uri.file(file))).getText() : undefined;
}

function tabsOf(uri: Uri): Tab[] {
  return window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .filter(({ input }) => input instanceof TabInputTextDiff && input.modified.path === uri.path);
}

/** As an edit, so that Undo brings the old text back, and the file keeps its encoding and its line ends. */
async function write({ file, text, before }: Proposal): Promise<void> {
  const [uri, edit] = [Uri.file(file), new WorkspaceEdit()];
  if (before === undefined) edit.createFile(uri, { contents: Buffer.from(text) });
  else edit.replace(uri, new Range(0, 0, before.split('\n').length, 0), text);
  const document = (await workspace.applyEdit(edit)) && (await workspace.openTextDocument(uri));
  if (!document || (document.isDirty && !(await document.save())))
    throw new PalletscopeError('bad-file', `VS Code did not write ${file}. Check that it may be written to.`);
}

export class Proposals {
  /** By the path of the proposed text. */
  private readonly open = new Map<string, Proposal>();
  private count = 0;

  constructor(private readonly editor: Editor) {
    editor.commands.action<Uri | undefined>('writeProposed', (uri) => {
      const { input } = window.tabGroups.activeTabGroup.activeTab ?? {};
      const own = uri ?? (input instanceof TabInputTextDiff ? input.modified : undefined);
      return own && this.accept(own);
    });
  }

  /** Returns once the diff is shown. `notes` are told with it. */
  async show(file: string, text: string, notes: readonly string[], again: () => unknown): Promise<void> {
    const { documents } = this.editor;
    const name = workspace.asRelativePath(file);
    if (this.isUnsaved(file, again)) return;
    const before = await textOf(file);
    if (before?.replaceAll('\r\n', '\n') === text.replaceAll('\r\n', '\n'))
      return notify('info', [`${name} has these weights already.`, ...notes].join(' '));
    const folder = `${FOLDER}/${++this.count}`;
    const proposed = documents.put(folder, basename(file), () => text);
    const old = documents.put(`${folder}/old`, basename(file), () => before ?? '');
    this.open.set(proposed.path, { file, text, before, again });
    await runBuiltIn('vscode.diff', old, proposed, `${basename(file)} (proposed)`, { preview: false });
    notify(notes.length ? 'warning' : 'info', [`Write these weights to ${name}?`, ...notes].join(' '), {
      Write: () => this.accept(proposed),
      Discard: () => this.close(proposed),
    });
  }

  /** What is typed and not saved would be in no history once it is written over. */
  private isUnsaved(file: string, again: () => unknown): boolean {
    if (unsavedText(file) === undefined) return false;
    notify('warning', `${workspace.asRelativePath(file)} has unsaved changes, so nothing is written to it.`, {
      'Save It and Show the Diff': async () => (await workspace.save(Uri.file(file))) && again(),
    });
    return true;
  }

  private async accept(uri: Uri): Promise<void> {
    const proposal = this.open.get(uri.path);
    if (!proposal) return notify('info', 'That proposal is no longer open. Run "Write weights.rs" again.');
    const { file, before, again } = proposal;
    const name = workspace.asRelativePath(file);
    await this.close(uri);
    if (this.isUnsaved(file, again)) return;
    if ((await textOf(file)) !== before)
      return notify('warning', `${name} has changed since the diff was made, so nothing is written to it.`, {
        'Show the Diff Again': again,
      });
    await write(proposal);
    await window.showTextDocument(Uri.file(file));
    mention(`Wrote ${name}.`);
  }

  private async close(uri: Uri): Promise<void> {
    this.open.delete(uri.path);
    await window.tabGroups.close(tabsOf(uri));
  }
}
