import { toHex } from '../base';
import { preview, previewExtrinsic, withNotes, type CallRequest, type Outcome } from '../chain';
import { OUTBOUND_QUEUE } from '../protocol';
import type { Operation } from './operation';
import { withErrorStacks } from './stacks';
import { CALL_FIELDS, checkedCall } from './submit';

export const previewOperation: Operation<CallRequest, Outcome> = {
  fields: CALL_FIELDS,
  async run(context, argument) {
    const { call } = await checkedCall(context, argument);
    return context.chain.use(async (connection) => {
      const head = await connection.currentHead();
      const outcome = await preview(connection, call.request);
      const sends = connection.member && outcome.changes?.some(({ storage }) => OUTBOUND_QUEUE.test(storage));
      return withErrorStacks(
        context.session,
        connection,
        withNotes(outcome, sends ? ['A preview does not deliver the messages that the call sends.'] : []),
        async () => ({
          extrinsic: toHex(await previewExtrinsic(connection, head, call)),
          on: head.hash,
        }),
      );
    });
  },
};
