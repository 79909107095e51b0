/** `*.call.json`: a call in the value form, with its signer. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Range, Uri, window, workspace, WorkspaceEdit, type TextDocument } from 'vscode';
import { firstParagraph, InputError, isObject, matchKeys, parseJson, stringifyExact } from '../../base';
import type { Connection, PreparedCall } from '../../chain';
import { findCall, skeleton, type Fields, type Format, type Metadata } from '../../codec';
import { formatFor, resolveCall } from '../../scenario';
import type { Workbench } from '../workbench';
import type { Draft } from './call-prompts';
import type { Request } from './submitter';

const VERSION = 1;

export const CALL_DOCUMENTS = { pattern: '**/*.call.json' };

/** Throws a `JsonError`, or an `InputError` with a path in the document. */
export function readCallDocument(document: TextDocument, metadata: Metadata, format: Format): PreparedCall {
  const content = parseJson(document.getText());
  if (!isObject(content))
    throw new InputError('a call is an object: {"call": "Pallet.name", "args": {…}, "signer": "Alice"}.');
  const keys = matchKeys(content, ['$schema', 'version', 'call', 'args', 'signer', 'sudo']);
  const [version = VERSION, call, args, signer, sudo] = ['version', 'call', 'args', 'signer', 'sudo'].map(
    (name) => content[keys.get(name) ?? name],
  );
  if (version !== VERSION && version !== String(VERSION))
    throw new InputError(`this release reads version ${VERSION}. Update Palletscope.`, ['version']);
  return resolveCall({ call, args, signer, sudo }, metadata, formatFor(document.uri.fsPath, format));
}

function render(connection: Connection, { call, args, signer = null, sudo }: Request): string {
  const [pallet, { name, fields, docs }] = findCall(connection.metadata.pallets, call);
  const given = isObject(args) ? args : {};
  const filled = fields.map(
    ({ name: field = '', shape }) =>
      [
        field,
        field in given ? given[field] : skeleton(shape, connection.format, connection.accounts[0]?.name),
      ] as const,
  );
  const content = {
    version: VERSION,
    call: `${pallet.name}.${name}`,
    args: Object.fromEntries(filled),
    signer,
    ...(sudo === true && { sudo }),
  };
  const { nameOf } = connection.display();
  const readable = (_: string, value: unknown): unknown =>
    typeof value === 'bigint'
      ? stringifyExact(value)
      : typeof value === 'string' && !value.startsWith('0x')
        ? (nameOf(value) ?? value)
        : value;
  const summary = firstParagraph(docs);
  return `${summary && `// ${summary}\n`}${JSON.stringify(content, readable, 2)}\n`;
}

/** Drafts are real files in the extension's storage, so that what was typed outlasts the window. */
export class CallDocuments {
  private readonly tidiers = new Map<string, NonNullable<Draft['tidy']>>();

  constructor(private readonly workbench: Workbench) {}

  async open(connection: Connection, request: Request, tidy?: Draft['tidy']): Promise<void> {
    const folder = this.workbench.storagePath('user', 'drafts');
    mkdirSync(folder, { recursive: true });
    const text = render(connection, request);
    const fileAt = (count: number): string =>
      join(
        folder,
        `${String(request.call).replace(/[^\w.]/g, '_')}${count > 1 ? `-${count}` : ''}.call.json`,
      );
    let count = 1;
    // A draft that nobody has changed is used again.
    const isTaken = (file: string): boolean =>
      workspace.textDocuments.some(({ uri, isDirty }) => isDirty && uri.fsPath === file) ||
      (existsSync(file) && readFileSync(file, 'utf8') !== text);
    while (isTaken(fileAt(count))) count++;
    writeFileSync(fileAt(count), text);
    const uri = Uri.file(fileAt(count));
    if (tidy) this.tidiers.set(uri.toString(), tidy);
    else this.tidiers.delete(uri.toString());
    await window.showTextDocument(uri, { preview: false });
  }

  read(document: TextDocument, connection: Connection): PreparedCall['request'] {
    const { request } = readCallDocument(document, connection.metadata, connection.format);
    const args: Fields = this.tidiers.get(document.uri.toString())?.(request.args) ?? request.args;
    return { ...request, args };
  }

  /** As one edit, which Undo takes back. */
  async replace(document: TextDocument, connection: Connection, request: Request): Promise<void> {
    const edit = new WorkspaceEdit();
    edit.replace(document.uri, new Range(0, 0, document.lineCount, 0), render(connection, request));
    this.tidiers.delete(document.uri.toString());
    await workspace.applyEdit(edit);
  }
}
