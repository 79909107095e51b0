import { toHex } from '../base';
import { preview, previewExtrinsic, type CallRequest, type Outcome } from '../chain';
import type { Operation } from './operation';
import { withErrorStacks } from './stacks';
import { CALL_FIELDS, checkedCall } from './submit';

export const previewOperation: Operation<CallRequest, Outcome> = {
  fields: CALL_FIELDS,
  async run(context, argument) {
    const { call } = await checkedCall(context, argument);
    return context.chain.use(async (connection) => {
      const head = await connection.currentHead();
      return withErrorStacks(
        context.session,
        connection,
        await preview(connection, call.request),
        async () => ({
          extrinsic: toHex(await previewExtrinsic(connection, head, call)),
          on: head.hash,
        }),
      );
    });
  },
};
