import { PalletscopeError, type Hex, type Unchecked } from '../../base';
import { fieldsOf, type Fields, type Token } from '../../codec';
import { extrinsicHash } from '../../protocol';
import type { Connection } from '../connection';
import { withNotes, type CallRequest, type Outcome } from '../outcome';
import { KNOWN_BYTES, OTHER_PERIODS, queueOf } from './account-queue';
import { prepareCall, type PreparedCall } from './call';
import { previewPrepared } from './preview';
import { SEEN_THROUGH, signerOf, withForgeryNote } from './signers';
import { extensionValues, overridesFor, type SigningForm } from './signing-form';
import { forgedPlan, keyPlan, planSigning, type Risk, type SigningPlan } from './signing-plan';
import { extrinsicWithoutSigner, refuseOriginOnNode } from './unsigned';
import { Watch } from './watch';

/** What the user is asked before a key signs where that may matter. */
export interface SigningQuestion {
  readonly chain: string;
  readonly risk: Risk;
  readonly call: PreparedCall;
  /** What the transaction carries beside its call and its nonce, such as a tip. */
  readonly extensions: Fields;
  readonly token?: Token;
}

export interface SubmitOptions {
  /** Resolves if the user agrees, and else rejects. Without it, nothing is signed that would need asking. */
  readonly confirm?: (question: SigningQuestion) => Promise<void>;
  /** In the sandbox, acts as the signer without its key, in a transaction of this form. */
  readonly forge?: SigningForm;
  /** Called once the pool has taken it or refused it. */
  readonly onSent?: () => void;
}

let submitted = 0;

async function confirm(
  connection: Connection,
  risk: Risk,
  call: PreparedCall,
  options: SubmitOptions,
): Promise<void> {
  const { identity, metadata, format } = connection;
  if (!options.confirm)
    throw new PalletscopeError(
      'not-allowed',
      `Nothing was signed: signing on ${identity.name} was not confirmed.`,
    );
  const extensions = extensionValues(metadata, connection.options.extensions?.() ?? {}, format);
  await options.confirm({ chain: identity.name, risk, call, extensions, token: format.token });
}

/** Chopsticks keeps an extrinsic that panics in its pool for ever, where it blocks the account. So it is not sent. */
async function foreseenPanic(connection: Connection, call: PreparedCall): Promise<Outcome | undefined> {
  if (!connection.isSimulator) return undefined;
  const outcome = await previewPrepared(connection, connection.head, call).catch(() => undefined);
  // Without a place in the source, it may be our own host that lacks something.
  const panics = outcome?.errors.some(({ kind, detail }) => kind === 'panic' && fieldsOf(detail).file);
  return panics ? outcome : undefined;
}

/** Resolves once the extrinsic is in a block or has ended. It rejects only where nothing was sent. */
export async function submit(
  connection: Connection,
  given: Unchecked<CallRequest>,
  options: SubmitOptions = {},
): Promise<Outcome> {
  refuseOriginOnNode(connection, given.origin);
  const head = await connection.currentHead();
  const call = prepareCall(head.runtime.metadata, connection.format, given);
  const { request, sent } = call;
  const who = typeof request.signer === 'string' ? signerOf(connection, request.signer) : undefined;
  const about = { id: ++submitted, request, sent, signer: who ? connection.addressOf(who.account) : null };
  /** Nobody is told of an attempt that the pool refuses at once with one of `retried`, since another follows. */
  const send = async (watch: Watch, retried: readonly string[] = []): Promise<void> => {
    let isAnnounced = false;
    watch.progress.on((progress) => {
      isAnnounced ||= !retried.includes(progress.outcome?.errors[0]?.name ?? '');
      if (isAnnounced) connection.submissions.fire({ ...about, hash: watch.hash, ...progress });
    });
    await watch.send();
  };
  const withheld = async (): Promise<Outcome | undefined> => {
    const panic = await foreseenPanic(connection, call);
    const outcome = panic && withNotes(panic, ['It was tried on the latest state, and not sent.']);
    if (outcome)
      connection.submissions.fire({ ...about, hash: extrinsicHash(call.bytes), stage: 'ended', outcome });
    return outcome;
  };

  const sendUnsigned = async (): Promise<Outcome> => {
    const watch = new Watch(
      connection,
      await extrinsicWithoutSigner(connection, head, call),
      sent,
      !!call.origin,
    );
    await send(watch);
    options.onSent?.();
    return watch.outcome;
  };
  const sendSigned = async (
    account: Hex,
    makePlan: () => Promise<SigningPlan> | SigningPlan,
    retriedByCaller: readonly string[] = [],
    retries = OTHER_PERIODS.length,
  ): Promise<Outcome> => {
    const queue = queueOf(connection, account);
    const sending = await queue.inTurn(async () => {
      const early = await withheld();
      if (early) return early;
      const plan = await makePlan();

      const signed = await queue.sign(plan, call, options.forge && overridesFor(connection, options.forge));
      await send(signed.watch, [...retriedByCaller, ...(retries ? KNOWN_BYTES : [])]);
      return { plan, ...signed };
    });
    options.onSent?.();
    if ('status' in sending) return sending;
    const outcome = await sending.watch.outcome;
    if (outcome.status !== 'rejected') return outcome;
    const isFilled = await queue.fillGap(sending.plan, sending.nonce, sending.watch);
    // The same terms gave the same bytes, as they do with ed25519 and ecdsa keys. Nothing ran, so it is signed anew.
    if (KNOWN_BYTES.includes(outcome.errors[0]?.name ?? '') && retries)
      return sendSigned(account, () => sending.plan, retriedByCaller, retries - 1);
    if (!isFilled) return outcome;
    return withNotes(outcome, [
      "An empty System.remark took its nonce, so that the account's later transactions can go on.",
    ]);
  };

  let outcome: Outcome;
  if (!who) outcome = (await withheld()) ?? (await sendUnsigned());
  else {
    const { forge } = options;
    const { account, key } = who;
    const ask = (risk: Risk): Promise<void> => confirm(connection, risk, call, options);
    const isForged = connection.isSandbox && (!!forge || !who.isDev);
    outcome = await sendSigned(
      account,
      () =>
        forge && connection.isSandbox
          ? forgedPlan(connection, who, forge)
          : planSigning(connection, who, ask),
      isForged && key ? [SEEN_THROUGH] : [],
    );
    if (isForged && outcome.errors[0]?.name === SEEN_THROUGH)
      outcome = key
        ? await sendSigned(account, () => keyPlan(connection, who, key, ask))
        : withForgeryNote(outcome, false);
  }

  // The call may have put code in place that does not run.
  const isToBlame =
    connection.headProblem && outcome.status === 'success' && outcome.block === connection.head.number + 1;
  return isToBlame ? withNotes(outcome, [connection.headProblem as string]) : outcome;
}

/** Resolves once the pool has answered, with the outcome still to come. It rejects where nothing was sent. */
export function untilSent(
  send: (onSent: () => void) => Promise<Outcome>,
): Promise<{ outcome: Promise<Outcome> }> {
  return new Promise((resolve, reject) => {
    const sent = (): void => resolve({ outcome });
    const outcome = send(sent);
    outcome.then(sent, reject);
  });
}
