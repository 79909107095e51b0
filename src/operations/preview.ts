import { preview, type CallRequest, type Outcome } from '../chain';
import type { Operation } from './operation';
import { CALL_FIELDS, checkedCall } from './submit';

export const previewOperation: Operation<CallRequest, Outcome> = {
  fields: CALL_FIELDS,
  async run(context, argument) {
    const { call } = await checkedCall(context, argument);
    return context.chain.use((connection) => preview(connection, call.request));
  },
};
