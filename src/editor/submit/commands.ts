/** The commands that enter, preview and send calls. */
import { Uri, window, workspace, type TextDocument } from 'vscode';
import { InputError, shorten, toHex } from '../../base';
import {
  apiCall,
  decodePasted,
  prepareCall,
  senderText,
  type Connection,
  type PreparedCall,
} from '../../chain';
import {
  decodeCallOperation,
  fieldsOfOperation,
  perform,
  previewOperation,
  repeatLastOperation,
  submitOperation,
} from '../../operations';
import { requestOf } from '../../session';
import { runBuiltIn } from '../commands';
import type { Editor } from '../editor';
import type { Lenses } from '../ui/lenses';
import { copyText, notify } from '../ui/notify';
import { input, pick } from '../ui/prompts';
import { CALL_DOCUMENTS, type CallDocuments } from './call-document';
import type { CallSender } from './sender';
import { askWrapped } from './wrap';

const LENSES = {
  previewDocument: '$(eye) Preview',
  submitDocument: '$(play) Submit',
  debugDocument: '$(debug-alt) Debug',
  wrapCall: 'Wrap…',
  copyCallHex: 'Copy as Hex',
  copyCallCode: 'Copy as @polkadot/api',
};

type DocumentCommand = (
  connection: Connection,
  request: PreparedCall['request'],
  document: TextDocument,
) => unknown;

function registerDocumentCommands({ commands }: Editor, sender: CallSender, drafts: CallDocuments): void {
  const onDocument = (name: keyof typeof LENSES, run: DocumentCommand): void =>
    commands.register(name, [], async ({ isInteractive, target }) => {
      const document =
        target instanceof Uri ? await workspace.openTextDocument(target) : window.activeTextEditor?.document;
      if (!document) throw new InputError('Open a *.call.json document first.');
      const connection = await commands.connection(isInteractive);
      return run(connection, await drafts.read(document, connection), document);
    });
  onDocument('submitDocument', (_, request) => sender.submit(request));
  onDocument('previewDocument', (_, request) => sender.preview(request));
  onDocument('debugDocument', (_, request) => runBuiltIn('palletscope.debug', { ...request }));
  onDocument('wrapCall', async (connection, request, document) =>
    drafts.replace(document, connection, await askWrapped(connection, request)),
  );
  onDocument('copyCallHex', ({ metadata, format }, request) =>
    copyText(toHex(prepareCall(metadata, format, request).bytes), 'call'),
  );
  onDocument('copyCallCode', ({ metadata, format }, request) =>
    copyText(apiCall(prepareCall(metadata, format, request).sent, metadata), 'call'),
  );
}

export function registerSubmit(
  editor: Editor,
  sender: CallSender,
  drafts: CallDocuments,
  lenses: Lenses,
): void {
  const { session, commands } = editor;
  registerDocumentCommands(editor, sender, drafts);
  lenses.atTop(CALL_DOCUMENTS, LENSES);
  for (const [verb, operation] of [
    ['submit', submitOperation],
    ['preview', previewOperation],
  ] as const)
    commands.register(verb, fieldsOfOperation(operation), ({ args, isInteractive }) =>
      isInteractive ? sender.enter(verb, args) : perform(operation, commands.context, args),
    );
  commands.register('repeatLast', ['chain'], async ({ args, isInteractive }) =>
    isInteractive
      ? sender.submit(requestOf(session.sentCalls.sentTo(await commands.connection())[0]))
      : perform(repeatLastOperation, commands.context, args),
  );
  commands.register('editFromHistory', [], async () => {
    const connection = await commands.connection();
    const choices = session.sentCalls.sentTo(connection).map((sent) => ({
      label: sent.call,
      description: `${senderText(sent)} · ${sent.status} · ${new Date(sent.time).toLocaleString()}`,
      detail: shorten(JSON.stringify(sent.args), 200),
      icon: sent.status === 'success' ? 'pass' : 'error',
      value: sent,
    }));
    await drafts.open(
      connection,
      requestOf(await pick({ title: 'Edit a Call from History' }, { placeholder: 'Which call?', choices })),
    );
  });
  commands.operation('decodeCall', decodeCallOperation, {
    async ask({ hex }) {
      const { metadata, format } = await commands.connection();
      const describe = (text: string): string => decodePasted(text, metadata, format).call.call;
      const prompt = "A call's or an extrinsic's hex, or a link that decodes one";
      return {
        hex: hex ?? (await input({ title: 'Decode Call Hex' }, { prompt, parse: (text) => text, describe })),
      };
    },
    async tell({ notes, ...decoded }) {
      if (notes) notify('info', notes.join(' '));
      const connection = await commands.connection();
      await drafts.open(connection, {
        signer: session.keychain.signerAmong(connection.accounts),
        ...decoded,
      });
    },
  });
}
