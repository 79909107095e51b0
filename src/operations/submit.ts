import { hashFilesIn, type Hex, type Unchecked } from '../base';
import {
  passPendingCode,
  prepareCall,
  refuseOriginOnNode,
  submit,
  untilSent,
  type CallRequest,
  type Connection,
  type Outcome,
  type PreparedCall,
  type SigningForm,
  type SigningQuestion,
} from '../chain';
import { requestOf, type RunningChain } from '../session';
import { withCheckLines } from './check-lines';
import { InvariantWatch } from './invariant-watch';
import type { Context, NoArgument, Operation } from './operation';
import { withErrorStacks } from './stacks';

export const CALL_FIELDS = ['call', 'args', 'signer', 'sudo', 'origin'] as const;

/** Resolves once the pool has answered. With `forge`, the sandbox acts as the signer without its key. */
function startCall(
  { session, chain, stay }: Context,
  request: Unchecked<CallRequest>,
  forge?: SigningForm,
): Promise<{ outcome: Promise<Outcome> }> {
  return chain.use((connection) => {
    const confirm = (question: SigningQuestion): Promise<void> =>
      session.environment.confirmSigning(question, connection);
    return untilSent((onSent) => submit(connection, request, { confirm, forge, onSent }));
  }, stay);
}

/** A reload closes the chain that a call waits on, and sends it again on the new one. */
async function throughReloads(chain: RunningChain, outcome: Promise<Outcome>): Promise<Outcome> {
  let ended = await outcome;
  for (let last: Outcome | undefined; ended.status === 'unknown' && ended !== last;) {
    await chain.settled();
    last = ended;
    ended = (await chain.takeCarriedOver(ended.hash)) ?? ended;
  }
  return ended;
}

export async function withInvariantLines(
  { session, chain: { connection } }: Context,
  outcome: Outcome,
): Promise<Outcome> {
  if (!connection || !outcome.errors.some(({ kind }) => kind === 'invariant')) return outcome;
  return { ...outcome, errors: await withCheckLines(session, connection.metadata, outcome.errors) };
}

/** Resolves once the call is in a block or has ended. */
export async function sendCall(
  context: Context,
  request: Unchecked<CallRequest>,
  forge?: SigningForm,
): Promise<Outcome> {
  return throughReloads(context.chain, (await startCall(context, request, forge)).outcome);
}

interface CheckedCall {
  readonly call: PreparedCall;
  readonly specName: string;
}

/** Calls keep the order in which they were asked for, however long their files take to hash. */
const preparing = new WeakMap<RunningChain, Promise<unknown>>();

/** Checks a request, and gives it with its files read and every value in its printed form. `first` may move the chain. */
export function checkedCall(
  { session, chain, stay }: Context,
  request: Unchecked<CallRequest>,
  first?: (connection: Connection) => Promise<void>,
): Promise<CheckedCall> {
  const check = async (): Promise<CheckedCall> => {
    await hashFilesIn(request.args, session.folder);
    return chain.use(async (connection) => {
      refuseOriginOnNode(connection, request.origin);
      await first?.(connection);
      const { metadata, specName } = (await connection.currentHead()).runtime;
      return { call: prepareCall(metadata, connection.format, request), specName };
    }, stay);
  };
  const result = (preparing.get(chain) ?? Promise.resolve()).then(check);
  preparing.set(
    chain,
    result.catch(() => undefined),
  );
  return result;
}

/** Is told what is about to be sent, and where. */
export type OnChecked = (call: PreparedCall, connection: Connection, stay: number) => void;

export type SubmitUnderWay = CheckedCall & { readonly outcome: Promise<Outcome> };

/** The part of a submission that needs its turn. It resolves once the pool has answered. */
export async function beginSubmit(
  context: Context & { readonly stay: number },
  request: Unchecked<CallRequest>,
  onChecked?: OnChecked,
): Promise<SubmitUnderWay> {
  const { chain, stay } = context;
  await InvariantWatch.of(chain).update(context);
  const checked = await checkedCall(context, request, passPendingCode);
  if (onChecked) await chain.use((connection) => onChecked(checked.call, connection, stay), stay);
  return { ...checked, ...(await startCall(context, checked.call.request)) };
}

export async function endSubmit(
  { session, chain }: Context,
  { call, specName, outcome: first }: SubmitUnderWay,
): Promise<Outcome> {
  const outcome = await withInvariantLines({ session, chain }, await throughReloads(chain, first));
  session.sentCalls.add({ ...call.request, specName, status: outcome.status });
  return withErrorStacks(session, chain.connection, outcome, () => ({ hash: outcome.hash as Hex }));
}

/** `make` may read the chain. */
export async function submitMade(
  context: Context,
  make: (connection: Connection) => Promise<Unchecked<CallRequest>> | Unchecked<CallRequest>,
  onChecked?: OnChecked,
): Promise<Outcome> {
  const { chain } = context;
  const start = async (stay: number): Promise<SubmitUnderWay> =>
    beginSubmit({ ...context, stay }, await chain.use(make, stay), onChecked);
  return endSubmit(context, await chain.inTurn('call', start, context));
}

export const submitOperation: Operation<CallRequest, Outcome> = {
  fields: CALL_FIELDS,
  run: (context, argument) => submitMade(context, () => argument),
};

export const repeatLastOperation: Operation<NoArgument, Outcome> = {
  fields: [],
  run: (context) =>
    submitMade(context, (connection) => requestOf(context.session.sentCalls.sentTo(connection)[0])),
};
