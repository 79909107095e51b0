/** Call documents in the editor. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Range, Uri, window, workspace, WorkspaceEdit, type TextDocument } from 'vscode';
import type { Connection, PreparedCall } from '../../chain';
import type { Fields } from '../../codec';
import { readCallDocument, writeCallDocument } from '../../scenario';
import { unsavedText } from '../settings';
import type { Draft, PartialCall } from './call-prompts';

export const CALL_DOCUMENTS = { pattern: '**/*.call.json' };

/** Drafts are real files in the extension's storage, so that what was typed outlasts the window. */
export class CallDocuments {
  private readonly tidiers = new Map<string, NonNullable<Draft['tidy']>>();

  constructor(private readonly folder: string) {}

  async open(connection: Connection, request: PartialCall, tidy?: Draft['tidy']): Promise<void> {
    const { folder } = this;
    mkdirSync(folder, { recursive: true });
    const text = writeCallDocument(connection, request);
    const fileAt = (count: number): string =>
      join(
        folder,
        `${String(request.call).replace(/[^\w.]/g, '_')}${count > 1 ? `-${count}` : ''}.call.json`,
      );
    let count = 1;
    // A draft that nobody has changed is used again.
    const isTaken = (file: string): boolean =>
      unsavedText(file) !== undefined || (existsSync(file) && readFileSync(file, 'utf8') !== text);
    while (isTaken(fileAt(count))) count++;
    writeFileSync(fileAt(count), text);
    const uri = Uri.file(fileAt(count));
    if (tidy) this.tidiers.set(uri.toString(), tidy);
    else this.tidiers.delete(uri.toString());
    await window.showTextDocument(uri, { preview: false });
  }

  async read(document: TextDocument, connection: Connection): Promise<PreparedCall['request']> {
    const { request } = await readCallDocument(document.getText(), document.uri.fsPath, connection);
    const args: Fields = this.tidiers.get(document.uri.toString())?.(request.args) ?? request.args;
    return { ...request, args };
  }

  /** As one edit, which Undo takes back. */
  async replace(document: TextDocument, connection: Connection, request: PartialCall): Promise<void> {
    const edit = new WorkspaceEdit();
    edit.replace(
      document.uri,
      new Range(0, 0, document.lineCount, 0),
      writeCallDocument(connection, request),
    );
    this.tidiers.delete(document.uri.toString());
    await workspace.applyEdit(edit);
  }
}
