/** Dispatches a call from a chosen origin, in a block that is being built. */
import { messageOf, type Hex } from '../../../base';
import { variantOf, type Value } from '../../../codec';
import { APPLY, decodeOrigin, validityErrorOf, waysToOrigin, type OriginCall } from '../../../protocol';
import type { State } from '../../state/state';
import { Trap } from '../../vm/guard';
import type { Environment } from '../../vm/host/host';
import { Indexing } from '../../vm/host/indexing';
import { PLAIN_FORMAT } from '../stored-values';
import type { Tracer } from '../tracing';
import { CARRIERS, type Carrier, type Request } from './carriers';
import { Handover } from './handover';
import { noteAsExtrinsic } from './note';

export interface OpenBlock
  extends
    Pick<Request, 'runtime' | 'storage' | 'start' | 'timeLimit'>,
    Pick<Environment, 'logLevel' | 'log' | 'heapPages' | 'indexing'> {
  /** The place that the call takes among the block's extrinsics. */
  readonly index: number;
}

type Carried = { state: State; result: Value } | { problem: string };

/** It throws a `Trap` where the call itself panics. */
function carry(block: OpenBlock, carrier: Carrier, tracer: Tracer): Carried {
  const { entryPoint, input, scratch, signs } = carrier;
  tracer.meter.restart();
  const storage = new Handover(block.storage, scratch, signs, tracer.observe, tracer.meter);
  const { logLevel, heapPages } = block;
  const log: Environment['log'] = (line) => storage.stage === 'call' && block.log(line);
  const indexing = new Indexing(() => storage.stage === 'ended');
  let answer: Uint8Array | undefined;
  try {
    answer = block.runtime.executor.call(entryPoint, input, {
      storage,
      logLevel,
      log,
      heapPages,
      indexing,
      allowForged: true,
    });
  } catch (error) {
    if (storage.stage === 'call' || !(error instanceof Trap)) throw error;
    if (storage.stage === 'carrier' || !signs.isEnding) return { problem: error.message.replace(/\.$/, '') };
  }
  if (!storage.outcome && signs.isEnding) {
    const refusal = answer && entryPoint === APPLY && validityErrorOf(answer);
    return {
      problem: refusal ? `its transaction was refused as ${refusal.variant}` : 'it did not dispatch the call',
    };
  }
  const result = carrier.result(storage.outcome?.record, answer);
  if ('problem' in result) return result;
  // A call that the runtime filters out opens no storage transaction.
  if (!storage.outcome && variantOf(result.value)[0] === 'Ok')
    return { problem: 'its effects could not be told apart' };
  for (const [key, value] of indexing.writes) block.indexing?.set(key, value);
  return { state: storage.outcome?.state ?? block.storage.state, result: result.value };
}

/** On success, the block's storage has the call's effects and its events, and `extrinsic` is what its body is to hold. */
export function dispatchFromOrigin(
  block: OpenBlock,
  originCall: OriginCall,
  tracer: Tracer,
): { result: Hex; extrinsic: Uint8Array; isUnweighed?: true } | { problem: string } {
  const { runtime, storage, start, timeLimit } = block;
  const problems = new Map<string, string>();
  let value: Value;
  try {
    value = decodeOrigin(runtime.metadata, originCall.origin, PLAIN_FORMAT);
  } catch {
    return {
      problem: 'The runtime was upgraded while the call waited, and no longer has its origin. Send it again.',
    };
  }
  for (const way of waysToOrigin(runtime.metadata, value)) {
    let carriers: Carrier[] = [];
    try {
      carriers = CARRIERS[way]({ ...originCall, runtime, storage, start, value, timeLimit });
    } catch (error) {
      problems.set(way, messageOf(error));
    }
    for (const carrier of carriers) {
      const carried = carry(block, carrier, tracer);
      if ('problem' in carried) {
        if (!problems.has(way)) problems.set(way, carried.problem);
        continue;
      }
      const before = storage.state;
      storage.reset(carried.state);
      return noteAsExtrinsic(block, originCall, carried.result, (end) => tracer.noteCall(before, end));
    }
  }
  const tried = [...problems].map(([way, problem]) => `${way}: ${problem}.`).join(' ');
  return { problem: `Nothing in this runtime would dispatch the call from this origin. ${tried}`.trim() };
}
