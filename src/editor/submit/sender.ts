import { window } from 'vscode';
import { firstParagraph, Signal, within, type Hex, type Unchecked } from '../../base';
import { sudoCall, sudoKey, type Connection, type Outcome, type Submission } from '../../chain';
import type { CallValue, Metadata, Value } from '../../codec';
import { accountLabel } from '../../display';
import { failureTitle } from '../../errors';
import {
  checkedCall,
  fund,
  perform,
  previewOperation,
  submitMade,
  type FundArgument,
  type OnChecked,
} from '../../operations';
import { waysToOrigin } from '../../protocol';
import { runBuiltIn } from '../commands';
import type { Editor } from '../editor';
import { mention, notify, whenSlow, type Buttons } from '../ui/notify';
import { plain } from '../ui/text';
import type { CallDocuments } from './call-document';
import { askCall, type Draft, type PartialCall } from './call-prompts';

const TITLES = { submit: 'Submit Extrinsic', preview: 'Preview Extrinsic' };

interface Preview {
  readonly call: CallValue;
  readonly signer: string | null;
  readonly origin?: Value;
  readonly outcome: Outcome;
  readonly metadata: Metadata;
  readonly triedOn: Hex;
}

/** It is taken before the call, since the account may be removed before that has ended. */
function signerAddress({ signer }: Submission['request'], connection: Connection): string | null {
  return typeof signer === 'string' ? within('signer', () => connection.addressOf(signer)) : null;
}

function showWhile(work: Promise<unknown>, text: string): void {
  window.setStatusBarMessage(
    `$(sync~spin) ${plain(text)}`,
    work.catch(() => undefined),
  );
}

/** Sends and previews calls for a person, and tells how they went. */
export class CallSender {
  readonly previews = new Signal<Preview>();

  constructor(
    private readonly editor: Editor,
    private readonly drafts: CallDocuments,
  ) {}

  /** Asks for what `draft` leaves open, and gives the call to `use`. A nested call opens as a document instead. */
  async ask<T>(
    title: string,
    draft: Draft,
    use: (request: PartialCall) => Promise<T>,
  ): Promise<T | undefined> {
    const { session, commands } = this.editor;
    const connection = await commands.connection();
    const { request, needsDocument } = await askCall(
      title,
      connection,
      draft,
      session.keychain.signerAmong(connection.accounts),
    );
    if (needsDocument) return void (await this.drafts.open(connection, request, draft.tidy));
    try {
      return await use({ ...request, args: draft.tidy?.(request.args) ?? request.args });
    } catch (error) {
      // What was typed is kept.
      await this.drafts.open(connection, request, draft.tidy);
      throw error;
    }
  }

  enter(verb: keyof typeof TITLES, draft: Draft): Promise<Outcome | undefined> {
    return this.ask(TITLES[verb], draft, (request) => this[verb](request));
  }

  /** With `stay`, it is sent only to that chain. */
  submit(given: PartialCall, stay?: number): Promise<Outcome> {
    return this.send((onChecked) =>
      submitMade({ ...this.editor.commands.context, stay }, () => given, onChecked),
    );
  }

  fund(argument: Unchecked<FundArgument>, stay?: number): Promise<Outcome> {
    return this.send((onChecked) => fund({ ...this.editor.commands.context, stay }, argument, onChecked));
  }

  /** Where `start` sends no call, the outcome's notes say what it did. */
  private async send(start: (onChecked: OnChecked) => Promise<Outcome>): Promise<Outcome> {
    let tell = ({ notes = [] }: Outcome): void => notify('info', notes.join(' '));
    const onChecked: OnChecked = ({ request }, connection, at) => {
      const [signer, display] = [signerAddress(request, connection), connection.display()];
      tell = (outcome) =>
        this.tell(
          request,
          signer && accountLabel(signer, display),
          display.metadata,
          connection.isSandbox,
          outcome,
          at,
        );
      showWhile(sending, `${request.call}: waiting for a block`);
    };
    const sending = start(onChecked);
    showWhile(sending, 'Sending the call');
    const outcome = await sending;
    tell(outcome);
    return outcome;
  }

  async preview(given: PartialCall): Promise<Outcome> {
    const { commands } = this.editor;
    const { call } = await checkedCall(commands.context, given);
    const connection = await commands.connection(false);
    const signer = signerAddress(call.request, connection);
    const { metadata, head } = connection;
    const outcome = await whenSlow(`Previewing ${call.request.call}`, () =>
      perform(previewOperation, commands.context, call.request),
    );
    this.previews.fire({
      call: call.sent,
      signer,
      origin: call.request.origin,
      outcome,
      metadata,
      triedOn: head.hash,
    });
    return outcome;
  }

  private tell(
    request: Submission['request'],
    signerName: string | null,
    metadata: Metadata,
    isSandbox: boolean,
    { status, errors, notes = [], block }: Outcome,
    stay: number,
  ): void {
    const { call, signer } = request;
    const [failure] = errors;
    if (status === 'success') return mention(`${call} succeeded in block ${block}.`);
    if (status === 'unknown')
      return notify('warning', `It is not known how ${call} ended. ${notes.join(' ')}`);
    if (!failure) return notify('warning', `${call} is in no block. ${notes.join(' ')}`);

    const buttons: Buttons = {};
    let reason = `${failureTitle(failure)}. ${firstParagraph(failure.docs)}`;
    if (failure.name === 'Invalid.Payment' && signer) {
      reason = `${signerName} cannot pay the fee (${failure.name}). Fund the account, or sign with another.`;
      buttons[`Fund ${signerName}`] = () => this.fund({ account: signer }, stay);
    }
    const needsOrigin = failure.name === 'BadOrigin' && !request.sudo && request.origin !== 'Root';
    if (needsOrigin && isSandbox && waysToOrigin(metadata, 'Root').length)
      buttons['Send as Root'] = () => this.submit({ call, args: request.args, origin: 'Root' }, stay);
    if (needsOrigin && request.origin === undefined && sudoCall(metadata)) {
      buttons['Send Through Sudo'] = async () =>
        this.submit(
          {
            ...request,
            sudo: true,
            signer: await this.editor.chain.use(sudoKey, stay),
          },
          stay,
        );
    }
    buttons['Show Problem'] = () => runBuiltIn('palletscope.showProblem');
    const inner = failure.call && failure.call !== call ? ` in ${failure.call}` : '';
    const failed = failure.kind === 'invariant' ? 'broke an invariant' : `failed${inner}`;
    notify('error', `${call} ${status === 'rejected' ? 'was refused' : failed}: ${reason}`, buttons);
  }
}
