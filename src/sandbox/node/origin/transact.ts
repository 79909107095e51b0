/** Root on a parachain that has no other way to it: a downward message with a `Transact`, as its governance would send. */
import { concat, fromHex, PalletscopeError, toHex } from '../../../base';
import {
  decode,
  encode,
  fieldsOf,
  itemsOf,
  Reader,
  scale,
  storageKey,
  textOf,
  variantOf,
  type Fields,
  type Metadata,
  type Shape,
  type Value,
} from '../../../codec';
import {
  chainLocation,
  dispatchErrorShape,
  encodeSent,
  eventRecordShape,
  FINALIZE,
  INITIALIZE,
  itemKey,
  MESSAGE_ENDING,
  programOf,
  readEventRecord,
  reportOperand,
  responseIn,
  xcmShape,
  type Instruction,
} from '../../../protocol';
import type { Overlay } from '../../state/overlay';
import { orTrap } from '../../vm/guard';
import { NO_INPUT } from '../../vm/runtime';
import { enqueue, queueItems } from '../message-queue';
import { PLAIN_FORMAT, PlainItem } from '../stored-values';
import type { Carrier, Request } from './carriers';
import { Handover, type Signs } from './handover';

const CALL_INFO = 'TransactionPaymentCallApi_query_call_info';
/** For a runtime that does not tell a call's weight: a fifth of a parachain's block. */
const ROOMY_WEIGHT = { ref_time: 100_000_000_000, proof_size: 1_000_000 };
const REFUSED =
  "its barrier, its SafeCallFilter or its queue's weight limit keeps the call from running, or the call fails and the runtime can send no report of why";

/** Makes the message the only one in the queue from the relay chain, and gives the page that holds it. */
function queued(storage: Overlay, metadata: Metadata, message: Uint8Array): Signs['lent'][number] {
  const items = queueItems(metadata);
  if (items) {
    for (const { prefix, name } of Object.values(items))
      storage.clearPrefix(undefined, itemKey(prefix, name));
    enqueue(storage, items, 'Parent', message);
    const prefix = storageKey(items.pages, ['Parent', 0], PLAIN_FORMAT).slice(2);
    return { prefix, value: storage.get(undefined, prefix) as Uint8Array };
  }
  // Until 2024, downward messages had a queue of their own.
  const own = metadata.pallets.find((each) => each.storage.some(({ name }) => name === 'PageIndex'))?.storage;
  const [index, pages] = ['PageIndex', 'Pages'].map((name) => own?.find((item) => item.name === name));
  if (!index || !pages) throw new PalletscopeError('unsupported', 'it has no queue for downward messages');
  const used = { begin_used: 0, end_used: 1, overweight_count: 0 };
  storage.set(undefined, itemKey(index.prefix, index.name), encode(index.value, used, PLAIN_FORMAT));
  return {
    prefix: itemKey(pages.prefix, pages.name),
    value: scale.vector([encodeSent({ sentAt: 0, bytes: message })]),
  };
}

function weightOf({ runtime, storage, call }: Request): Value {
  if (!runtime.executor.has(CALL_INFO)) return ROOMY_WEIGHT;
  const reader = new Reader(
    runtime.ask(CALL_INFO, concat(call, scale.integer(call.length, 4)), storage.copy()),
  );
  return { ref_time: String(reader.compact()), proof_size: String(reader.compact()) };
}

export function byTransact(request: Request): Carrier[] {
  const { runtime, storage, start, call } = request;
  const { metadata } = runtime;
  const shape = xcmShape(metadata) as Extract<Shape, { kind: 'enum' }>;
  const version = shape.variants.at(-1)?.name ?? '';
  const weight: Fields = /^V[34]$/.test(version)
    ? { require_weight_at_most: weightOf(request) }
    : { fallback_max_weight: null };
  const dispatching: Instruction[] = [
    ['UnpaidExecution', { weight_limit: 'Unlimited', check_origin: null }],
    ['Transact', { origin_kind: 'Superuser', ...weight, call: { encoded: toHex(call) } }],
  ];
  let hasCompleted = false;
  const isEnding = (record: Uint8Array): boolean => {
    const { name, data } = readEventRecord(eventRecordShape(metadata), new Reader(record), PLAIN_FORMAT);
    if (!MESSAGE_ENDING.test(name)) return false;
    hasCompleted = fieldsOf(data).success === true || variantOf(fieldsOf(data).outcome)[0] === 'Complete';
    return true;
  };
  const ignored = Object.values(queueItems(metadata) ?? {}).map(({ prefix, name }) => itemKey(prefix, name));

  // A queue runs messages at a block's start, or in the time that is left at its end.
  return [INITIALIZE, FINALIZE].map((entryPoint) => {
    const runOf = (instructions: readonly Instruction[]): Omit<Carrier, 'result'> => {
      const scratch = entryPoint === INITIALIZE ? storage.copy(start.state) : storage.copy();
      const page = queued(scratch, metadata, encode(shape, programOf(version, instructions), PLAIN_FORMAT));
      const input = entryPoint === INITIALIZE ? start.header : NO_INPUT;
      return {
        entryPoint,
        input,
        scratch: scratch.state,
        signs: { lent: [page], wrappers: 0, isEnding, ignored },
      };
    };
    const stateAfter = (last: Instruction): Overlay => {
      const { input, scratch, signs } = runOf([...dispatching, last]);
      const handover = new Handover(storage, scratch, signs, () => undefined);
      hasCompleted = false;
      orTrap(() => runtime.ask(entryPoint, input, handover));
      return storage.copy(handover.outcome?.state);
    };
    // No event has the call's result, so a second run expects success, and a third has the error reported to the relay chain.
    const result = (): ReturnType<Carrier['result']> => {
      stateAfter(['ExpectTransactStatus', 'Success']);
      if (hasCompleted) return { value: { Ok: null } };
      const after = stateAfter(['ReportTransactStatus', reportOperand(chainLocation(version, 1))]);
      const sent = itemsOf(PlainItem.named(metadata, 'PendingUpwardMessages').value(after)).at(-1);
      const response = sent && responseIn(decode(shape, fromHex(textOf(sent)), PLAIN_FORMAT));
      const [status, error] = variantOf(fieldsOf(response).DispatchResult);
      if (status === 'Success') return { value: { Ok: null } };
      if (status !== 'Error') return { problem: REFUSED };
      return { value: { Err: decode(dispatchErrorShape(metadata), fromHex(textOf(error)), PLAIN_FORMAT) } };
    };
    return { ...runOf(dispatching), result };
  });
}
