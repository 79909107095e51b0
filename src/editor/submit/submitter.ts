import { commands, window } from 'vscode';
import { firstParagraph, PalletscopeError, shorten, Signal, type Store } from '../../base';
import {
  prepareCall,
  preview,
  submit,
  sudoCall,
  sudoKey,
  type CallRequest,
  type Connection,
  type Outcome,
  type PreparedCall,
  type SigningQuestion,
  type Submission,
} from '../../chain';
import { textOf } from '../../codec';
import { accountLabel } from '../../display';
import { failureTitle } from '../../errors';
import { mention, notify, whenSlow, type Buttons } from '../ui/notify';
import { plain } from '../ui/text';
import { runAsUser, type Workbench } from '../workbench';

export type Request = Partial<Record<keyof CallRequest, unknown>>;

/** What `history.json` holds of a call. */
export type SentCall = Submission['request'] & {
  readonly specName: string;
  readonly status: Outcome['status'];
  readonly time: number;
};

const KEPT_CALLS = 100;
/** A larger call, such as one that holds a runtime, is remembered only until the window closes. */
const LARGEST_KEPT = 256 * 1024;

async function confirmLive({ chain, call: { request, sent } }: SigningQuestion): Promise<void> {
  const question = plain(`Sign ${request.call} as ${request.signer} on ${chain}?`);
  const detail = `This is a live chain: the call is real, and so is its fee.\n\n${shorten(JSON.stringify(sent, null, 2), 2000)}`;
  if (!(await window.showWarningMessage(question, { modal: true, detail }, 'Sign and Send')))
    throw new PalletscopeError('not-allowed', `Nothing was signed: signing on ${chain} was not confirmed.`);
}

/** Sends and previews calls for every feature, remembers them, and tells the user how they went. */
export class Submitter {
  readonly previews = new Signal<{ connection: Connection; call: PreparedCall; outcome: Outcome }>();
  private readonly store: Store<SentCall>;
  private unsaved: SentCall[] = [];
  private saving?: NodeJS.Timeout;

  constructor(private readonly workbench: Workbench) {
    this.store = workbench.store(
      'user',
      'history.json',
      ({ call, time }) => typeof call === 'string' && typeof time === 'number',
    );
  }

  /** Newest first. */
  get history(): SentCall[] {
    return [...this.store.items, ...this.unsaved].sort((a, b) => b.time - a.time);
  }

  async submit(connection: Connection, request: Request, tell: boolean): Promise<Outcome> {
    const checked = prepareCall(connection.metadata, connection.format, request).request;
    const sending = submit(connection, checked, { confirm: confirmLive });
    if (tell)
      window.setStatusBarMessage(
        `$(sync~spin) ${plain(checked.call)}: waiting for a block`,
        sending.catch(() => undefined),
      );
    const outcome = await sending;
    this.remember({
      ...checked,
      specName: connection.head.runtime.specName,
      status: outcome.status,
      time: Math.max(Date.now(), (this.unsaved.at(-1)?.time ?? 0) + 1),
    });
    if (tell) this.tell(connection, checked, outcome);
    return outcome;
  }

  async preview(connection: Connection, request: Request, tell: boolean): Promise<Outcome> {
    const call = prepareCall(connection.metadata, connection.format, request);
    const outcome = await whenSlow(`Previewing ${call.request.call}`, () =>
      preview(connection, call.request),
    );
    if (tell) {
      this.previews.fire({ connection, call, outcome });
      await commands.executeCommand('palletscope.activity.focus', { preserveFocus: true });
    }
    return outcome;
  }

  /** Writes what has not been written yet. */
  async save(): Promise<void> {
    clearTimeout(this.saving);
    this.saving = undefined;
    const batch = this.unsaved.filter((past) => JSON.stringify(past).length <= LARGEST_KEPT);
    if (!batch.length) return;
    const isSame = (a: SentCall, b: SentCall): boolean => JSON.stringify(a) === JSON.stringify(b);
    await this.store.update((saved) =>
      [
        ...saved,
        ...batch.filter((past) => !saved.some((other) => other.time === past.time && isSame(other, past))),
      ].slice(-KEPT_CALLS),
    );
    this.unsaved = this.unsaved.filter((past) => !batch.includes(past));
  }

  /** A burst of calls costs one write. */
  private remember(past: SentCall): void {
    this.unsaved = [...this.unsaved.slice(1 - KEPT_CALLS), past];
    this.saving ??= setTimeout(() => this.workbench.inBackground(this.save()), 100);
  }

  private tell(
    connection: Connection,
    request: Submission['request'],
    { status, errors, notes = [], block }: Outcome,
  ): void {
    const { call, signer } = request;
    const [failure] = errors;
    if (status === 'success') return mention(`${call} succeeded in block ${block}.`);
    if (!failure) return notify('warning', `It is not known how ${call} ended. ${notes.join(' ')}`);

    const buttons: Buttons = {};
    let reason = `${failureTitle(failure)}. ${firstParagraph(failure.docs)}`;
    if (failure.name === 'Invalid.Payment' && signer) {
      const name = accountLabel(connection.addressOf(signer), connection.display());
      reason = `${name} cannot pay the fee (${failure.name}). Fund the account, or sign with another.`;
      buttons[`Fund ${name}`] = () => runAsUser('fund', { account: signer });
    } else if (failure.name === 'BadOrigin' && !request.sudo && sudoCall(connection.metadata)) {
      buttons['Send Through Sudo'] = async () =>
        this.submit(connection, { ...request, sudo: true, signer: textOf(await sudoKey(connection)) }, true);
    }
    buttons['Show Problem'] = () => commands.executeCommand('palletscope.showProblem');
    const inner = failure.call && failure.call !== call ? ` in ${failure.call}` : '';
    notify(
      'error',
      `${call} ${status === 'rejected' ? 'was refused' : `failed${inner}`}: ${reason}`,
      buttons,
    );
  }
}
