/** The commands that enter, preview and send calls. */
import { env, Uri, window, workspace, type TextDocument } from 'vscode';
import { PalletscopeError, shorten, toHex } from '../../base';
import { apiCall, decodePasted, prepareCall, type Connection, type Outcome } from '../../chain';
import { Keychain } from '../accounts/keychain';
import { Lenses } from '../ui/lenses';
import { mention } from '../ui/notify';
import { input, pick } from '../ui/prompts';
import type { Workbench } from '../workbench';
import { CALL_DOCUMENTS, CallDocuments } from './call-document';
import { askCall, type Draft } from './call-prompts';
import { Submitter, type Request, type SentCall } from './submitter';
import { askWrapped } from './wrap';

const CALL_FIELDS = ['call', 'args', 'signer', 'sudo'];
const TITLES = { submit: 'Submit Extrinsic', preview: 'Preview Extrinsic' };
const LENSES = {
  previewDocument: '$(eye) Preview',
  submitDocument: '$(play) Submit',
  wrapCall: 'Wrap…',
  copyCallHex: 'Copy as Hex',
  copyCallCode: 'Copy as @polkadot/api',
};

/** Asks for what `draft` leaves open, and then sends or previews it. A nested call opens as a document instead. */
export async function enterCall(
  workbench: Workbench,
  verb: keyof typeof TITLES,
  draft: Draft,
): Promise<Outcome | undefined> {
  const connection = await workbench.chain(true);
  const { request, needsDocument } = await askCall(
    TITLES[verb],
    connection,
    draft,
    workbench.use(Keychain).signerAmong(connection.accounts),
  );
  const documents = workbench.use(CallDocuments);
  if (needsDocument) return void (await documents.open(connection, request, draft.tidy));
  const submitter = workbench.use(Submitter);
  try {
    // A rebuild may have replaced the chain while the prompts were open.
    return await submitter[verb](
      workbench.session.require(),
      { ...request, args: draft.tidy?.(request.args) ?? request.args },
      true,
    );
  } catch (error) {
    // What was typed is kept.
    await documents.open(connection, request, draft.tidy);
    throw error;
  }
}

function requestOf({ call, args, signer, sudo }: SentCall): Request {
  return { call, args, signer, sudo };
}

function registerDocumentCommands(workbench: Workbench): void {
  const documents = workbench.use(CallDocuments);
  const onDocument = (
    name: keyof typeof LENSES,
    run: (
      connection: Connection,
      request: ReturnType<CallDocuments['read']>,
      document: TextDocument,
    ) => unknown,
  ): void =>
    workbench.action<unknown>(name, async (uri) => {
      const document =
        uri instanceof Uri ? await workspace.openTextDocument(uri) : window.activeTextEditor?.document;
      if (!document) throw new PalletscopeError('bad-input', 'Open a *.call.json document first.');
      const connection = await workbench.chain(true);
      return run(connection, documents.read(document, connection), document);
    });
  const copy = async (text: string): Promise<void> => {
    await env.clipboard.writeText(text);
    mention('Copied the call.');
  };
  onDocument('submitDocument', (connection, request) =>
    workbench.use(Submitter).submit(connection, request, true),
  );
  onDocument('previewDocument', (connection, request) =>
    workbench.use(Submitter).preview(connection, request, true),
  );
  onDocument('wrapCall', async (connection, request, document) =>
    documents.replace(document, connection, await askWrapped(connection, request)),
  );
  onDocument('copyCallHex', ({ metadata, format }, request) =>
    copy(toHex(prepareCall(metadata, format, request).bytes)),
  );
  onDocument('copyCallCode', ({ metadata, format }, request) =>
    copy(apiCall(prepareCall(metadata, format, request).sent, metadata)),
  );
  workbench.use(Lenses).atTop(CALL_DOCUMENTS, LENSES);
}

export function registerSubmit(workbench: Workbench): void {
  const submitter = workbench.use(Submitter);
  registerDocumentCommands(workbench);
  for (const verb of ['submit', 'preview'] as const) {
    workbench.command(verb, CALL_FIELDS, (args, ask) =>
      ask ? enterCall(workbench, verb, args) : submitter[verb](workbench.session.require(), args, false),
    );
  }

  /** Calls to another runtime would mean something else here, and maybe on a chain that matters. */
  const historyOf = (connection: Connection): [SentCall, ...SentCall[]] => {
    const [last, ...earlier] = submitter.history.filter(
      ({ specName }) => specName === connection.head.runtime.specName,
    );
    if (!last)
      throw new PalletscopeError(
        'bad-input',
        'No call has been sent to this runtime yet. Run "Palletscope: Submit Extrinsic" first.',
      );
    return [last, ...earlier];
  };
  workbench.command('repeatLast', [], async (_, ask) => {
    const connection = await workbench.chain(ask);
    return submitter.submit(connection, requestOf(historyOf(connection)[0]), ask);
  });
  workbench.command('editFromHistory', [], async () => {
    const connection = await workbench.chain(true);
    const choices = historyOf(connection).map((past) => ({
      label: past.call,
      description: `${past.signer ?? 'unsigned'} · ${past.status} · ${new Date(past.time).toLocaleString()}`,
      detail: shorten(JSON.stringify(past.args), 200),
      icon: past.status === 'success' ? 'pass' : 'error',
      value: past,
    }));
    await workbench
      .use(CallDocuments)
      .open(
        connection,
        requestOf(await pick({ title: 'Edit a Call from History' }, { placeholder: 'Which call?', choices })),
      );
  });
  workbench.command('decodeCall', ['hex'], async ({ hex }, ask) => {
    const connection = await workbench.chain(ask);
    const parse = (text: unknown): ReturnType<typeof decodePasted> =>
      decodePasted(String(text), connection.metadata, connection.format);
    const { call, signer } =
      hex !== undefined || !ask
        ? parse(hex ?? '')
        : await input(
            { title: 'Decode Call Hex' },
            { prompt: "A call's or an extrinsic's hex", parse, describe: (decoded) => decoded.call.call },
          );
    if (ask)
      await workbench.use(CallDocuments).open(connection, {
        ...call,
        signer: signer === undefined ? workbench.use(Keychain).signerAmong(connection.accounts) : signer,
      });
    return { ...call, ...(signer !== undefined && { signer }) };
  });
}
