/** Does for a call from a chosen origin what System does after any extrinsic, so that its block tells of it alike. */
import { concat, type Hex } from '../../../base';
import {
  decodeFrom,
  encode,
  entryKey,
  fieldsOf,
  findStorage,
  neutral,
  palletNamed,
  Reader,
  scale,
  variantOf,
  type Field,
  type Fields,
  type Pallet,
  type Shape,
  type Value,
  type Variant,
} from '../../../codec';
import {
  dispatchedResult,
  EVENT_COUNT,
  EVENTS,
  EXECUTION_PHASE,
  EXTRINSIC_INDEX,
  itemKey,
  originDigest,
  unsignedExtrinsic,
  type OriginCall,
} from '../../../protocol';
import type { State } from '../../state/state';
import { PLAIN_FORMAT } from '../stored-values';
import type { OpenBlock } from './dispatch';

const QUERY_INFO = 'TransactionPaymentApi_query_info';

/** The call's weight and class, which the answer of `query_info` starts with. Undefined where the runtime does not tell. */
function declaredInfo(
  { runtime, storage }: OpenBlock,
  extrinsic: Uint8Array,
  info: Shape,
): Fields | undefined {
  if (!runtime.executor.has(QUERY_INFO) || info.kind !== 'struct') return undefined;
  try {
    const input = concat(extrinsic, scale.integer(extrinsic.length, 4));
    const reader = new Reader(runtime.ask(QUERY_INFO, input, storage.copy()));
    const read = ({ name = '', shape }: Field): [string, Value] => [
      name,
      decodeFrom(shape, reader, PLAIN_FORMAT),
    ];
    return Object.fromEntries(info.fields.slice(0, 2).map(read));
  } catch {
    return undefined;
  }
}

/** `result` is the call's `DispatchResult`. `onCallEnd` gets the state before any of this is noted. */
export function noteAsExtrinsic(
  block: OpenBlock,
  originCall: OriginCall,
  result: Value,
  onCallEnd: (state: State) => void,
): { result: Hex; extrinsic: Uint8Array; isUnweighed?: true } {
  const { storage, index } = block;
  const { metadata } = block.runtime;
  const system = palletNamed(metadata, 'System') as Pallet;
  const phase = findStorage(metadata, 'System.ExecutionPhase');
  const phaseAt = (at: number): Uint8Array => encode(phase.value, { ApplyExtrinsic: at }, PLAIN_FORMAT);
  const countEvents = (): void => {
    const events = storage.get(undefined, EVENTS);
    storage.set(undefined, EVENT_COUNT, scale.integer(events ? new Reader(events).compact() : 0, 4));
  };
  // The carrier has counted its own event already.
  countEvents();
  onCallEnd(storage.state);

  const [ending, error] = variantOf(result);
  const name = ending === 'Ok' ? 'ExtrinsicSuccess' : 'ExtrinsicFailed';
  const event = system.events.find((each) => each.name === name) as Variant;
  const [errorField, infoField] = [event.fields[0] as Field, event.fields.at(-1) as Field];
  const encodedError = ending === 'Ok' ? undefined : encode(errorField.shape, error, PLAIN_FORMAT);
  const extrinsic = unsignedExtrinsic(originCall.call, metadata);
  const declared = declaredInfo(block, extrinsic, infoField.shape);
  const info = { ...fieldsOf(neutral(infoField.shape)), ...declared, pays_fee: 'No' };
  const noTopics = scale.vector([]);
  storage.append(
    EVENTS,
    concat(
      phaseAt(index),
      Uint8Array.of(system.index, event.index),
      encodedError ?? new Uint8Array(),
      encode(infoField.shape, info, PLAIN_FORMAT),
      noTopics,
    ),
  );
  countEvents();

  const data = entryKey(findStorage(metadata, 'System.ExtrinsicData'), [index], PLAIN_FORMAT).slice(2);
  storage.set(undefined, data, scale.sized(extrinsic));
  storage.set(undefined, EXTRINSIC_INDEX, scale.integer(index + 1, 4));
  storage.set(undefined, EXECUTION_PHASE, phaseAt(index + 1));
  storage.append(itemKey('System', 'Digest'), originDigest(index, originCall));
  return { result: dispatchedResult(encodedError), extrinsic, ...(!declared && { isUnweighed: true }) };
}
