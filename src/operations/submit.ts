import { hashFilesIn, type Unchecked } from '../base';
import {
  prepareCall,
  submit,
  untilSent,
  type CallRequest,
  type Outcome,
  type PreparedCall,
  type SigningForm,
  type SigningQuestion,
} from '../chain';
import { requestOf, type RunningChain } from '../session';
import type { Context, NoArgument, Operation } from './operation';

export const CALL_FIELDS = ['call', 'args', 'signer', 'sudo'] as const;

/** Resolves once the call is in a block or has ended. With `forge`, the sandbox acts as the signer without its key. */
export async function sendCall(
  { session, chain }: Context,
  request: Unchecked<CallRequest>,
  forge?: SigningForm,
): Promise<Outcome> {
  const { outcome } = await chain.use((connection) => {
    const confirm = (question: SigningQuestion): Promise<void> =>
      session.environment.confirmSigning(question, connection);
    return untilSent((onSent) => submit(connection, request, { confirm, forge, onSent }));
  });
  let ended = await outcome;
  // A reload closes the chain that it waited on, and sends it again on the new one.
  for (let last: Outcome | undefined; ended.status === 'unknown' && ended !== last;) {
    await chain.settled();
    last = ended;
    ended = (await chain.takeCarriedOver(ended.hash)) ?? ended;
  }
  return ended;
}

/** Calls keep the order in which they were asked for, however long their files take to hash. */
const preparing = new WeakMap<RunningChain, Promise<unknown>>();

/** Checks a request, and gives it with its files read and every value in its printed form. */
export function checkedCall(
  { session, chain }: Context,
  request: Unchecked<CallRequest>,
): Promise<{ call: PreparedCall; specName: string }> {
  const check = async (): Promise<{ call: PreparedCall; specName: string }> => {
    await hashFilesIn(request.args, session.folder);
    return chain.use(async (connection) => {
      const { metadata, specName } = (await connection.currentHead()).runtime;
      return { call: prepareCall(metadata, connection.format, request), specName };
    });
  };
  const result = (preparing.get(chain) ?? Promise.resolve()).then(check);
  preparing.set(
    chain,
    result.catch(() => undefined),
  );
  return result;
}

export const submitOperation: Operation<CallRequest, Outcome> = {
  fields: CALL_FIELDS,
  async run(context, argument) {
    const {
      call: { request },
      specName,
    } = await checkedCall(context, argument);
    const outcome = await sendCall(context, request);
    context.session.sentCalls.add({ ...request, specName, status: outcome.status });
    return outcome;
  },
};

export const repeatLastOperation: Operation<NoArgument, Outcome> = {
  fields: [],
  async run(context) {
    const [last] = await context.chain.use((connection) => context.session.sentCalls.sentTo(connection));
    return submitOperation.run(context, requestOf(last));
  },
};
