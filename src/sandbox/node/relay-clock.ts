/**
 * Finds out whether a parachain's pallet counts in relay blocks or in its own, which metadata does not say. It
 * watches which block number the pallet reads, in a block that is thrown away.
 */
import { fromHex } from '../../base';
import { BLOCK_NUMBER, EXECUTION_PHASE, keysNamed } from '../../protocol';
import type { ClockAnswer, ClockQuestion } from '../contract';
import type { Observer } from '../state/overlay';
import { unhinderedExtrinsic } from './accounts';
import { BlockBuilder, type Base, type Settings } from './builder';
import { relayBlocksPerBlock } from './consensus/inputs';
import { Tracer } from './tracing';

export function relayClock(base: Base, question: ClockQuestion, settings: Settings): ClockAnswer {
  const { runtime } = base;
  const { metadata } = runtime;
  const relayKeys = ['ValidationData', 'LastRelayChainBlockNumber'].flatMap((name) =>
    keysNamed(metadata, name),
  );
  let counts: ClockAnswer['counts'];
  const clocksRead: ClockAnswer['counts'][] = [];
  let lastKey: string | undefined;
  const hooksObserver: Observer = (_, __, key) => {
    if (key === BLOCK_NUMBER) clocksRead.push('own');
    else if (relayKeys.includes(key)) clocksRead.push('relay');
    // System reads these two for each event, whatever the pallet counts in.
    else if (key === EXECUTION_PHASE && lastKey === BLOCK_NUMBER) clocksRead.pop();
    lastKey = key;
    if ('hookReads' in question && key === question.hookReads.slice(2)) counts ??= clocksRead.at(-1);
  };
  const builder = new BlockBuilder(base, { ...settings, onLog: () => undefined }, { hooksObserver });
  const { storage } = builder;
  if ('call' in question) {
    const call = fromHex(question.call);
    const extrinsic = unhinderedExtrinsic(storage, runtime, question.signer, call, settings.timeLimit);
    const tracer = new Tracer(storage);
    const { index } = builder.apply(extrinsic, true, tracer);
    const { read } = tracer.byCall;
    if (relayKeys.some((key) => read.has(key))) counts = 'relay';
    else if (index !== undefined && tracer.hasCallReadBlockNumber) counts = 'own';
  }
  return { counts, relayBlocksPerBlock: relayBlocksPerBlock(runtime, storage) };
}
